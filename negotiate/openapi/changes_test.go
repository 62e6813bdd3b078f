package openapi_test

// The documents of parameters, headers, statuses, moves, defaults and values.

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type (
	Quota struct {
		CPU    int `json:"cpu" minimum:"1"`
		Memory int `json:"memory"`
	}
	Machine struct {
		State  string `json:"state" enums:"running,stopped,paused"`
		Size   string `json:"size" enums:"s,m,xl"`
		Region string `json:"region"`
		Quota  Quota  `json:"quota"`
	}
	Filter struct {
		Words string `json:"words" query:"words" enums:"a,b"`
		Fuzzy bool   `json:"fuzzy" query:"fuzzy"`
	}
)

const machinesBase = `{"swagger":"2.0","info":{"title":"Machines","version":"1"},"paths":{
	"/machines":{"get":{"parameters":[{"in":"query","name":"limit","type":"integer","required":true},{"in":"query","name":"sort","type":"string"},{"in":"header","name":"X-Account","type":"string"}],
		"responses":{"200":{"description":"OK","schema":{"type":"array","items":{"$ref":"#/definitions/openapi_test.Machine"}}}}},
	"post":{"parameters":[{"in":"body","name":"b","schema":{"$ref":"#/definitions/openapi_test.Machine"}}],
		"responses":{"202":{"description":"Accepted","headers":{"X-Account":{"type":"string"}},"schema":{"$ref":"#/definitions/openapi_test.Machine"}}}}}},
	"definitions":{"State":{"type":"string","enum":["running","stopped","paused"],"x-enum-varnames":["A","B","C"]},
	"openapi_test.Quota":{"type":"object","required":["cpu","memory"],"properties":{"cpu":{"type":"integer","minimum":1},"memory":{"type":"integer"}}},
	"openapi_test.Machine":{"type":"object","required":["state","size","region","quota"],"properties":{"state":{"$ref":"#/definitions/State"},"size":{"type":"string","enum":["s","m","xl"]},
		"region":{"type":"string"},"quota":{"description":"Its limits.","allOf":[{"$ref":"#/definitions/openapi_test.Quota"}]}}}}}`

// sketch writes a schema on one line, with ! for what is required.
func sketch(ref *openapi3.SchemaRef) string {
	schema := ref.Value
	switch {
	case len(schema.AllOf) == 1:
		return sketch(schema.AllOf[0])
	case schema.Items != nil:
		return "[" + sketch(schema.Items) + "]"
	case schema.Enum != nil:
		return fmt.Sprint(schema.Enum)
	case schema.Default != nil:
		return fmt.Sprint("=", schema.Default)
	case schema.Min != nil:
		return fmt.Sprint(">=", *schema.Min)
	case schema.Properties == nil:
		return ""
	}
	var fields []string
	for _, name := range slices.Sorted(maps.Keys(schema.Properties)) {
		fields = append(fields, name+map[bool]string{true: "!"}[slices.Contains(schema.Required, name)]+sketch(schema.Properties[name]))
	}
	return "{" + strings.Join(fields, " ") + "}"
}

func sketchParameters(op *openapi3.Operation) (text string) {
	for _, p := range op.Parameters {
		text += p.Value.Name + map[bool]string{true: "!"}[p.Value.Required] + sketch(p.Value.Schema) + " "
	}
	return strings.TrimSpace(text)
}

func TestDocumentsOfEachKind(t *testing.T) {
	for _, base := range []string{"", machinesBase} {
		n := negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(4), Sources: []negotiate.Source{negotiate.Header("V")}})
		api := echoadapter.New(echo.New(), n)
		api.Migrate(migrate.MustNew(n,
			migrate.In("2", "", migrate.On("GET", "/machines", migrate.QueryRenamed("n", "count"), migrate.QueryAdded("sort")), migrate.On("POST", "/machines", migrate.Status(204, 200)),
				migrate.ValueAdded[Machine]("state", "paused", "stopped"), migrate.Renamed[Machine]("n", "cores"), migrate.Added[Machine]("quota"), migrate.Added[Filter]("fuzzy"), migrate.ValueAdded[Filter]("q", "b", "a")),
			migrate.In("3", "", migrate.On("GET", "/machines", migrate.QueryDefaulted("count", "20"), migrate.Added[Machine]("region")), migrate.HeaderRenamed("X-Account-ID", "X-Account"),
				migrate.Moved[Machine]("cores", "quota.cpu"), migrate.Defaulted[Machine]("region", "eu"), migrate.Renamed[Filter]("q", "words")),
			migrate.In("4", "", migrate.On("GET", "/machines", migrate.QueryRenamed("count", "limit")), migrate.On("POST", "/machines", migrate.Status(200, 202)),
				migrate.ValueRenamed[Machine]("state", "on", "running"),
				migrate.Converted[Machine]("size", func(s string) int { return len(s) }, func(int) (string, error) { return "s", nil }),
				migrate.RemovedContext("owner", func(context.Context, Machine) (string, error) { return "", migrate.Omit }, nil))))
		list, add, config := api, api, openapi.Config{OmitVersion: true}
		if base == "" {
			list = api.WithAnnotation(openapi.Operation{
				Parameters: []openapi.Parameter{{Name: "limit", Required: true, Type: reflect.TypeFor[int]()}, {Name: "sort"}, {Name: "X-Account", In: "header"}},
				Responses:  map[int]openapi.Body{200: openapi.JSON[[]Machine]()},
			})
			add = api.WithAnnotation(openapi.Operation{Request: openapi.JSON[Machine](), Responses: map[int]openapi.Body{202: openapi.JSON[Machine]()}})
		} else {
			config.Base = []byte(base)
		}
		list.GET("/machines", echo.NotFoundHandler)
		add.POST("/machines", echo.NotFoundHandler)
		api.WithAnnotation(openapi.Operation{Request: openapi.JSON[Filter]()}).GET("/search", echo.NotFoundHandler)
		docs, err := openapi.Build(api.Table(), config)
		require.NoError(t, err)

		for i, want := range []struct {
			parameters, search, listed, request string
			status                              int
		}{
			{"n=20 X-Account-ID", "q[a]", "[{n!>=1 owner size![1 2] state![on stopped]}]", "{n!>=1 owner region=eu size![1 2] state![on stopped]}", 204},
			{"count=20 sort X-Account-ID", "q[a b] fuzzy", "[{cores!>=1 owner quota!{memory!} size![1 2] state![on stopped paused]}]", "{cores!>=1 owner quota!{memory!} region=eu size![1 2] state![on stopped paused]}", 200},
			{"count! sort X-Account", "words[a b] fuzzy", "[{owner quota!{cpu!>=1 memory!} region! size![1 2] state![on stopped paused]}]", "{owner quota!{cpu!>=1 memory!} region! size![1 2] state![on stopped paused]}", 200},
			{"limit! sort X-Account", "words[a b] fuzzy", "[{quota!{cpu!>=1 memory!} region! size![s m xl] state![running stopped paused]}]", "{quota!{cpu!>=1 memory!} region! size![s m xl] state![running stopped paused]}", 202},
		} {
			text, err := json.Marshal(docs[i]) // so that the references count
			require.NoError(t, err)
			doc, err := openapi3.NewLoader().LoadFromData(text)
			require.NoError(t, err)
			item := doc.Paths.Value("/machines")
			assert.Equal(t, want.parameters, sketchParameters(item.Get))
			assert.Equal(t, want.search, sketchParameters(doc.Paths.Value("/search").Get))
			assert.Equal(t, want.listed, sketch(item.Get.Responses.Status(200).Value.Content.Get("application/json").Schema))
			assert.Equal(t, want.request, sketch(item.Post.RequestBody.Value.Content.Get("application/json").Schema))
			answer := item.Post.Responses.Status(want.status).Value
			assert.Equal(t, http.StatusText(want.status), *answer.Description)
			assert.Equal(t, want.status == 204, len(answer.Content) == 0)
			assert.Equal(t, base != "" && i < 2, answer.Headers["X-Account-ID"] != nil)
		}
	}
}

func TestAParameterHasItsOwnChangesAndItsFields(t *testing.T) {
	type page struct {
		Limit int `json:"limit" query:"limit"`
	}
	n := negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{negotiate.Header("V")}})
	api := echoadapter.New(echo.New(), n)
	api.Migrate(migrate.MustNew(n, migrate.In("2", "", migrate.Renamed[page]("count", "limit"), migrate.QueryDefaulted("limit", "20"))))
	api.WithAnnotation(openapi.Operation{Request: openapi.JSON[page]()}).GET("/machines", echo.NotFoundHandler)
	docs, err := openapi.Build(api.Table(), openapi.Config{OmitVersion: true})
	require.NoError(t, err)
	assert.Equal(t, "count=20", sketchParameters(docs[0].Paths.Value("/machines").Get))
}
