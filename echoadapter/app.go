package echoadapter

// What the APIs of one Echo share: a step ahead of all middleware that settles the
// route, and the knowledge of the plain routes that it needs.

import (
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate/migrate"
)

type app struct {
	echo       *echo.Echo
	middleware *[]echo.MiddlewareFunc // Echo's, with step first
	routers    []*router
	started    sync.Once
	testLock   sync.Mutex
	migrates   bool // some API does

	hasMiddleware bool // of this package
	// announced is the versioned route that the add-route hook is being told of.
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

func (a *app) step(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if asked, ok := c.(*enquiry); ok {
			asked.answer = a
			return nil
		}
		a.started.Do(a.start)
		startClean(c)
		if a.hasMiddleware {
			c.Set(headerKey, c.Response().Header())
		}
		r := a.routerOf(c.Request().Host)
		if r == nil {
			return next(c)
		}
		var d routes.Decision
		r.routes.Settle(&d, c, c.Path())
		if d.Action == routes.Leave {
			return next(c)
		}
		if d.Exchange != nil {
			d.Exchange.Answer.Outer = c.Response().Header()
		}
		if d.IsEchosMatch {
			c.Set(exchangeKey, d.Exchange)
			return next(c)
		}
		return routes.Chain(setRoute(c, &d), (*a.middleware)[1:])(c)
	}
}

// start waits for the first request, because an app may go on setting Echo up after
// the API is made. Every request passes it before any handler reads those settings.
func (a *app) start() {
	wrapBinder(a.echo)
	wrapSerializer(a.echo, a.migrates)
	for _, r := range a.routers {
		a.learnPlainRoutes(r) // in case the app has replaced our hook
		r.routes.CheckRivals()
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
	r := a.routerOf(host)
	if r == nil {
		r = &router{echo: a.echoRouterOf(host), routes: routes.NewRouter(routes.Options{Warn: a.warn})}
		a.routers = append(a.routers, r)
		next := a.echo.OnAddRouteHandler
		a.echo.OnAddRouteHandler = func(host string, route echo.Route, handler echo.HandlerFunc, middleware []echo.MiddlewareFunc) {
			if a.echoRouterOf(host) == r.echo && route != a.announced {
				r.addPlain(&route, behind(handler, middleware))
			}
			if next != nil {
				next(host, route, handler, middleware)
			}
		}
	}
	a.learnPlainRoutes(r)
	return r
}

// warn prints at every log level, as Echo's default one hides warnings.
func (a *app) warn(message string) { a.echo.Logger.Print(message) }

func (a *app) learnPlainRoutes(r *router) {
	for _, route := range r.echo.Routes() {
		if r.routes.Knows(route.Method, route.Path) {
			continue
		}
		handler := handlerOf(a.echo, r.echo, route)
		if handler == nil { // other routes hide it, which later ones may change
			handler = func(c echo.Context) error {
				if found := handlerOf(a.echo, r.echo, route); found != nil {
					return found(c)
				}
				return echo.NotFoundHandler(c)
			}
		}
		r.addPlain(route, handler)
	}
}

func (r *router) addPlain(route *echo.Route, handler echo.HandlerFunc) {
	if err := r.routes.AddPlain(route.Method, route.Path, &endpoint{handler: handler, listed: route}); err != nil {
		panic(err)
	}
}

func (a *app) migrate(table *routes.Table, changes *migrate.Changes) {
	if warning := table.Migrate(changes); warning != "" {
		a.warn(warning)
	}
	a.migrates = true
}

// wrapForTest does what the first request would. Parallel tests may share the Echo.
func (a *app) wrapForTest(e *echo.Echo) {
	a.testLock.Lock()
	defer a.testLock.Unlock()
	wrapBinder(e)
	wrapSerializer(e, a.migrates)
}

// startClean drops what an earlier pass through routing has left, as when Pre calls next again.
func startClean(c echo.Context) {
	if x := routedOf(c); x != nil {
		x.Answer.Withdraw()
		c.Set(exchangeKey, nil)
	}
	// One that has not ended is of middleware in Pre, which this pass runs inside.
	if x, _ := c.Get(negotiatedKey).(*routes.Exchange); x != nil && x.Answer.HasEnded() {
		x.Answer.Withdraw()
		c.Set(negotiatedKey, nil)
	}
}
