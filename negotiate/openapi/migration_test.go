package openapi_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type (
	Pet struct {
		FullName string `json:"full_name" validate:"required" example:"Rex"`
		Age      string `json:"age" enums:"3,4"`
		Collar   Collar `json:"collar"`
		Mate     *Pet   `json:"mate"`
		Extra    any    `json:"extra"`
	}
	Collar struct{ Colour string }
	Litter struct {
		Pets []Pet `json:"pets"`
	}
)

// EditSchema knows only today's names.
func (Pet) EditSchema(schema *openapi3.Schema) {
	schema.Properties["full_name"].Value.Description = "Its name."
}

func petShop(source negotiate.Source) (*echo.Echo, *echoadapter.Group, *migrate.Changes) {
	n := negotiate.MustNew(negotiate.Config{
		Versions: negotiate.UpTo(3), Sources: []negotiate.Source{source},
		Deprecations: []negotiate.Deprecation{{Versions: "1", Sunset: time.Date(2099, 7, 1, 0, 0, 0, 0, time.UTC)}},
	})
	changes := migrate.MustNew(n,
		migrate.In("2", "", migrate.Renamed[Pet]("name", "full_name"), migrate.Added[Pet]("collar")),
		migrate.In("3", "",
			migrate.Converted[Pet]("age", func(s string) int { n, _ := strconv.Atoi(s); return n }, func(n int) (string, error) { return strconv.Itoa(n), nil }),
			migrate.Removed("tame", func(Pet) bool { return true }, nil),
			migrate.Replaced(func(l Litter) []Pet { return l.Pets }, func(pets []Pet) (Litter, error) { return Litter{pets}, nil })))
	e := echo.New()
	api := echoadapter.Mount(e, e.Group("/api"), n)
	api.Migrate(changes)
	return e, api, changes
}

func echoLitter(c echo.Context) error {
	var litter Litter
	if err := c.Bind(&litter); err != nil {
		return err
	}
	return c.JSON(http.StatusOK, litter)
}

// checkExchanges posts each version's body, and validates it and the answer against each document.
func checkExchanges(t *testing.T, e *echo.Echo, table negotiate.Table, changes *migrate.Changes, docs []*openapi3.T, litter Litter) {
	t.Helper()
	for i, v := range table.Negotiator.Versions() {
		body, err := changes.Marshal(v, litter)
		require.NoError(t, err)
		for j, doc := range docs {
			item := doc.Paths.Value("/api/litters/{id}")
			route := &routers.Route{Spec: doc, PathItem: item, Operation: item.Post}
			r, w := httptest.NewRequest(http.MethodPost, "/api/litters/7", bytes.NewReader(body)), httptest.NewRecorder()
			r.Header = http.Header{"V": {v.String()}, "Content-Type": {"application/json"}}
			requestErr := openapi3filter.ValidateRequest(t.Context(), &openapi3filter.RequestValidationInput{
				Request: r, Route: route, PathParams: map[string]string{"id": "7"},
				Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc},
			})
			e.ServeHTTP(w, r)
			require.Equal(t, http.StatusOK, w.Code, w.Body.String())
			responseErr := validate(t, route, r, w)
			assert.Equal(t, []bool{i == j, i == j}, []bool{requestErr == nil, responseErr == nil}, "version %s against %s: %v; %v", v, doc.Info.Version, requestErr, responseErr)
		}
	}
}

func propertiesOf(doc *openapi3.T, name string) []string {
	return slices.Sorted(maps.Keys(doc.Components.Schemas[name].Value.Properties))
}

func TestMigrationsShowInTheDocuments(t *testing.T) {
	e, api, changes := petShop(negotiate.Header("V"))
	both := returns(http.StatusOK, openapi.JSON[Litter]())
	both.Request, both.Summary = openapi.JSON[Litter](), "Today"
	api.WithAnnotation(both).WithAnnotation(openapi.Operation{Versions: "<3", Summary: "Before"}).POST("/litters/:id", echoLitter)
	docs := buildWith(t, api.Table(), openapi.Config{OmitVersion: true})
	checkExchanges(t, e, api.Table(), changes, docs, Litter{[]Pet{{FullName: "Rex", Age: "3", Mate: &Pet{FullName: "Bo", Age: "4", Extra: []any{nil}}}}})

	assert.Equal(t, []string{"age", "extra", "mate", "name", "tame"}, propertiesOf(docs[0], "Pet"))
	assert.Equal(t, []string{"Pet", "PetRequest", "VersionProblem"}, slices.Sorted(maps.Keys(docs[0].Components.Schemas)))
	assert.Equal(t, "Its name.", docs[0].Components.Schemas["Pet"].Value.Properties["name"].Value.Description)
	assert.Contains(t, docs[0].Components.Schemas["Pet"].Value.Required, "tame")
	assert.Equal(t, []string{"name"}, docs[0].Components.Schemas["PetRequest"].Value.Required)

	old, today := docs[0].Paths.Value("/api/litters/{id}").Post, docs[2].Paths.Value("/api/litters/{id}").Post
	assert.Equal(t, []string{"Before", "Today"}, []string{old.Summary, today.Summary})
	assert.Len(t, old.Parameters, 1, "the version's is left out")
	assert.Equal(t, "2099-07-01", old.Extensions["x-sunset"])
	assert.Equal(t, []string{"Api-Version", "Sunset"}, slices.Sorted(maps.Keys(old.Responses.Status(200).Value.Headers)))
	assert.Contains(t, today.Responses.Status(400).Value.Headers, "Api-Supported-Versions")

	api.WithAnnotation(openapi.Operation{Versions: "9"}).GET("/a", noContent)
	_, err := openapi.Build(api.Table(), openapi.Config{})
	assert.ErrorContains(t, err, "GET /api/a: Operation.Versions: the range holds none")
}

func TestStartingFromADocument(t *testing.T) {
	for file, pet := range map[string]string{"swagger.json": "openapi_test.Pet", "handwritten.yaml": "Pet"} {
		base, err := fs.ReadFile(os.DirFS("testdata"), file)
		require.NoError(t, err)
		register := func(source negotiate.Source) (*echo.Echo, negotiate.Table, *migrate.Changes) {
			e, api, changes := petShop(source)
			api.WithAnnotation(openapi.Operation{Tags: []string{"new"}}).POST("/litters/:id", echoLitter)
			api.Version("3+").GET("/collars", noContent)
			return e, api.Table(), changes
		}
		e, table, changes := register(negotiate.Header("V"))
		docs := buildWith(t, table, openapi.Config{Base: base, OmitVersion: true})
		if file == "handwritten.yaml" { // swag does not know which fields can be null
			checkExchanges(t, e, table, changes, docs, Litter{[]Pet{{FullName: "Rex", Age: "3"}}})
		}
		body, err := changes.Marshal(table.Negotiator.Versions()[1], Pet{FullName: "Rex", Age: "3", Mate: &Pet{}})
		require.NoError(t, err)
		var decoded map[string]any
		require.NoError(t, json.Unmarshal(body, &decoded))
		assert.Equal(t, slices.Sorted(maps.Keys(decoded)), propertiesOf(docs[1], pet), file)
		assert.Equal(t, []string{"name"}, docs[0].Components.Schemas[pet].Value.Required, file)
		assert.True(t, docs[0].Components.Schemas[pet].Value.Properties["age"].Value.Type.Is("integer"), file)

		assert.Equal(t, []string{"/api/litters/{id}"}, docs[0].Paths.Keys(), file)
		assert.Equal(t, "List collars", docs[2].Paths.Value("/api/collars").Get.Summary, file)
		assert.NotContains(t, docs[0].Components.Schemas, "openapi_test.Collar")
		op := docs[0].Paths.Value("/api/litters/{id}").Post
		assert.Equal(t, []string{"Pets", "1", "Add a litter", "litters", "new"}, append([]string{docs[0].Info.Title, docs[0].Info.Version, op.Summary}, op.Tags...), file)
		assert.True(t, op.Parameters.GetByInAndName("path", "id").Schema.Value.Type.Is("integer"), file)

		_, table, _ = register(negotiate.MediaType(vendorJSON))
		op = buildWith(t, table, openapi.Config{Base: base})[0].Paths.Value("/api/litters/{id}").Post
		assert.Equal(t, "application/vnd.acme-1+json", firstKey(op.RequestBody.Value.Content), file)
		assert.Equal(t, "application/vnd.acme-1+json", firstKey(op.Responses.Status(200).Value.Content), file)
	}
	_, api, _ := petShop(negotiate.Header("V"))
	_, err := openapi.Build(api.Table(), openapi.Config{Base: []byte("swagger: '2.0'")})
	assert.ErrorContains(t, err, "Swagger 2.0 in JSON")
}
