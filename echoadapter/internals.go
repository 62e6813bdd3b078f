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

// middlewareOf returns the list that Use appends to. The route must be settled after
// every Pre and before every Use, whatever the order of those calls, and Echo v4 has
// no public way to the head of the list.
func middlewareOf(e *echo.Echo) *[]echo.MiddlewareFunc {
	field := reflect.ValueOf(e).Elem().FieldByName("middleware")
	if !field.IsValid() || field.Type() != reflect.TypeFor[[]echo.MiddlewareFunc]() {
		panic("apiver: Echo " + echo.Version + " keeps its middleware in a way that is not known here; upgrade apiver, or use Echo v4.16.6")
	}
	return (*[]echo.MiddlewareFunc)(field.Addr().UnsafePointer())
}

// An enquiry is the context with which a step is asked for its app.
type enquiry struct {
	echo.Context
	answer *app
}

// appOf returns what all APIs of e share. Echo has no place to keep that, and a map
// of our own would be global, so it is found through its step in the list.
func appOf(e *echo.Echo) *app {
	list := middlewareOf(e)
	var none *app
	// All values of one method share their code, and no other function does.
	if len(*list) > 0 && reflect.ValueOf((*list)[0]).Pointer() == reflect.ValueOf(none.step).Pointer() {
		var asked enquiry
		_ = (*list)[0](nil)(&asked) // an enquiry has no error
		return asked.answer
	}
	a := &app{echo: e, middleware: list}
	*list = slices.Insert(*list, 0, a.step)
	return a
}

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
		if router.Find(route.Method, path, c); c.Path() == route.Path && c.Get(echo.ContextKeyHeaderAllow) == nil {
			return c.Handler()
		}
	}
	return nil
}

// newListEntry gets an entry into the list that Routes and Reverse read. Echo keeps
// one for each method and path, yet every version's handler can have a name. So it is
// made for a not-found route at a path that no client uses, for the caller to rewrite.
// The text after that path's wildcard tells the entries apart, and adds nothing to the tree.
func (a *api) newListEntry(claim *routes.Claim) *echo.Route {
	hook := a.echo.OnAddRouteHandler
	a.echo.OnAddRouteHandler = nil
	defer func() { a.echo.OnAddRouteHandler = hook }()
	return a.group.RouteNotFound(a.router.routes.UnusedPath(claim), echo.NotFoundHandler)
}
