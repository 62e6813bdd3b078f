package echoadapter_test

// The shared behaviour suite, and the driver through which it reaches Echo v4.

import (
	"context"
	"io/fs"
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/internal/adaptertest"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

func TestBehaviour(t *testing.T) { adaptertest.Run(t, newApp) }
func FuzzRequest(f *testing.F)   { adaptertest.Fuzz(f, newApp) }

type app struct {
	*echo.Echo
	log *adaptertest.Log
}

func newApp() adaptertest.App {
	a := app{echo.New(), new(adaptertest.Log)}
	a.Logger.SetOutput(a.log)
	return a
}

func (a app) Pre(m ...adaptertest.Middleware)        { a.Echo.Pre(middlewares(m...)...) }
func (a app) Logged() string                         { return a.log.String() }
func (app) Static(dir string) adaptertest.Middleware { return stock(middleware.Static(dir)) }

func (a app) Listed() (listed []string) {
	for _, route := range a.Router().Routes() {
		listed = append(listed, route.Method+" "+route.Path)
	}
	return listed
}

func (a app) OnAddRoute(hook func(method, path string)) {
	a.OnAddRouteHandler = func(_ string, route echo.Route, _ echo.HandlerFunc, _ []echo.MiddlewareFunc) {
		hook(route.Method, route.Path)
	}
}

func (a app) MirrorGET() {
	a.OnAddRouteHandler = func(_ string, route echo.Route, h echo.HandlerFunc, m []echo.MiddlewareFunc) {
		if route.Method == http.MethodGet {
			a.HEAD(route.Path, h, m...)
		}
	}
}

func (a app) New(n *negotiate.Negotiator) adaptertest.Group { return group{echoadapter.New(a.Echo, n)} }

func (a app) Mount(n *negotiate.Negotiator, prefix string, m ...adaptertest.Middleware) (adaptertest.Group, func(adaptertest.Middleware)) {
	mount := a.Group(prefix, middlewares(m...)...)
	return group{echoadapter.Mount(a.Echo, mount, n)}, func(late adaptertest.Middleware) { mount.Use(middlewares(late)...) }
}

func (a app) Negotiate(n *negotiate.Negotiator, basePath string, skip func(adaptertest.Context) bool, changes *migrate.Changes) {
	a.Echo.Use(echoadapter.Middleware(a.Echo, echoadapter.MiddlewareConfig{
		Negotiator: n, BasePath: basePath, Changes: changes, Skipper: func(c echo.Context) bool { return skip(ctx{c}) },
	}))
}

func (a app) Plain(method, path string, h adaptertest.Handler, m ...adaptertest.Middleware) {
	a.Add(method, path, handler(h), middlewares(m...)...)
}

func (a app) Direct(method, path string, h adaptertest.Handler) {
	a.Router().Add(method, path, handler(h))
}

func (a app) NotFound(path string, h adaptertest.Handler) { a.RouteNotFound(path, handler(h)) }
func (a app) Use(m ...adaptertest.Middleware)             { a.Echo.Use(middlewares(m...)...) }

func (a app) Reverse(name string, params ...string) string {
	values := make([]any, len(params))
	for i, param := range params {
		values[i] = param
	}
	return a.Echo.Reverse(name, values...)
}

func (a app) SetErrorHandler(handle func(adaptertest.Context, error)) {
	a.HTTPErrorHandler = func(err error, c echo.Context) { handle(ctx{c}, err) }
}

func (a app) SetBinder(bind func(adaptertest.Context, func() error) error) {
	a.Binder = binderFunc(bind)
}

func (a app) SetSerializer(s adaptertest.Serializer) { a.JSONSerializer = serializer{s} }

type serializer struct{ adaptertest.Serializer }

func (s serializer) Serialize(c echo.Context, value any, _ string) error {
	return s.Encode(c.Response(), value)
}
func (s serializer) Deserialize(c echo.Context, target any) error {
	return s.Decode(c.Request(), target)
}

type binderFunc func(adaptertest.Context, func() error) error

func (bind binderFunc) Bind(target any, c echo.Context) error {
	return bind(ctx{c}, func() error { return new(echo.DefaultBinder).Bind(target, c) })
}

func (app) Stock(name string) adaptertest.Middleware {
	return stock(map[string]echo.MiddlewareFunc{
		"gzip": middleware.Gzip(), "recover": middleware.Recover(), "body-limit": middleware.BodyLimit("1KiB"),
	}[name])
}

func (app) CORS(allow, expose []string) adaptertest.Middleware {
	return stock(middleware.CORSWithConfig(middleware.CORSConfig{AllowOrigins: []string{"https://app.example"}, AllowHeaders: allow, ExposeHeaders: expose}))
}

func (app) Timeout(after time.Duration) adaptertest.Middleware {
	return stock(middleware.TimeoutWithConfig(middleware.TimeoutConfig{Timeout: after})) //nolint:staticcheck // apps still use it
}

func stock(m echo.MiddlewareFunc) adaptertest.Middleware {
	return func(c adaptertest.Context, next func() error) error {
		return m(func(echo.Context) error { return next() })(c.(ctx).c)
	}
}

func handler(h adaptertest.Handler) echo.HandlerFunc {
	if h == nil {
		return nil
	}
	return func(c echo.Context) error { return h(ctx{c}) }
}

func middlewares(list ...adaptertest.Middleware) (converted []echo.MiddlewareFunc) {
	for _, m := range list {
		converted = append(converted, func(next echo.HandlerFunc) echo.HandlerFunc {
			return func(c echo.Context) error { return m(ctx{c}, func() error { return next(c) }) }
		})
	}
	return converted
}

type group struct{ g *echoadapter.Group }

func (g group) Version(versions string) adaptertest.Group { return group{g.g.Version(versions)} }
func (g group) Use(m ...adaptertest.Middleware)           { g.g.Use(middlewares(m...)...) }
func (g group) Any(path string, h adaptertest.Handler)    { g.g.Any(path, handler(h)) }
func (g group) Remove(method, path string)                { g.g.Remove(method, path) }
func (g group) StaticFS(prefix string, files fs.FS)       { g.g.StaticFS(prefix, files) }
func (g group) FileFS(path, file string, files fs.FS)     { g.g.FileFS(path, file, files) }
func (g group) Migrate(changes *migrate.Changes)          { g.g.Migrate(changes) }
func (g group) Table() negotiate.Table                    { return g.g.Table() }

func (g group) Group(prefix string, m ...adaptertest.Middleware) adaptertest.Group {
	return group{g.g.Group(prefix, middlewares(m...)...)}
}

func (g group) Call(h adaptertest.Handler, version string, w http.ResponseWriter, r *http.Request) error {
	c := echo.New().NewContext(r, w)
	if version != "" {
		g.g.SetVersion(c, version)
	}
	return handler(h)(c)
}

func (g group) WithDeprecation(d negotiate.Deprecation) adaptertest.Group {
	return group{g.g.WithDeprecation(d)}
}

func (g group) Add(method, path string, h adaptertest.Handler, m ...adaptertest.Middleware) {
	g.g.Add(method, path, handler(h), middlewares(m...)...)
}

func (g group) AddNamed(name, method, path string, h adaptertest.Handler) {
	g.g.Add(method, path, handler(h)).Name = name
}

type ctx struct{ c echo.Context }

func (c ctx) Request() *http.Request                { return c.c.Request() }
func (c ctx) Writer() http.ResponseWriter           { return c.c.Response() }
func (c ctx) Path() string                          { return c.c.Path() }
func (c ctx) SetRequest(r *http.Request)            { c.c.SetRequest(r) }
func (c ctx) QueryParam(name string) string         { return c.c.QueryParam(name) }
func (c ctx) Bind(target any) error                 { return c.c.Bind(target) }
func (c ctx) JSON(status int, body any) error       { return c.c.JSON(status, body) }
func (c ctx) JSONPretty(status int, body any) error { return c.c.JSONPretty(status, body, " ") }
func (c ctx) XML(status int, body any) error        { return c.c.XML(status, body) }
func (c ctx) String(status int, body string) error  { return c.c.String(status, body) }
func (c ctx) Fail(status int) error                 { return echo.NewHTTPError(status, "") }
func (c ctx) Result() negotiate.Result              { return echoadapter.Result(c.c) }
func (c ctx) Context() context.Context              { return echoadapter.Context(c.c) }

func (c ctx) URL(name string, params ...string) (*url.URL, error) {
	return echoadapter.URL(c.c, name, params...)
}

func (c ctx) RawWriter() http.ResponseWriter { return c.c.Response().Writer }
func (c ctx) Before(hook func())             { c.c.Response().Before(hook) }

func (c ctx) Forward(path string) error {
	c.c.Echo().Router().Find(c.Request().Method, path, c.c)
	return c.c.Handler()(c.c)
}

func (c ctx) HideWriter() {
	c.c.Response().Writer = struct{ http.ResponseWriter }{c.c.Response().Writer}
}

func (c ctx) Params() map[string]string {
	params := map[string]string{}
	for _, name := range c.c.ParamNames() {
		params[name] = c.c.Param(name)
	}
	return params
}

func (c ctx) SetParam(name, value string) {
	names, values := slices.Clone(c.c.ParamNames()), slices.Clone(c.c.ParamValues())
	if i := slices.Index(names, name); i >= 0 {
		values[i] = value
	} else {
		names, values = append(names, name), append(values, value)
	}
	c.c.SetParamNames(names...)
	c.c.SetParamValues(values...)
}
