package echov5

// What the APIs of one Echo share: a step ahead of all middleware that settles the
// route, and the knowledge of the plain routes that it needs.

import (
	"net/http"
	"slices"
	"sync"

	"github.com/labstack/echo/v5"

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

	routes *routes.Router // nil until there is an API
	traits routerTraits
	// announced is the method and path of the versioned route that the add-route hook
	// is being told of.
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

// settle returns the handler that settles the route, then runs Echo's middleware.
func (a *app) settle(middleware []echo.MiddlewareFunc) echo.HandlerFunc {
	chain := routes.Chain(echo.HandlerFunc(a.runSettled), middleware)
	return func(c *echo.Context) error {
		a.started.Do(a.start)
		startClean(c)
		if a.routes == nil {
			return chain(c)
		}
		var d routes.Decision
		a.routes.Settle(&d, c, c.Path())
		if d.Action == routes.Leave {
			return chain(c)
		}
		handler := a.setRoute(c, &d)
		if len(middleware) == 0 {
			return handler(c)
		}
		c.Set(handlerKey, handler)
		return chain(c)
	}
}

func (a *app) runSettled(c *echo.Context) error {
	if handler, ok := c.Get(handlerKey).(echo.HandlerFunc); ok {
		return handler(c)
	}
	return a.runMatched(c)
}

// start waits for the first request, because an app may go on setting Echo up after
// the API is made. Every request passes it before any handler reads those settings.
func (a *app) start() {
	wrapBinder(a.echo)
	wrapSerializer(a.echo, a.migrates)
	if a.routes != nil {
		a.learnPlainRoutes() // in case the app has replaced our hook
		a.routes.CheckRivals()
	}
}

// watch learns the plain routes that Echo has, and from now on those that it gets.
func (a *app) watch() {
	if a.routes == nil {
		a.traits = probeRouter(a.echo)
		a.traits.options.Warn = a.warn
		a.routes = routes.NewRouter(a.traits.options)
		next := a.echo.OnAddRoute
		a.echo.OnAddRoute = func(route echo.Route) error {
			if next != nil {
				if err := next(route); err != nil {
					return err
				}
			}
			if a.announced == [2]string{route.Method, route.Path} {
				return nil
			}
			return a.addPlain(route)
		}
	}
	a.learnPlainRoutes()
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

func (a *app) addPlain(route echo.Route) error {
	path := pattern.WithLeadingSlash(route.Path)
	native := &endpoint{info: echo.RouteInfo{Name: route.Name, Method: route.Method, Path: path, Parameters: pattern.Parse(path).Names()}}
	if route.Handler == nil {
		route.Handler = a.traits.notFound
	}
	// Echo's own is used wherever it can be found, so this one is seldom built.
	chain := sync.OnceValue(func() echo.HandlerFunc { return routes.Chain(route.Handler, route.Middlewares) })
	native.handler = func(c *echo.Context) error {
		if handler := handlerOf(a.echo, &native.info); handler != nil {
			return handler(c)
		}
		if slices.ContainsFunc(a.echo.Router().Routes(), func(listed echo.RouteInfo) bool {
			return listed.Method == route.Method && pattern.WithLeadingSlash(listed.Path) == path
		}) {
			return chain()(c)
		}
		return a.traits.notFound(c) // it has been removed
	}
	a.addHead(native)
	return a.routes.AddPlain(tableMethod(route.Method), path, native)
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
		return routes.AnyMethod
	}
	return method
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
func startClean(c *echo.Context) {
	if x := routedOf(c); x != nil {
		x.Answer.Withdraw()
		c.Set(exchangeKey, nil)
	}
	// One that has not ended is of middleware in Pre, which this pass runs inside.
	if x, _ := c.Get(negotiatedKey).(*routes.Exchange); x != nil && x.Answer.HasEnded() {
		x.Answer.Withdraw()
		c.Set(negotiatedKey, nil)
	}
	if c.Get(handlerKey) != nil {
		c.Set(handlerKey, nil)
	}
}
