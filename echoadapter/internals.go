package echoadapter

// All that leans on how Echo v4 works inside, each with its reason. Check this file
// when Echo is upgraded.

import (
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/routes"
)

// fieldOf returns one of Echo's private lists of middleware. The route must be settled after
// every Pre and before every Use, whatever the order of those calls, and Echo v4 has no public
// way to the head of a list.
func fieldOf(e *echo.Echo, name string) reflect.Value {
	field := reflect.ValueOf(e).Elem().FieldByName(name)
	if !field.IsValid() || field.Type() != reflect.TypeFor[[]echo.MiddlewareFunc]() {
		panic("apiver: Echo " + echo.Version + " keeps its middleware in a way that is not known here; upgrade apiver, or use Echo v4.16.6")
	}
	return field
}

// An enquiry is the context with which a step is asked for its app.
type enquiry struct {
	echo.Context
	answer *app
}

// appOf returns what all APIs of e share. Echo has no place to keep that, and a map
// of our own would be global, so it is found through its step in the list.
func appOf(e *echo.Echo) *app {
	list := (*[]echo.MiddlewareFunc)(fieldOf(e, "middleware").Addr().UnsafePointer())
	var asked enquiry
	if len(*list) > 0 && routes.IsSameFunc((*list)[0], asked.answer.step) {
		_ = (*list)[0](nil)(&asked) // an enquiry has no error
	} else {
		a := &app{echo: e, list: list, pre: fieldOf(e, "premiddleware")}
		a.serveMatched = func(c echo.Context) error { return a.serve(c, c.Handler()) }
		*list = slices.Insert(*list, 0, a.step)
		asked.answer = a
	}
	asked.answer.prepare()
	return asked.answer
}

// step heads the list of middleware, from which Echo builds a chain for each request.
func (a *app) step(next echo.HandlerFunc) echo.HandlerFunc {
	switch {
	case next == nil:
		return func(c echo.Context) error {
			if asked, ok := c.(*enquiry); ok {
				asked.answer = a
			}
			return nil
		}
	case len(*a.list) == 1:
		return a.serveMatched
	default:
		return func(c echo.Context) error { return a.serve(c, next) }
	}
}

// prepare takes in how Echo has been set up so far. It is called whenever a route is added.
func (a *app) prepare() {
	// With the step alone in Echo's list, the chain is built once, when the route is settled.
	a.middleware = append(a.middleware, (*a.list)[1:]...)
	*a.list = (*a.list)[:1]

	// Pre can refuse a request, and so read the serializer, while the first one wraps it. So
	// Echo's own is wrapped now. Migrations need one that is set later wrapped too, and a Pre of
	// ours holds requests back for that: Echo calls every outer function before any handler.
	wrapSerializer(a.echo, false)
	needsGate := a.hasPre() || a.migrates
	if needsGate && !a.hasGate {
		a.hasGate = true
		a.echo.Pre(func(next echo.HandlerFunc) echo.HandlerFunc {
			a.started.Do(a.start)
			return next
		})
	}
}

// hasPre reports that code of the app's runs before the step.
func (a *app) hasPre() bool { return a.pre.Len() > 1 || a.pre.Len() == 1 && !a.hasGate }

// inspect learns a group's host, prefix and middleware. Echo tells them only to the
// hook of a route being added, so one is added to a stand-in router.
func inspect(e *echo.Echo, group *echo.Group) (host, prefix string, middleware []echo.MiddlewareFunc) {
	routers, hook := e.Routers(), e.OnAddRouteHandler
	saved, standIn := maps.Clone(routers), echo.NewRouter(e)
	defer func() {
		delete(routers, "")
		maps.Copy(routers, saved)
		e.OnAddRouteHandler = hook
	}()
	routers[""] = standIn
	for host := range saved {
		routers[host] = standIn
	}
	e.OnAddRouteHandler = func(h string, _ echo.Route, _ echo.HandlerFunc, m []echo.MiddlewareFunc) { host, middleware = h, m }
	route := group.Add(http.MethodGet, "/", echo.NotFoundHandler)
	if len(standIn.Routes()) == 0 {
		panic("apiver: the group given to Mount belongs to another Echo; pass the Echo that made it")
	}
	return host, strings.TrimSuffix(route.Path, "/"), middleware
}

// handlerOf returns the handler of a listed route, or nil. Echo has no way to ask for
// it but to route a path that fits.
func handlerOf(e *echo.Echo, router *echo.Router, route *echo.Route) echo.HandlerFunc {
	for path := range routes.SamplePaths(route.Path) {
		c := e.NewContext(nil, nil)
		router.Find(route.Method, path, c)
		if c.Path() == route.Path && c.Get(echo.ContextKeyHeaderAllow) == nil {
			return c.Handler()
		}
	}
	return nil
}

// newListEntry gets an entry into the list that Routes and Reverse read. Echo keeps
// one for each method and path, yet every version's handler can have a name. So it is
// made for a not-found route at a path that no client uses, for the caller to rewrite.
func (a *api) newListEntry() *echo.Route {
	hook := a.echo.OnAddRouteHandler
	a.echo.OnAddRouteHandler = nil
	defer func() { a.echo.OnAddRouteHandler = hook }()
	return a.group.RouteNotFound(a.router.routes.UnusedPath(), echo.NotFoundHandler)
}
