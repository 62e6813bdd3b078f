package echoadapter_test

// What only Echo v4 has. The behaviour that both adapters share is in suite_test.go.

import (
	"cmp"
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/internal/adaptertest"
	"github.com/apiver/apiver/negotiate"
)

func threeVersions(t *testing.T) *negotiate.Negotiator {
	t.Helper()
	n, err := negotiate.New(negotiate.Config{Versions: negotiate.UpTo(3), Sources: []negotiate.Source{negotiate.Query("v"), negotiate.Path("v{version}")}})
	require.NoError(t, err)
	return n
}

func call(e *echo.Echo, method, target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	e.ServeHTTP(w, httptest.NewRequest(method, target, nil))
	return w
}

func say(text string) echo.HandlerFunc {
	return func(c echo.Context) error { return c.String(http.StatusOK, text+echoadapter.Version(c).String()) }
}

func TestVerbs(t *testing.T) {
	e := echo.New()
	api := echoadapter.New(e, threeVersions(t))
	for method, add := range map[string]func(string, echo.HandlerFunc, ...echo.MiddlewareFunc) *echo.Route{
		"CONNECT": api.CONNECT, "DELETE": api.DELETE, "GET": api.GET, "HEAD": api.HEAD, "OPTIONS": api.OPTIONS,
		"PATCH": api.PATCH, "POST": api.POST, "PUT": api.PUT, "TRACE": api.TRACE,
	} {
		assert.Equal(t, method, add("/a", say(method)).Method)
		assert.Equal(t, method+"2", call(e, method, "/a?v=2").Body.String())
	}
	assert.Len(t, api.Match([]string{"GET", "PURGE"}, "/b", say("b")), 2)
	assert.Equal(t, "b1", call(e, "PURGE", "/v1/b").Body.String())
	assert.Len(t, api.Any("/c", say("c")), len(echo.New().Any("/", say(""))))
}

func TestConflictMessage(t *testing.T) {
	e := echo.New()
	api := echoadapter.Mount(e, e.Group("/api"), threeVersions(t))
	_, file, line, _ := runtime.Caller(0)
	api.Version("<3").Any("/u/:id", say(""))
	second := func() { api.Version(">=1").Version("2+").Match([]string{"GET"}, "/u/:uid", say("")) }
	assert.PanicsWithError(t, fmt.Sprintf(`apiver: GET /api/u/:uid with range ">=1" and "2+" (registered at %s:%d): it conflicts with GET /api/u/:id with range "<3" (registered at %[1]s:%[3]d):
	both serve 2, so GET /api/u/x in version 2 would have two handlers;
	narrow one of the ranges, or make the earlier one a baseline (such as "1.0+"), which ends where the next handler begins`, file, line+2, line+1), second)
}

func TestHosts(t *testing.T) {
	e := echo.New()
	echoadapter.Mount(e, e.Host("a.example"), threeVersions(t)).GET("/x", say("a"))
	echoadapter.Mount(e, e.Host("b.example").Group(""), threeVersions(t)).Version("2+").GET("/x", say("b"))
	e.GET("/x", say("plain"))
	assert.Equal(t, "a1", call(e, "GET", "http://a.example/v1/x").Body.String())
	assert.Equal(t, "b2", call(e, "GET", "http://b.example/x?v=2").Body.String())
	assert.Equal(t, http.StatusNotFound, call(e, "GET", "http://b.example/v1/x").Code)
	assert.Equal(t, "plain", call(e, "GET", "http://c.example/x?v=2").Body.String())
	assert.Len(t, e.Routers(), 2)
}

func TestMountRefusesAnotherEchosGroup(t *testing.T) {
	assert.PanicsWithValue(t, "apiver: the group given to Mount belongs to another Echo; pass the Echo that made it", func() {
		echoadapter.Mount(echo.New(), echo.New().Group("/api"), threeVersions(t))
	})
}

func TestEchoListsEachRegistration(t *testing.T) {
	e := echo.New()
	api := echoadapter.New(e, threeVersions(t))
	api.Version("1").GET("/people/:id", personV1)
	api.Version("2+").GET("/people/:id", personV2)
	assert.Equal(t, "/people/7", e.URI(personV1, 7))
	assert.Equal(t, "/people/7", e.URI(personV2, 7))
	require.Len(t, e.Routes(), 2)
	for _, route := range e.Routes() {
		assert.Equal(t, "GET /people/:id", route.Method+" "+route.Path)
	}
}

type appContext struct {
	echo.Context
	user string
}

func TestCustomContext(t *testing.T) {
	e := echo.New()
	e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error { return next(&appContext{c, "ada"}) }
	})
	own := func(c echo.Context) error { return say(c.(*appContext).user + c.Param("id"))(c) }
	api := echoadapter.New(e, threeVersions(t))
	api.GET("/u/:id", own)
	api.Version("2").GET("/u/me", say("me"))
	e.GET("/:id/plain", own)
	for target, want := range map[string]string{"/u/x?v=1": "adax1", "/u/me?v=1": "adame1", "/v3/u/x": "adax3", "/v3/plain": "adav3"} {
		assert.Equal(t, want, call(e, "GET", target).Body.String(), target)
	}
}

func TestContextHandlerStillRunsTheRoute(t *testing.T) {
	e := echo.New()
	echoadapter.New(e, threeVersions(t)).GET("/a", say("a"))
	e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			require.NoError(t, next(c))
			return c.Handler()(c)
		}
	})
	assert.Equal(t, "a2a2", call(e, "GET", "/a?v=2").Body.String())
	assert.True(t, echoadapter.Version(e.NewContext(nil, nil)).IsZero())
}

func TestMiddlewareBeforeRouting(t *testing.T) {
	e := echo.New()
	e.Pre(echoadapter.Middleware(e, echoadapter.MiddlewareConfig{Negotiator: threeVersions(t)}))
	e.GET("/a", say("a"))
	assert.Equal(t, "a2", call(e, "GET", "/a?v=2").Body.String())
}

func TestErrorHandlersThatKnowOnlyEcho(t *testing.T) {
	e := echo.New()
	echoadapter.New(e, threeVersions(t)).GET("/a", say("a"))
	e.HTTPErrorHandler = func(err error, c echo.Context) {
		httpErr := err.(*echo.HTTPError) //nolint:errorlint // as many apps do
		assert.NoError(t, c.String(httpErr.Code, httpErr.Message.(string)))
	}
	w := call(e, "GET", "/a")
	assert.Equal(t, http.StatusBadRequest, w.Code)
	assert.Equal(t, echo.MIMETextPlainCharsetUTF8, w.Header().Get("Content-Type"))
	assert.Contains(t, w.Body.String(), "names no version")

	e.HTTPErrorHandler = func(err error, c echo.Context) { e.DefaultHTTPErrorHandler(err, c) }
	assert.Equal(t, "application/problem+json", call(e, "GET", "/a").Header().Get("Content-Type"))
}

func TestWriterKeepsItsInterfaces(t *testing.T) {
	e := echo.New()
	echoadapter.New(e, threeVersions(t)).GET("/a", func(c echo.Context) error {
		assert.Implements(t, (*http.Hijacker)(nil), c.Response().Writer)
		c.Response().Writer.(http.Flusher).Flush()
		assert.ErrorIs(t, c.Response().Writer.(http.Pusher).Push("/b", nil), http.ErrNotSupported)
		return nil
	})
	assert.True(t, call(e, "GET", "/a?v=1").Flushed)
}

func TestAllocations(t *testing.T) {
	e := echo.New()
	echoadapter.New(e, mustNegotiator()).GET("/a/:id", func(c echo.Context) error { return c.NoContent(http.StatusNoContent) })
	adaptertest.CheckAllocations(t, e, 4)
}

func TestMiddlewareIsBuiltForEachRequest(t *testing.T) {
	remember := func(next echo.HandlerFunc) echo.HandlerFunc {
		var user string
		return func(c echo.Context) error {
			user = cmp.Or(c.QueryParam("user"), user)
			c.Response().Header().Add("User", user)
			return next(c)
		}
	}
	e := echo.New()
	e.Use(remember)
	echoadapter.Mount(e, e.Group("", remember), threeVersions(t)).Group("", remember).GET("/a", say(""), remember)
	for _, target := range []string{"/v1/a?", "/a?v=1&"} {
		assert.Equal(t, []string{"ada", "ada", "ada", "ada"}, call(e, "GET", target+"user=ada").Header().Values("User"))
		assert.Equal(t, []string{"", "", "", ""}, call(e, "GET", target).Header().Values("User"))
	}
}

func TestTheVersionOutlivesTheRoute(t *testing.T) {
	e := echo.New()
	e.GET("/plain", say("plain"))
	echoadapter.New(e, threeVersions(t)).GET("/a", func(c echo.Context) error {
		e.Router().Find("GET", "/plain", c)
		c.SetHandler(say("set"))
		c.SetResponse(echo.NewResponse(struct{ http.ResponseWriter }{c.Response()}, e))
		c.SetRequest(httptest.NewRequest(http.MethodGet, "/", nil))
		return c.Handler()(c)
	})
	assert.Equal(t, "set2", call(e, "GET", "/v2/a").Body.String())
}

func TestForwardingToAnotherVersion(t *testing.T) {
	e := echo.New()
	api := echoadapter.New(e, threeVersions(t))
	api.GET("/to", say("to"))
	api.GET("/from", func(c echo.Context) error {
		e.Router().Find("GET", "/v3/to", c)
		return c.Handler()(c)
	})
	w := call(e, "GET", "/v1/from")
	assert.Equal(t, "to3", w.Body.String())
	assert.Equal(t, []string{"3"}, w.Header().Values("Api-Version"))
}

func TestRoutesThatPassNoHookStayPlain(t *testing.T) {
	e := echo.New()
	api := echoadapter.New(e, threeVersions(t))
	api.GET("/u/:id", say("user"))
	api.Version("2").GET("/g/me", say("me"))
	e.Router().Add("GET", "/u/direct", say("direct"))
	e.OnAddRouteHandler = nil
	e.GET("/g/:id", say("unseen"))
	assert.Equal(t, "direct", call(e, "GET", "/u/direct?v=1").Body.String())
	assert.Equal(t, "unseen", call(e, "GET", "/g/me?v=1").Body.String())
}

func TestBehindTimeout(t *testing.T) {
	n := mustNegotiator()
	for name, add := range map[string]func(e *echo.Echo){
		"routes": func(e *echo.Echo) { echoadapter.New(e, n).Any("/a", say("a")) },
		"middleware": func(e *echo.Echo) {
			e.Any("/a", say("a"), echoadapter.Middleware(e, echoadapter.MiddlewareConfig{Negotiator: n}))
		},
	} {
		e := echo.New()
		e.Use(middleware.CORS(), middleware.Gzip(), middleware.TimeoutWithConfig(middleware.TimeoutConfig{Timeout: time.Minute})) //nolint:staticcheck // apps still use it
		add(e)
		for target, label := range map[string]string{"/a?api-version=1": echo.MIMETextPlainCharsetUTF8, "/a?api-version=9": "application/problem+json"} {
			header := call(e, "GET", target).Header()
			assert.Equal(t, []string{"Origin, Accept-Encoding, Accept, X-API-Version"}, header.Values("Vary"), name)
			assert.Equal(t, label, header.Get("Content-Type"), name)
		}
	}
}

func TestMiddlewareThatOutlivesATimeoutRunsNoHandler(t *testing.T) {
	timeout := middleware.TimeoutWithConfig(middleware.TimeoutConfig{Timeout: time.Second}) //nolint:staticcheck // apps still use it
	slow := func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			delay, _ := time.ParseDuration(c.QueryParam("delay"))
			time.Sleep(delay)
			return next(c)
		}
	}
	for _, place := range []string{"before the routes", "after them", "Pre", "the mount"} {
		synctest.Test(t, func(t *testing.T) {
			e, calls := echo.New(), 0
			mount := e.Group("")
			switch place {
			case "before the routes":
				e.Use(timeout, slow)
			case "Pre":
				e.Pre(timeout)
				e.Use(slow)
			case "the mount":
				mount.Use(timeout, slow)
			}
			echoadapter.Mount(e, mount, threeVersions(t)).GET("/a", func(c echo.Context) error {
				calls++
				return say("a")(c)
			})
			if place == "after them" {
				e.Use(timeout, slow)
			}
			assert.Equal(t, http.StatusServiceUnavailable, call(e, "GET", "/a?v=1&delay=1250ms").Code)
			synctest.Wait()
			assert.Equal(t, "a2", call(e, "GET", "/a?v=2&delay=500ms").Body.String(), place)
			assert.Equal(t, 1, calls, place)
		})
	}
}

func TestMiddlewareMayGoOnLaterWithAContextOfItsOwn(t *testing.T) {
	for _, isOnMount := range []bool{false, true} {
		e, w := echo.New(), httptest.NewRecorder()
		var later func() error
		accept := func(next echo.HandlerFunc) echo.HandlerFunc {
			return func(c echo.Context) error {
				own := e.NewContext(c.Request(), w)
				later = func() error { return next(own) }
				return c.NoContent(http.StatusAccepted)
			}
		}
		mount := e.Group("")
		if isOnMount {
			mount.Use(accept)
		} else {
			e.Use(accept)
		}
		echoadapter.Mount(e, mount, threeVersions(t)).GET("/a", say("a"))
		call(e, "GET", "/a?v=2")
		require.NoError(t, later())
		assert.Equal(t, "a2", w.Body.String())
	}
}

func TestAHookMayAddARouteAtAnotherPath(t *testing.T) {
	e := echo.New()
	e.OnAddRouteHandler = func(_ string, route echo.Route, handler echo.HandlerFunc, _ []echo.MiddlewareFunc) {
		if route.Path == "/a/:id" {
			e.GET("/old"+route.Path, handler)
		}
	}
	echoadapter.New(e, threeVersions(t)).GET("/a/:id", func(c echo.Context) error { return say(c.Param("id"))(c) })
	assert.Equal(t, "x2", call(e, "GET", "/old/a/x?v=2").Body.String())
}
