package echoadapter

// What the APIs of one Echo share: a step ahead of all middleware that settles the
// route, and the knowledge of the plain routes that it needs.

import (
	"maps"
	"reflect"
	"slices"
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate/migrate"
)

type app struct {
	echo *echo.Echo
	// list is Echo's middleware, with the step first, and middleware what has been moved
	// out of it. pre is Echo's list for Pre, only to be read.
	list         *[]echo.MiddlewareFunc
	middleware   []echo.MiddlewareFunc
	pre          reflect.Value
	serveMatched echo.HandlerFunc
	hasGate      bool

	routers  []*router
	started  sync.Once
	testLock sync.Mutex
	migrates bool // some API does
	// negotiating is one that Middleware has returned, or nil.
	negotiating echo.MiddlewareFunc
	// migrating are the tables of the Middleware that has changes.
	migrating []*routes.Table

	// nextHook is the add-route hook that ours has replaced, and announced the versioned
	// route that it is being told of.
	nextHook  func(string, echo.Route, echo.HandlerFunc, []echo.MiddlewareFunc)
	announced echo.Route
}

// A router is one of Echo's that holds an API: the default one, or a host's.
type router struct {
	echo   *echo.Router
	routes *routes.Router
}

// An endpoint is the handler of a plain route, or one of a versioned route.
type endpoint struct {
	// handler has all the middleware of its route and groups, but not the mount's.
	handler echo.HandlerFunc
	// enter leads to a versioned route's handlers, through the mount's middleware.
	enter  echo.HandlerFunc
	listed *echo.Route
}

// Name implements [routes.Native].
func (e *endpoint) Name() string { return e.listed.Name }

func endpointOf(e *routes.Endpoint) *endpoint {
	native, _ := e.Native.(*endpoint)
	return native
}

// behind puts a handler behind middleware as Echo v4 does: anew for each request, so
// that what a middleware's outer function declares belongs to that request.
func behind(handler echo.HandlerFunc, middleware []echo.MiddlewareFunc) echo.HandlerFunc {
	if len(middleware) == 0 {
		return handler
	}
	return func(c echo.Context) error { return routes.Chain(handler, middleware)(c) }
}

// start waits for the first request, because an app may go on setting Echo up after
// the API is made. Every request passes it before any handler reads those settings.
func (a *app) start() {
	wrapBinder(a.echo)
	if a.migrates {
		wrapSerializer(a.echo, true)
	}
	for _, r := range a.routers {
		a.learnPlainRoutes(r) // in case the app has replaced our hook
		r.routes.Check()
	}
	if a.migrating != nil {
		var listed []history.Route
		for _, router := range append(slices.Collect(maps.Values(a.echo.Routers())), a.echo.Router()) {
			for _, route := range router.Routes() {
				listed = append(listed, history.Route{Method: route.Method, Path: route.Path})
			}
		}
		routes.CheckPlain(a.migrating, listed, a.warn)
	}
}

func (a *app) echoRouterOf(host string) *echo.Router {
	if routers := a.echo.Routers(); len(routers) > 0 && routers[host] != nil {
		return routers[host]
	}
	return a.echo.Router()
}

func (a *app) routerOf(host string) *router {
	wanted := a.echoRouterOf(host)
	for _, r := range a.routers {
		if r.echo == wanted {
			return r
		}
	}
	return nil
}

// watch returns a host's router, which from now on learns of every plain route.
func (a *app) watch(host string) *router {
	if len(a.routers) == 0 {
		a.nextHook, a.echo.OnAddRouteHandler = a.echo.OnAddRouteHandler, a.onAddRoute
	}
	r := a.routerOf(host)
	if r == nil {
		r = &router{echo: a.echoRouterOf(host), routes: routes.NewRouter(routes.Options{Warn: a.warn})}
		a.routers = append(a.routers, r)
	}
	a.learnPlainRoutes(r)
	return r
}

func (a *app) onAddRoute(host string, route echo.Route, handler echo.HandlerFunc, middleware []echo.MiddlewareFunc) {
	a.prepare()
	if r := a.routerOf(host); r != nil && route != a.announced {
		a.addPlain(r, &route, behind(handler, middleware))
	}
	if a.nextHook != nil {
		a.nextHook(host, route, handler, middleware)
	}
}

// warn prints at every log level, as Echo's default one hides warnings.
func (a *app) warn(message string) { a.echo.Logger.Print(message) }

func (a *app) learnPlainRoutes(r *router) {
	for _, route := range r.echo.Routes() {
		if !r.routes.Knows(route.Method, route.Path) {
			a.addPlain(r, route, handlerOf(a.echo, r.echo, route))
		}
	}
}

// addPlain records a plain route. Its handler is asked of Echo each time, as the app may
// replace it unseen. The one given serves if other routes hide it, and our hook would know.
func (a *app) addPlain(r *router, route *echo.Route, given echo.HandlerFunc) {
	handler := func(c echo.Context) error {
		if current := handlerOf(a.echo, r.echo, route); current != nil {
			return current(c)
		}
		if given != nil && routes.IsSameFunc(a.echo.OnAddRouteHandler, a.onAddRoute) {
			return given(c)
		}
		return echo.NotFoundHandler(c)
	}
	if err := r.routes.AddPlain(route.Method, route.Path, "", &endpoint{handler: handler, listed: route}); err != nil {
		panic(err)
	}
}

func (a *app) migrate(table *routes.Table, changes *migrate.Changes) {
	table.Migrate(changes, a.warn)
	a.migrates = true
	a.prepare()
}

// wrapForTest does what the first request would. Parallel tests may share the Echo.
func (a *app) wrapForTest(e *echo.Echo) {
	a.testLock.Lock()
	defer a.testLock.Unlock()
	wrapBinder(e)
	wrapSerializer(e, a.migrates)
}
