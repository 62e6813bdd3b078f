package openapi_test

import (
	"encoding/json"
	"go/scanner"
	"maps"
	"net/netip"
	"slices"
	"testing"
	textscanner "text/scanner"
	"time"

	"go/token"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type (
	audit struct {
		ID      string `json:"id"` // hidden by the outer field
		Created time.Time
		Tie     int
	}
	Extra struct {
		Note string `json:"note"`
		Tie  int
	}
	tree        map[string]tree
	page[T any] struct{ Items []T }
	colour      int

	everything struct {
		audit
		*Extra
		ID       int64           `json:"id,string"`
		Parent   *everything     `json:"parent"`
		Maybe    *uint8          `json:"maybe,omitempty"`
		Tree     tree            `json:"tree"`
		Page     page[*oldUser]  `json:"page"`
		Bytes    []byte          `json:"bytes"`
		Pair     [2]byte         `json:"pair"`
		Address  netip.Addr      `json:"address"`
		Raw      json.RawMessage `json:"raw"`
		Any      any             `json:"any"`
		Colour   colour          `json:"colour"`
		Empty    struct{}        `json:"empty"`
		Secret   string          `json:"-"`
		internal string
	}
)

func (*colour) SetSchema(schema *openapi3.Schema) { *schema = *openapi3.NewIntegerSchema().WithMax(2) }

func schemasOf[T any](t *testing.T) openapi3.Schemas {
	t.Helper()
	api := echoadapter.New(echo.New(), negotiator(t, negotiate.Query("v")))
	api.WithAnnotation(returns(200, openapi.JSON[T]())).GET("/", noContent)
	return build(t, api.Table())[0].Components.Schemas
}

func TestSchemasFollowEncodingJSON(t *testing.T) {
	schemas := schemasOf[everything](t)
	assert.ElementsMatch(t, []string{"VersionProblem", "everything", "tree", "page_oldUser", "oldUser"}, slices.Collect(maps.Keys(schemas)))
	schema := schemas["everything"].Value

	var decoded map[string]any
	for _, value := range []everything{{}, {
		Extra: &Extra{}, Parent: &everything{}, Maybe: new(uint8), Tree: tree{"a": nil, "b": {}}, Bytes: []byte("x"), internal: "x",
		Page: page[*oldUser]{[]*oldUser{nil, {}}}, Address: netip.IPv6Loopback(), Raw: json.RawMessage("[1]"), Any: true,
	}} {
		data, err := json.Marshal(value)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(data, &decoded))
		require.NoError(t, schema.VisitJSON(decoded), string(data))
	}
	assert.ElementsMatch(t, slices.Collect(maps.Keys(decoded)), slices.Collect(maps.Keys(schema.Properties)))

	for name, wrong := range map[string]any{"id": 1.0, "parent": "x", "maybe": nil, "colour": 3.0, "address": 1.0, "pair": "AAA="} {
		changed := maps.Clone(decoded)
		changed[name] = wrong
		assert.Error(t, schema.VisitJSON(changed), name)
	}
}

func TestTypesOfOneNameDoNotCollide(t *testing.T) {
	type outer = oldUser
	type oldUser struct{ Local bool }
	type VersionProblem struct{ Mine bool }
	schemas := schemasOf[struct {
		A token.Position
		B textscanner.Position
		C scanner.Error
		D outer
		E oldUser
		F VersionProblem
	}](t)
	assert.ElementsMatch(t, []string{
		"token.Position", "scanner.Position", "Error", "oldUser", "oldUser2", "VersionProblem", "openapi_test.VersionProblem",
	}, slices.Collect(maps.Keys(schemas)))
	assert.Equal(t, "#/components/schemas/token.Position", schemas["Error"].Value.Properties["Pos"].Ref)
	assert.Contains(t, schemas["oldUser2"].Value.Properties, "Local")
}
