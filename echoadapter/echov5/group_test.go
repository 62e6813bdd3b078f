package echov5_test

// What only Echo v5 has. The behaviour that both adapters share is in suite_test.go.

import (
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/labstack/echo/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/internal/adaptertest"
	"github.com/apiver/apiver/negotiate"
)

func start(t *testing.T, config echo.Config) (*echo.Echo, *echov5.Group) {
	t.Helper()
	n, err := negotiate.New(negotiate.Config{Versions: []string{"1", "1.7", "2", "3"}, Sources: []negotiate.Source{
		negotiate.Query("api-version"), negotiate.Header("X-API-Version"), negotiate.MediaType("application/vnd.company.app-{version}+json"),
	}})
	require.NoError(t, err)
	e := echo.NewWithConfig(config)
	return e, echov5.New(e, n)
}

func withRouter(config echo.RouterConfig) echo.Config {
	return echo.Config{Router: echo.NewRouter(config)}
}

func call(e *echo.Echo, method, target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	e.ServeHTTP(w, httptest.NewRequest(method, target, nil))
	return w
}

func say(text string) echo.HandlerFunc {
	return func(c *echo.Context) error {
		c.Response().Header().Set("Handler", text)
		return c.JSON(http.StatusOK, text+c.Param("id"))
	}
}

func TestVerbs(t *testing.T) {
	e, api := start(t, echo.Config{})
	for method, add := range map[string]func(string, echo.HandlerFunc, ...echo.MiddlewareFunc) echo.RouteInfo{
		"CONNECT": api.CONNECT, "DELETE": api.DELETE, "GET": api.GET, "HEAD": api.HEAD, "OPTIONS": api.OPTIONS,
		"PATCH": api.PATCH, "POST": api.POST, "PUT": api.PUT, "QUERY": api.QUERY, "TRACE": api.TRACE,
	} {
		assert.Equal(t, echo.New().Add(method, "/a/:id", say("")), add("/a/:id", say(method)))
	}
	api.Any("/a/:id", say("any"))
	assert.Len(t, api.Match([]string{"LOCK", "REPORT"}, "/a/:id", say("match")), 2)
	for method, want := range map[string]string{"GET": "GET", "QUERY": "QUERY", "LOCK": "match", "PURGE": "any"} {
		assert.Equal(t, want, call(e, method, "/a/7?api-version=2").Header().Get("Handler"))
	}
	assert.Len(t, e.Router().Routes(), 13, "no trial route is left")
}

func TestAddRouteReturnsMistakes(t *testing.T) {
	refusal := errors.New("not here")
	e, api := start(t, echo.Config{OnAddRoute: func(route echo.Route) error {
		if route.Path == "/refused" {
			return refusal
		}
		return nil
	}})
	_, file, line, _ := runtime.Caller(0)
	api.Version("<3").Any("/a", say(""))
	_, err := api.Version("2").AddRoute(echo.Route{Method: echo.RouteAny, Path: "/a", Handler: say("")})
	require.ErrorContains(t, err, fmt.Sprintf("%s:%d", file, line+1))
	require.ErrorContains(t, err, fmt.Sprintf("%s:%d", file, line+2))

	_, err = api.AddRoute(echo.Route{Method: http.MethodGet, Path: "/refused", Handler: say("")})
	require.ErrorIs(t, err, refusal)
	assert.Len(t, api.Table().Routes, 3)
	assert.Len(t, e.Router().Routes(), 1)
}

func TestAFailedRouteNeverGetsAnotherHandler(t *testing.T) {
	refusal := errors.New("no uploads")
	e, api := start(t, echo.Config{OnAddRoute: func(route echo.Route) error {
		if route.Method == http.MethodPost {
			return refusal
		}
		return nil
	}})
	api.GET("/:x/b", say("first"))
	_, err := api.AddRoute(echo.Route{Method: http.MethodPost, Path: "/a/*", Handler: say("failed")})
	require.ErrorIs(t, err, refusal)
	api.GET("/next", say("next"))

	w := call(e, "POST", "/a/x?api-version=1")
	assert.Equal(t, http.StatusNotFound, w.Code)
	assert.Empty(t, w.Header().Get("Handler"))
	assert.Len(t, api.Table().Routes, 8, "two routes in four versions")
}

func TestHandlersSeeTheirOwnRouteInfo(t *testing.T) {
	e, api := start(t, echo.Config{})
	for _, v := range []string{"2", "3"} {
		_, err := api.Version(v).AddRoute(echo.Route{Name: "user" + v, Method: http.MethodGet, Path: "/u/:id" + v, Handler: func(c *echo.Context) error {
			assert.IsType(t, &echo.Response{}, c.Response())
			return c.String(http.StatusOK, fmt.Sprint(c.RouteInfo(), c.Request().Pattern))
		}})
		require.NoError(t, err)
	}
	assert.Equal(t, "{user3 GET /u/:id3 [id3]}/u/:id3", call(e, "GET", "/u/7?api-version=3").Body.String())
}

// A router made from a zero RouterConfig forbids overwriting routes.
func TestBehaviourWithAStrictRouter(t *testing.T) {
	adaptertest.RunCases(t, func() adaptertest.App {
		return appOf(echo.NewWithConfig(echo.Config{Router: echo.NewConcurrentRouter(echo.NewRouter(echo.RouterConfig{}))}))
	})
	e, api := start(t, withRouter(echo.RouterConfig{}))
	for _, v := range []string{"1", "2", "3"} {
		_, err := api.Version(v).AddRoute(echo.Route{Name: v, Method: http.MethodGet, Path: "/a", Handler: say(v)})
		require.NoError(t, err)
	}
	path, err := e.Router().Routes().Reverse("3")
	require.NoError(t, err)
	assert.Equal(t, "3", call(e, "GET", path+"?api-version=3").Header().Get("Handler"))
}

func TestAutoHandleHEAD(t *testing.T) {
	for _, isOn := range []bool{true, false} {
		e, api := start(t, withRouter(echo.RouterConfig{AutoHandleHEAD: isOn}))
		api.Version("2").HEAD("/both", say("head"))
		api.GET("/both", say("get"))
		api.GET("/get", say("get"))
		assert.Equal(t, "head", call(e, "HEAD", "/both?api-version=2").Header().Get("Handler"))
		for _, path := range []string{"/both", "/get"} {
			r, w := httptest.NewRequest(http.MethodHead, path, nil), httptest.NewRecorder()
			r.Header.Set("Accept", "application/vnd.company.app-1+json")
			e.ServeHTTP(w, r)
			if !isOn {
				assert.Equal(t, http.StatusMethodNotAllowed, w.Code, path)
				continue
			}
			assert.Empty(t, w.Body.String(), path)
			assert.Equal(t, http.Header{
				"Api-Version": {"1"}, "Content-Length": {"6"}, "Content-Type": {"application/vnd.company.app-1+json"},
				"Handler": {"get"}, "Vary": {"X-API-Version, Accept"},
			}, w.Header(), path)
		}
	}
}

func TestReroutingFollowsTheRoutersOptions(t *testing.T) {
	for _, config := range []echo.RouterConfig{{}, {UnescapePathParamValues: true}, {UseEscapedPathForMatching: true}} {
		e, api := start(t, withRouter(config))
		api.Version("1").GET("/:id/x", say("old"))
		api.Version("2").GET("/a*", say("new"))
		own := echo.NewWithConfig(withRouter(config))
		own.GET("/:id/x", say("old"))
		for _, path := range []string{"/a%2Fb/x", "/a%62/x", "/a%2541/x", "/a%2Fx"} {
			want, got := call(own, "GET", path), call(e, "GET", path+"?api-version=1")
			assert.Equal(t, want.Code, got.Code, path)
			if want.Code == http.StatusOK {
				assert.Equal(t, want.Body.String(), got.Body.String(), path)
			}
		}
	}
}

func TestErrorHandlers(t *testing.T) {
	refuse := func(handler echo.HTTPErrorHandler) *httptest.ResponseRecorder {
		e, api := start(t, echo.Config{HTTPErrorHandler: handler})
		api.GET("/a", say(""))
		return call(e, "GET", "/a?api-version=9")
	}
	want := refuse(echo.DefaultHTTPErrorHandler(false))
	assert.Contains(t, want.Body.String(), `"code":"unsupported_version"`)
	for _, handler := range []echo.HTTPErrorHandler{
		echo.DefaultHTTPErrorHandler(true), echo.ProblemDetailsHTTPErrorHandler(false), echo.ProblemDetailsHTTPErrorHandler(true),
	} {
		got := refuse(handler)
		assert.Equal(t, http.StatusBadRequest, got.Code)
		assert.Equal(t, "application/problem+json", got.Header().Get("Content-Type"))
		assert.JSONEq(t, want.Body.String(), got.Body.String())
	}

	got := refuse(func(c *echo.Context, err error) {
		httpErr, ok := errors.AsType[*echo.HTTPError](err)
		require.True(t, ok)
		assert.NoError(t, c.String(echo.StatusCode(err), httpErr.Message))
	})
	assert.Equal(t, http.StatusBadRequest, got.Code)
	assert.Contains(t, got.Body.String(), `The api-version query parameter names "9"`)
}

func TestVirtualHosts(t *testing.T) {
	hosts := map[string]*echo.Echo{}
	for _, name := range []string{"a.example", "b.example"} {
		e, api := start(t, echo.Config{})
		api.GET("/x", say(name))
		hosts[name] = e
	}
	w := call(echo.NewVirtualHostHandler(hosts), "GET", "http://b.example/x?api-version=2")
	assert.Equal(t, "b.example 2", w.Header().Get("Handler")+" "+w.Header().Get("Api-Version"))
}

func TestAllocations(t *testing.T) {
	e, api := start(t, echo.Config{})
	api.GET("/a/:id", func(c *echo.Context) error { return c.NoContent(http.StatusNoContent) })
	adaptertest.CheckAllocations(t, e, 1)
}

func TestMiddlewareIsBuiltOnceForEachRoute(t *testing.T) {
	count := func(next echo.HandlerFunc) echo.HandlerFunc {
		calls := 0
		return func(c *echo.Context) error {
			calls++
			c.Response().Header().Add("Calls", strconv.Itoa(calls))
			return next(c)
		}
	}
	e, api := start(t, echo.Config{})
	e.Use(count)
	api.Version("1").GET("/a/:x", say(""), count)
	api.Version("2+").GET("/a/:y", say(""), count)
	e.GET("/plain", say(""))
	for _, step := range [][2]string{{"/a/7?api-version=1", "1 1"}, {"/plain", "2"}, {"/a/7?api-version=2", "3 1"}, {"/a/7?api-version=3", "4 2"}} {
		assert.Equal(t, strings.Fields(step[1]), call(e, "GET", step[0]).Header().Values("Calls"), step[0])
	}
}

func TestPlainRoutesComeAndGoWhileServing(t *testing.T) {
	e, api := start(t, echo.Config{Router: echo.NewConcurrentRouter(echo.NewRouter(echo.RouterConfig{}))})
	api.Version("2").GET("/u/me", say("me"))
	e.GET("/u/:id", say("plain"))
	var group sync.WaitGroup
	group.Go(func() {
		for i := range 50 {
			e.GET("/late/"+strconv.Itoa(i), say("late"))
		}
	})
	for range 50 {
		assert.Equal(t, "plain", call(e, "GET", "/u/me?api-version=1").Header().Get("Handler"))
	}
	group.Wait()
	assert.Equal(t, "late", call(e, "GET", "/late/49").Header().Get("Handler"))
	require.NoError(t, e.Router().Remove("GET", "/u/:id"))
	assert.Equal(t, http.StatusNotFound, call(e, "GET", "/u/me?api-version=1").Code)
}

func TestAHookThatAddsARouteAgainKeepsItsVersions(t *testing.T) {
	var e *echo.Echo
	e, api := start(t, echo.Config{OnAddRoute: func(route echo.Route) error {
		if route.Method == http.MethodGet {
			e.HEAD(route.Path, route.Handler)
		}
		return nil
	}, Router: echo.NewRouter(echo.RouterConfig{AllowOverwritingRoute: true})})
	api.Version("1").GET("/a", say("one"))
	api.Version("2+").GET("/a", say("two"))
	assert.Equal(t, "one", call(e, "HEAD", "/a?api-version=1").Header().Get("Handler"))
	assert.Equal(t, "two", call(e, "HEAD", "/a?api-version=2").Header().Get("Handler"))
}

func TestARemovedRouteLeavesItsURLToOthers(t *testing.T) {
	e, api := start(t, echo.Config{})
	api.GET("/users/:id", say("user"))
	api.Version("2").GET("/users/me", say("me"))
	e.GET("/users/beta", say("beta"))
	assert.Equal(t, "beta", call(e, "GET", "/users/beta?api-version=1").Header().Get("Handler"))
	require.NoError(t, e.Router().Remove("GET", "/users/beta"))
	assert.Equal(t, "\"userbeta\"\n", call(e, "GET", "/users/beta?api-version=1").Body.String())
}

func TestASkipperSeesTheVersionsRouteName(t *testing.T) {
	e, log := echo.New(), new(adaptertest.Log)
	e.Logger = slog.New(slog.NewTextHandler(log, nil))
	e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c *echo.Context) error {
			if c.RouteInfo().Name != "public" {
				return echo.ErrUnauthorized
			}
			return next(c)
		}
	})
	chosen := negotiate.Custom("choice", nil, func(r *http.Request) (string, error) { return r.URL.RawQuery, nil })
	api := echov5.New(e, negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Default: "2", Sources: []negotiate.Source{chosen}}))
	for version, name := range map[string]string{"1": "private", "2": "public"} {
		_, err := api.Version(version).AddRoute(echo.Route{Name: name, Method: http.MethodGet, Path: "/docs", Handler: say(name)})
		require.NoError(t, err)
	}
	assert.Contains(t, log.String(), "private")
	assert.Equal(t, http.StatusUnauthorized, call(e, "GET", "/docs?1").Code)
	assert.Equal(t, http.StatusOK, call(e, "GET", "/docs?2").Code)
}
