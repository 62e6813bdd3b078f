package apitest_test

// A sound app passes, whatever it answers.

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/apitest"
	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type team struct {
	Lead    *Person           `json:"lead"`
	People  []Person          `json:"people"`
	ByName  map[string]Person `json:"by_name,omitempty"`
	Parent  *team             `json:"parent,omitempty"`
	Extra   any               `json:"extra"`
	Since   time.Time         `json:"since"`
	Size    uint64            `json:"size,string"`
	Logo    []byte            `json:"logo"`
	Raw     json.RawMessage   `json:"raw,omitempty"`
	Private string            `json:"private" swaggerignore:"true"`
}

func TestSoundAnswers(t *testing.T) {
	ada := Person{7, "Ada"}
	described := answers[team](http.StatusOK)
	described.Responses[http.StatusNoContent] = openapi.Body{}
	described.Responses[http.StatusNotFound] = openapi.JSON[Person]()
	routes := []route{
		{line: "GET /empty", handle: sending(team{})},
		{line: "GET /full", handle: sending(&team{&ada, []Person{}, map[string]Person{"a": ada}, &team{}, ada, time.Now(), 1 << 63, []byte("x"), []byte("[1]"), "x"})},
		{line: "HEAD /full", handle: func(c call) error { return c.NoContent(http.StatusOK) }},
		{line: "GET /nothing", handle: func(c call) error { return c.NoContent(http.StatusNoContent) }},
		{line: "GET /moved", handle: func(c call) error { return c.Redirect(http.StatusFound, "/full") }},
		{line: "GET /same", handle: func(c call) error { return c.NoContent(http.StatusNotModified) }},
		{line: "GET /failing", handle: func(call) error { return io.EOF }},
		{line: "GET /missing", handle: func(c call) error { return c.JSON(http.StatusNotFound, map[string]string{"message": "Not Found"}) }},
		{line: "GET /teapot", handle: func(c call) error { return c.JSON(http.StatusTeapot, []int{1}) }},
		{line: "GET /export", handle: func(c call) error { return c.String(http.StatusOK, "7,Ada") }},
		{line: "GET /stream", handle: func(c call) error {
			c.writer.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(c.writer).Encode(ada)
			return http.NewResponseController(c.writer).Flush()
		}},
	}
	requests := []string{"GET /export?format=csv", "GET /text", "GET /unknown", "DELETE /full", "OPTIONS /full", `POST /teams {"size":"1"}`, `POST /teams {"lead":7}`, "POST /teams {", "POST /teams"}
	for i := range routes {
		if routes[i].operation = described; routes[i].line != "GET /export" {
			requests = append(requests, routes[i].line)
		}
	}
	routes = append(routes,
		route{line: "POST /teams", operation: takes[team](), handle: binding[team]},
		route{line: "GET /text", handle: func(c call) error { return c.String(http.StatusOK, "undescribed") }})
	onBothEchos(t, func(_ *testing.T, p project) {
		p.commit(release{newest: 2, changes: renamedIn("2"), routes: routes}, requests...)
	})
}

func TestChoicesAndComposition(t *testing.T) {
	const base = `{"openapi":"3.0.3","info":{"title":"Pets","version":"1"},"paths":{"/pet":{"get":{"responses":{"200":{"description":"OK",
		"content":{"application/json":{"schema":{"type":"object","properties":{"id":{"type":"integer"}},
		"oneOf":[{"$ref":"#/components/schemas/Cat"},{"$ref":"#/components/schemas/Dog"}]}}}}}}}},
		"components":{"schemas":{"Named":{"type":"object","properties":{"name":{"type":"string"}}},
		"Cat":{"allOf":[{"$ref":"#/components/schemas/Named"},{"required":["lives"],"properties":{"lives":{"type":"integer","maximum":9}}}]},
		"Dog":{"allOf":[{"$ref":"#/components/schemas/Named"},{"required":["tricks"],"properties":{"tricks":{"type":"array","items":{"type":"string"}}}}]}}}}`
	for body, want := range map[string]string{
		`{"id":1,"name":"Tom","lives":9}`: "",
		`{"name":"Rex","tricks":null}`:    "",
		`{"lives":10}`:                    `"lives" is 10, and by the document the number must be at most 9`,
		`{"tricks":[1]}`:                  `"tricks[]" is 1, and the document has a string`,
		`{"lives":1,"age":2}`:             `"age" is`,
	} {
		routes := []route{{line: "GET /pet", handle: sending(json.RawMessage(body))}}
		failure := project{t, t.TempDir(), startV4}.test(release{routes: routes, config: openapi.Config{Base: []byte(base)}}, "GET /pet")
		assert.Contains(t, failure, want)
		assert.Equal(t, want == "", failure == "", failure)
	}
}

// newServer has what real apps put around their handlers. The value that it sends is wrong in
// version 1 at /view.
func newServer() (*echo.Echo, *echoadapter.Group) {
	type view Person
	n := negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{negotiate.MediaType("application/vnd.acme-{version}+json")}, Default: "2"})
	e := echo.New()
	e.Use(middleware.Gzip(), middleware.CORS(), middleware.ContextTimeout(time.Minute), func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			defer func() { _ = echoadapter.Version(c) }() // as a logger does
			return next(c)
		}
	})
	api := echoadapter.New(e, n)
	api.Migrate(migrate.MustNew(n, renamedIn("2")...))
	people := api.WithAnnotation(answers[[]Person](http.StatusOK))
	people.GET("/people", func(c echo.Context) error { return c.JSON(http.StatusOK, make([]Person, 100)) })
	people.GET("/view", func(c echo.Context) error { return c.JSON(http.StatusOK, []view{{}}) })
	e.HTTPErrorHandler = func(_ error, c echo.Context) { _ = c.JSON(http.StatusConflict, Person{}) }
	api.WithAnnotation(answers[Person](http.StatusConflict)).GET("/failing", func(echo.Context) error { return io.EOF })
	e.GET("/batch", func(c echo.Context) error {
		inner := httptest.NewRecorder()
		e.ServeHTTP(inner, httptest.NewRequestWithContext(c.Request().Context(), http.MethodGet, "/people", nil))
		return c.JSON(http.StatusAccepted, []int{inner.Code})
	})
	return e, api
}

func TestBehindAServerAndMiddleware(t *testing.T) {
	e, api := newServer()
	s := &spy{TB: t}
	server := httptest.NewServer(apitest.Guard(s, e, api.Table(), apitest.Config{Dir: t.TempDir()}))
	defer server.Close()
	fetch := func(path, accept string) {
		r, _ := http.NewRequest(http.MethodGet, server.URL+path, nil)
		r.Header.Set("Accept", accept)
		res, err := server.Client().Do(r)
		if assert.NoError(t, err) {
			_, _ = io.Copy(io.Discard, res.Body)
			assert.NoError(t, res.Body.Close())
		}
	}
	var clients sync.WaitGroup
	for i := range 30 {
		clients.Go(func() { fetch("/people", fmt.Sprintf("application/vnd.acme-%d+json", i%3+1)) })
	}
	clients.Wait()
	fetch("/batch", "")
	fetch("/failing", "")
	require.Empty(t, s.text())
	fetch("/view", "")
	assert.Contains(t, s.text(), `version 1, GET /view, 200: "[].name" is gone and "[].full_name" is new`)
}

func TestParallelTestsShareAFolder(t *testing.T) {
	dir := t.TempDir()
	for i := range 20 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			e, api := newServer()
			w := httptest.NewRecorder()
			apitest.Guard(t, e, api.Table(), apitest.Config{Dir: dir}).ServeHTTP(w, newRequest("", "GET /people"))
			assert.Equal(t, 100, strings.Count(w.Body.String(), "full_name"))
		})
	}
}

func TestTwoAPIs(t *testing.T) {
	n, e := release{}.negotiator(), echo.New()
	public, admin := echoadapter.Mount(e, e.Group("/public"), n), echoadapter.Mount(e, e.Group("/admin"), n)
	public.WithAnnotation(answers[Person](200)).GET("/me", func(c echo.Context) error { return c.JSON(200, Person{}) })
	admin.WithAnnotation(answers[oldPerson](200)).GET("/me", func(c echo.Context) error { return c.JSON(200, Person{}) })
	s := &spy{TB: t}
	app := apitest.Guard(s, e, admin.Table(), apitest.Config{Dir: t.TempDir()})
	app = apitest.Guard(s, app, public.Table(), apitest.Config{Dir: t.TempDir()})
	app.ServeHTTP(httptest.NewRecorder(), newRequest("1", "GET /public/me"))
	assert.Empty(t, s.text())
	app.ServeHTTP(httptest.NewRecorder(), newRequest("1", "GET /admin/me"))
	assert.Contains(t, s.text(), "version 1, GET /admin/me, 200")
}
