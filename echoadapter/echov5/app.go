package echov5

// What the APIs of one Echo share: a step ahead of all middleware that settles the
// route, and the knowledge of the plain routes that it needs.

import (
	"net/http"
	"slices"
	"sync"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate/migrate"
)

type app struct {
	echo       *echo.Echo
	runMatched echo.HandlerFunc
	started    sync.Once
	testLock   sync.Mutex
	migrates   bool // some API does
	negotiates bool // through Middleware
	// migrating are the tables of the Middleware that has changes.
	migrating []*routes.Table
	hasGate   bool

	routes *routes.Router // nil until there is an API
	traits routerTraits
	// nextHook is the add-route hook that ours has replaced, and announced the method and
	// path of the versioned route that it is being told of.
	nextHook  func(echo.Route) error
	announced [2]string
}

// An endpoint is the handler of a plain route, or one of a versioned route.
type endpoint struct {
	info echo.RouteInfo
	// handler has all the middleware of its route and groups, but not the mount's.
	handler echo.HandlerFunc
	forHead echo.HandlerFunc // a GET handler as AutoHandleHEAD runs it; else nil
	// enter leads to a versioned route's handlers, through the mount's middleware.
	enter echo.HandlerFunc
}

// Name implements [routes.Native].
func (e *endpoint) Name() string { return e.info.Name }

func endpointOf(e *routes.Endpoint) *endpoint {
	native, _ := e.Native.(*endpoint)
	return native
}

// start waits for the first request, because an app may go on setting Echo up after
// the API is made. Every request passes it before any handler reads those settings.
func (a *app) start() {
	wrapBinder(a.echo)
	wrapSerializer(a.echo, a.migrates)
	if a.routes != nil {
		a.learnPlainRoutes() // in case the app has replaced our hook
		a.routes.Check()
	}
	if a.migrating != nil {
		var listed []history.Route
		for _, route := range a.echo.Router().Routes() {
			listed = append(listed, history.Route{Method: tableMethod(route.Method), Path: route.Path})
		}
		routes.CheckPlain(a.migrating, listed, a.warn)
	}
}

// watch learns the plain routes that Echo has, and from now on those that it gets.
func (a *app) watch() {
	if a.routes == nil {
		a.traits = probeRouter(a.echo)
		a.traits.options.Warn = a.warn
		a.traits.options.IsRemoved = func(plain *routes.Endpoint) bool { return a.isRemoved(&endpointOf(plain).info) }
		a.routes = routes.NewRouter(a.traits.options)
		a.nextHook, a.echo.OnAddRoute = a.echo.OnAddRoute, a.onAddRoute
	}
	a.learnPlainRoutes()
}

func (a *app) onAddRoute(route echo.Route) error {
	if a.nextHook != nil {
		if err := a.nextHook(route); err != nil {
			return err
		}
	}
	if a.announced == [2]string{route.Method, route.Path} {
		return nil
	}
	return a.addPlain(route)
}

func (a *app) warn(message string) { a.echo.Logger.Warn(message) }

func (a *app) learnPlainRoutes() {
	for _, info := range a.echo.Router().Routes() {
		if !a.routes.Knows(tableMethod(info.Method), info.Path) {
			info.Path = pattern.WithLeadingSlash(info.Path)
			// It replaces no versioned route, or it would be known.
			_ = a.addPlain(echo.Route{Method: info.Method, Path: info.Path, Name: info.Name, Handler: handlerOf(a.echo, &info)})
		}
	}
}

// addPlain records a plain route. Its handler is asked of Echo each time, as the app may
// replace it unseen. The one given serves if other routes hide it, and our hook would know.
func (a *app) addPlain(route echo.Route) error {
	path := pattern.WithLeadingSlash(route.Path)
	native := &endpoint{info: echo.RouteInfo{Name: route.Name, Method: route.Method, Path: path, Parameters: pattern.Parse(path).Names()}}
	if route.Handler == nil {
		route.Handler = a.traits.notFound
	}
	given := sync.OnceValue(func() echo.HandlerFunc { return routes.Chain(route.Handler, route.Middlewares) })
	native.handler = func(c *echo.Context) error {
		if current := handlerOf(a.echo, &native.info); current != nil {
			return current(c)
		}
		if routes.IsSameFunc(a.echo.OnAddRoute, a.onAddRoute) && !a.isRemoved(&native.info) {
			return given()(c)
		}
		return a.traits.notFound(c)
	}
	a.addHead(native)
	return a.routes.AddPlain(tableMethod(route.Method), path, route.Name, native)
}

func (a *app) isRemoved(info *echo.RouteInfo) bool {
	return handlerOf(a.echo, info) == nil && !slices.ContainsFunc(a.echo.Router().Routes(), func(listed echo.RouteInfo) bool {
		return listed.Method == info.Method && pattern.WithLeadingSlash(listed.Path) == info.Path
	})
}

func (a *app) addHead(native *endpoint) {
	if native.info.Method == http.MethodGet && a.traits.options.HeadFallsBackToGet {
		native.forHead = withoutBody(a.echo, native.handler)
	}
}

func (e *endpoint) handlerFor(r *http.Request) echo.HandlerFunc {
	if e.forHead != nil && r.Method == http.MethodHead {
		return e.forHead
	}
	return e.handler
}

func tableMethod(method string) string {
	if method == echo.RouteAny {
		return pattern.AnyMethod
	}
	return method
}

func (a *app) migrate(table *routes.Table, changes *migrate.Changes) {
	table.Migrate(changes, a.warn)
	a.migrates = true
}

// wrapForTest does what the first request would. Parallel tests may share the Echo.
func (a *app) wrapForTest(e *echo.Echo) {
	a.testLock.Lock()
	defer a.testLock.Unlock()
	wrapBinder(e)
	wrapSerializer(e, a.migrates)
}
