package echov5

// All that leans on how Echo v5 works inside, each with its reason. Check this file
// when Echo is upgraded.

import (
	"errors"
	"io/fs"
	"net/http"
	"net/url"
	"slices"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/routes"
)

// appOf returns what all APIs of e share. Echo has no place to keep that, and a map
// of our own would be global, so it is found through its step in the middleware list.
//
// The route must be settled after every Pre and before every Use, whatever the order
// of those calls. Echo cannot add at the head of the list, but it hands the list out.
func appOf(e *echo.Echo) *app {
	var none *app
	if list := e.Middlewares(); len(list) > 0 && routes.IsSameFunc(list[0], none.step) {
		enquiry := e.NewContext(nil, nil)
		_ = list[0](nil)(enquiry) // an enquiry has no error
		a, _ := enquiry.Get(handlerKey).(*app)
		return a
	}
	a := &app{echo: e}
	e.Use(func(last echo.HandlerFunc) echo.HandlerFunc {
		a.runMatched = last // the only way to the handler that the router has matched
		return last
	})
	list := e.Middlewares()
	copy(list[1:], list)
	list[0] = a.step
	e.Use() // builds the chain anew
	return a
}

// step is called whenever Echo builds its chain. The chain that it is offered ends in
// the matched handler, so it builds its own, which can end in the settled one.
func (a *app) step(next echo.HandlerFunc) echo.HandlerFunc {
	if next == nil {
		return func(enquiry *echo.Context) error {
			enquiry.Set(handlerKey, a)
			return nil
		}
	}
	pre := a.echo.PreMiddlewares()
	if len(pre) > 0 && !a.hasGate {
		pre[0], a.hasGate = a.afterStart(pre[0]), true // Echo builds that chain next
	}
	return a.serve(a.echo.Middlewares()[1:], len(pre) > 0)
}

// afterStart holds the first Pre back until [app.start] is done. It can refuse a request,
// and so read the serializer, while the first request wraps that.
func (a *app) afterStart(first echo.MiddlewareFunc) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		handler := first(next)
		return func(c *echo.Context) error {
			a.started.Do(a.start)
			return handler(c)
		}
	}
}

// offer returns the route that add gives to Echo, and keeps it from the router. Echo
// tells some things only to the hook of a route being added.
func offer(e *echo.Echo, add func()) (offered echo.Route, ok bool) {
	hook, declined := e.OnAddRoute, errors.New("declined")
	defer func() {
		e.OnAddRoute = hook
		if ok {
			_ = recover() // as some of Echo's methods report the hook's error
		}
	}()
	e.OnAddRoute = func(route echo.Route) error {
		offered, ok = route, true
		return declined
	}
	add()
	return offered, ok
}

// inspect learns a group's prefix and middleware.
func inspect(e *echo.Echo, group *echo.Group) (prefix string, middleware []echo.MiddlewareFunc) {
	route, ok := offer(e, func() { _, _ = group.AddRoute(echo.Route{Method: http.MethodGet}) })
	if !ok {
		panic("apiver: the group given to Mount belongs to another Echo; pass the Echo that made it")
	}
	if route.Path != "" {
		route.Path = pattern.WithLeadingSlash(route.Path) // as the router will
	}
	return route.Path, route.Middlewares
}

// staticHandler returns the handler of e.StaticFS, which depends on a private option.
func staticHandler(e *echo.Echo, filesystem fs.FS) echo.HandlerFunc {
	route, _ := offer(e, func() { e.StaticFS("/", filesystem) })
	return route.Handler
}

type routerTraits struct {
	options routes.Options
	// The router's own answers.
	notFound, methodNotAllowed, listMethods echo.HandlerFunc
	// sharesList is set if Routes returns the router's own slice.
	sharesList bool
}

func route(e *echo.Echo, method string, address *url.URL) (*echo.Context, echo.HandlerFunc) {
	c := e.NewContext(&http.Request{Method: method, URL: address}, nil)
	return c, e.Router().Route(c)
}

// probeRouter finds the router's options, which cannot be read back, by trial: a
// route is added at a path that no client uses, asked for, and removed.
func probeRouter(e *echo.Echo) routerTraits {
	const prefix, path = "/\x00probe/", "/\x00probe/*"
	notFound := func(*echo.Context) error { return echo.ErrNotFound }
	router := e.Router()
	if _, err := router.Add(echo.Route{Method: http.MethodGet, Path: path, Handler: notFound}); err != nil {
		panic("apiver: the router refuses a trial route, so its options cannot be found: " + err.Error())
	}
	// A router need not support Remove; the route then stays and answers 404.
	defer func() { _ = router.Remove(http.MethodGet, path) }()

	var traits routerTraits
	trial := &url.URL{Path: prefix + "decoded", RawPath: prefix + "%61"}
	c, _ := route(e, http.MethodGet, trial)
	traits.options.MatchesDecodedPath = c.Param("*") == "decoded"
	traits.options.UnescapesValues = c.Param("*") == "a"
	c, _ = route(e, http.MethodHead, trial)
	traits.options.HeadFallsBackToGet = c.RouteInfo().Method == http.MethodGet
	_, traits.methodNotAllowed = route(e, http.MethodPost, trial)
	_, traits.listMethods = route(e, http.MethodOptions, trial)
	_, traits.notFound = route(e, http.MethodGet, &url.URL{Path: "\x00"}) // every route starts with a slash
	first, second := router.Routes(), router.Routes()
	traits.sharesList = len(first) > 0 && len(second) > 0 && &first[0] == &second[0]
	return traits
}

// handlerOf returns the handler of a route, or nil if it is gone or others hide it.
// Echo has no way to ask for it but to route a path that fits.
func handlerOf(e *echo.Echo, info *echo.RouteInfo) echo.HandlerFunc {
	for path := range routes.SamplePaths(info.Path) {
		c, handler := route(e, info.Method, &url.URL{Path: path})
		if found := c.RouteInfo(); found.Method == info.Method && found.Path == info.Path {
			return handler
		}
	}
	return nil
}

// withoutBody wraps a GET handler as AutoHandleHEAD does. Echo does not export
// that wrapper, but any router with the option hands it out.
func withoutBody(e *echo.Echo, handler echo.HandlerFunc) echo.HandlerFunc {
	router := echo.NewRouter(echo.RouterConfig{AutoHandleHEAD: true})
	_, _ = router.Add(echo.Route{Method: http.MethodGet, Path: "/", Handler: handler}) // an empty router takes any route
	return router.Route(e.NewContext(&http.Request{Method: http.MethodHead, URL: &url.URL{Path: "/"}}, nil))
}

// addListEntry gets a further entry into the list that Routes returns. Echo keeps one
// for each method and path, yet every version's handler can have a name. So the entry
// is made for a not-found route at a path that no client uses, then rewritten.
func (a *app) addListEntry(info echo.RouteInfo) {
	if !a.traits.sharesList {
		return
	}
	router := a.echo.Router()
	added, err := router.Add(echo.Route{Method: echo.RouteNotFound, Path: a.routes.UnusedPath()})
	if err != nil {
		return
	}
	listed := router.Routes()
	for i, entry := range slices.Backward(listed) {
		if entry.Path == added.Path {
			listed[i] = info.Clone()
			return
		}
	}
}

// addUnlisted adds a route to the router and not to its list. A route replaces the
// entry with its method and path, so one is lent to it and taken back.
func (a *app) addUnlisted(route echo.Route) {
	if !a.traits.sharesList {
		return
	}
	if listed := a.echo.Router().Routes(); len(listed) > 0 {
		lent := listed[0]
		listed[0].Method, listed[0].Path = route.Method, route.Path
		_, _ = a.echo.Router().Add(route) // a strict router refuses, and only forwarding needs it
		listed[0] = lent
	}
}
