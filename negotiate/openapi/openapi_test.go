package openapi_test

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type (
	oldUser struct {
		Name string `json:"name"`
	}
	newUser struct {
		First string   `json:"first"`
		Tags  []string `json:"tags"`
	}
)

const vendorJSON = "application/vnd.acme-{version}+json"

func negotiator(t *testing.T, sources ...negotiate.Source) *negotiate.Negotiator {
	t.Helper()
	n, err := negotiate.New(negotiate.Config{
		Versions: []string{"1.0", "2.0"}, Default: "1.0", Sources: sources,
		Deprecations: []negotiate.Deprecation{{Versions: "1", Since: time.Unix(0, 0), Link: "https://docs.example/v2"}},
	})
	require.NoError(t, err)
	return n
}

func reply[T any](status int, body T) echo.HandlerFunc {
	return func(c echo.Context) error { return c.JSON(status, body) }
}

func noContent(c echo.Context) error { return c.NoContent(http.StatusNoContent) }

func returns(status int, body openapi.Body) openapi.Operation {
	return openapi.Operation{Responses: map[int]openapi.Body{status: body}}
}

func shop(t *testing.T, isReversed bool, sources ...negotiate.Source) (*echo.Echo, negotiate.Table) {
	t.Helper()
	e := echo.New()
	api := echoadapter.Mount(e, e.Group("/api"), negotiator(t, sources...))
	steps := []func(){
		func() {
			api.Version("1").WithAnnotation(returns(200, openapi.JSON[oldUser]())).GET("/users/:id", reply(200, oldUser{}))
		},
		func() {
			api.Version("2").WithAnnotation(returns(200, openapi.JSON[newUser]())).GET("/users/:uid", reply(200, newUser{}))
		},
		func() { api.WithAnnotation(returns(204, openapi.Body{})).DELETE("/users/:key", noContent) },
		func() {
			create := returns(201, openapi.JSON[newUser]())
			create.Request = openapi.JSON[newUser]()
			api.Version("2").WithAnnotation(create).POST("/users", reply(201, newUser{}))
		},
		func() { api.Version("1").GET("/legacy", reply(200, []int{1})) },
		func() { api.PUT("/files/*", noContent) },
		func() { api.GET("/missing", func(echo.Context) error { return echo.ErrNotFound }) },
		func() {
			api.WithAnnotation(returns(200, openapi.Body{MediaType: "application/pdf"})).
				GET("/report", func(c echo.Context) error { return c.Blob(200, "application/pdf", []byte("%PDF")) })
		},
	}
	if isReversed {
		slices.Reverse(steps)
	}
	for _, step := range steps {
		step()
	}
	return e, api.Table()
}

// build returns the documents as a tool would have them: encoded, loaded and validated.
func build(t *testing.T, table negotiate.Table) (docs []*openapi3.T) {
	t.Helper()
	return buildWith(t, table, openapi.Config{Title: "Shop", Edit: func(doc *openapi3.T) {
		doc.Components.SecuritySchemes = openapi3.SecuritySchemes{"token": {Value: openapi3.NewJWTSecurityScheme()}}
	}})
}

func buildWith(t *testing.T, table negotiate.Table, config openapi.Config) (docs []*openapi3.T) {
	t.Helper()
	built, err := openapi.Build(table, config)
	require.NoError(t, err)
	for _, doc := range built {
		data, err := json.Marshal(doc)
		require.NoError(t, err)
		loaded, err := openapi3.NewLoader().LoadFromData(data)
		require.NoError(t, err)
		require.NoError(t, loaded.Validate(t.Context()))
		docs = append(docs, loaded)
	}
	return docs
}

func firstKey[V any](m map[string]V) string { return slices.Sorted(maps.Keys(m))[0] }

// tryItOut makes the request that Swagger UI would, from the document alone.
func tryItOut(route *routers.Route) *http.Request {
	op, target, header := route.Operation, route.Path+"?", http.Header{}
	for _, ref := range op.Parameters {
		p := ref.Value
		switch value, _ := p.Schema.Value.Default.(string); p.In {
		case "path":
			target = strings.Replace(target, "{"+p.Name+"}", "7", 1)
		case "query":
			target += p.Name + "=" + value
		default:
			header.Set(p.Name, value)
		}
	}
	for _, status := range slices.Sorted(maps.Keys(op.Responses.Map())) {
		if content := op.Responses.Value(status).Value.Content; status[0] == '2' && len(content) > 0 {
			header.Set("Accept", firstKey(content))
			break
		}
	}
	if op.RequestBody != nil {
		header.Set("Content-Type", firstKey(op.RequestBody.Value.Content))
	}
	r := httptest.NewRequest(route.Method, target, strings.NewReader("{}"))
	r.Header = header
	return r
}

func validate(t *testing.T, route *routers.Route, r *http.Request, w *httptest.ResponseRecorder) error {
	t.Helper()
	return openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: r, Route: route},
		Status:                 w.Code, Header: w.Header(), Body: io.NopCloser(bytes.NewReader(w.Body.Bytes())),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	})
}

func TestRealAnswersMatchTheirDocument(t *testing.T) {
	for name, source := range map[string]negotiate.Source{
		"vendor type": negotiate.MediaType(vendorJSON), "parameter": negotiate.MediaType("application/json; version={version}"),
		"header": negotiate.Header("X-Version"), "query": negotiate.Query("v"), "path": negotiate.Path("v{version}"),
	} {
		t.Run(name, func(t *testing.T) {
			e, table := shop(t, false, source, negotiate.Query("other"))
			operations := 0
			for _, doc := range build(t, table) {
				for path, item := range doc.Paths.Map() {
					for method, op := range item.Operations() {
						operations++
						route := &routers.Route{Spec: doc, Path: path, PathItem: item, Method: method, Operation: op}
						r, w := tryItOut(route), httptest.NewRecorder()
						e.ServeHTTP(w, r)
						assert.Equal(t, doc.Info.Version, w.Header().Get("Api-Version"), "%s %s", method, path)
						require.NoError(t, validate(t, route, r, w), "%s %s", method, path)

						r, w = tryItOut(route), httptest.NewRecorder()
						r.URL.RawQuery += "&other=9"
						e.ServeHTTP(w, r)
						assert.Equal(t, "application/problem+json", w.Header().Get("Content-Type"))
						require.NoError(t, validate(t, route, r, w), "%s %s", method, path)
					}
				}
			}
			assert.Equal(t, 12, operations)
		})
	}
}

func TestAnotherVersionsAnswerFailsValidation(t *testing.T) {
	e, table := shop(t, false, negotiate.Query("v"))
	doc := build(t, table)[1]
	item := doc.Paths.Find("/api/users/{id}")
	r, w := httptest.NewRequest(http.MethodGet, "/api/users/7?v=1", nil), httptest.NewRecorder()
	e.ServeHTTP(w, r)
	assert.ErrorContains(t, validate(t, &routers.Route{Spec: doc, Operation: item.Get}, r, w), `"first"`)
}

func TestEachDocumentHasItsOwnRoutes(t *testing.T) {
	_, table := shop(t, false, negotiate.Custom("cookie", nil, func(*http.Request) (string, error) { return "", nil }), negotiate.Path("v{version}"))
	docs := build(t, table)
	assert.ElementsMatch(t, []string{"/api/v1.0/files/{path}", "/api/v1.0/legacy", "/api/v1.0/missing", "/api/v1.0/report", "/api/v1.0/users/{key}"}, docs[0].Paths.Keys())
	assert.ElementsMatch(t, []string{"/api/v2.0/files/{path}", "/api/v2.0/users", "/api/v2.0/missing", "/api/v2.0/report", "/api/v2.0/users/{key}"}, docs[1].Paths.Keys())

	old := docs[0].Paths.Value("/api/v1.0/users/{key}").Get
	assert.True(t, old.Deprecated)
	assert.Equal(t, "Deprecated from 1970-01-01. See <https://docs.example/v2>.", old.Description)
	assert.Equal(t, "getUsersByKey", old.OperationID)
	assert.False(t, docs[1].Paths.Value("/api/v2.0/users/{key}").Get.Deprecated)
	assert.NotContains(t, docs[0].Components.Schemas, "newUser")
}

func TestOutputIsByteStable(t *testing.T) {
	encode := func(isReversed bool) string {
		_, table := shop(t, isReversed, negotiate.MediaType(vendorJSON))
		docs, err := openapi.Build(table, openapi.Config{})
		require.NoError(t, err)
		data, err := json.MarshalIndent(docs, "", " ")
		require.NoError(t, err)
		return string(data)
	}
	want := encode(false)
	for i := range 10 {
		require.Equal(t, want, encode(i%2 == 0))
	}
}

func TestOperationsAddUp(t *testing.T) {
	api := echoadapter.New(echo.New(), negotiator(t, negotiate.Header("X-Version")))
	api.WithAnnotation(&openapi.Operation{
		Summary: "outer", Tags: []string{"users"}, Parameters: []openapi.Parameter{{Name: "limit"}},
		Responses: map[int]openapi.Body{404: openapi.JSON[oldUser]()},
		Edit:      func(op *openapi3.Operation) { op.Security = &openapi3.SecurityRequirements{{"token": {}}} },
	}).Group("/users").WithAnnotation(openapi.Operation{
		ID: "readUser", Summary: "inner", Tags: []string{"users", "admin"},
		Parameters: []openapi.Parameter{{Name: "id", Type: reflect.TypeFor[int]()}, {Name: "limit", Type: reflect.TypeFor[uint8](), Required: true}},
	}).GET("/:id", noContent)

	op := build(t, api.Table())[1].Paths.Value("/users/{id}").Get
	assert.Equal(t, []string{"readUser", "inner", "users", "admin"}, append([]string{op.OperationID, op.Summary}, op.Tags...))
	require.Len(t, op.Parameters, 3)
	assert.True(t, op.Parameters.GetByInAndName("path", "id").Schema.Value.Type.Is("integer"))
	assert.True(t, op.Parameters.GetByInAndName("query", "limit").Required)
	assert.Len(t, op.Responses.Value("404").Value.Content, 2)
	assert.Contains(t, (*op.Security)[0], "token")
}

func TestMistakesNameTheRoute(t *testing.T) {
	for want, op := range map[string]openapi.Operation{
		`no parameter "uid"`:        {Parameters: []openapi.Parameter{{Name: "uid", In: "path"}}},
		"42 is not an HTTP status":  returns(42, openapi.Body{}),
		"cannot be encoded as JSON": {Request: openapi.JSON[struct{ Done chan int }]()},
	} {
		api := echoadapter.New(echo.New(), negotiator(t, negotiate.Query("v")))
		api.WithAnnotation(op).PUT("/users/:id", noContent)
		_, err := openapi.Build(api.Table(), openapi.Config{})
		require.ErrorContains(t, err, "version 1.0: PUT /users/:id: ")
		require.ErrorContains(t, err, want)
	}
}

func TestAwkwardRoutesOnEchoV5(t *testing.T) {
	e := echo5.New()
	api := echov5.Mount(e, e.Group("/t/:id"), negotiator(t, negotiate.Query("v")))
	handler := func(*echo5.Context) error { return nil }
	api.Any("/a/:id", handler)
	api.WithAnnotation(openapi.Operation{Summary: "own"}).GET("/a/:x", handler)
	api.GET("/a/*", handler)
	api.POST(`/jobs/:job\:cancel`, handler)
	api.Add("PURGE", "/cache", handler)
	api.GET("/a-b", handler)
	api.GET("/a/b", handler)

	paths := build(t, api.Table())[0].Paths
	assert.ElementsMatch(t, []string{"/t/{id}/a/{x}", "/t/{id}/jobs/{job}:cancel", "/t/{id}/a-b", "/t/{id}/a/b"}, paths.Keys())
	assert.Len(t, paths.Value("/t/{id}/a/{x}").Operations(), 8)
	assert.Equal(t, "own", paths.Value("/t/{id}/a/{x}").Get.Summary)
}
