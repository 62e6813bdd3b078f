package echoadapter

// Putting an API's routes into Echo's router.

import (
	"maps"
	"net/http"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
)

// An api is what the groups of one Mount share.
type api struct {
	echo     *echo.Echo
	group    *echo.Group
	host     string
	guards   []echo.MiddlewareFunc // the group's
	table    *routes.Table
	handlers []echo.HandlerFunc // by claim, each behind its middleware
}

// A registrar is the table's [routes.Router] for one registration.
type registrar struct {
	*api
	listed *echo.Route // made by AddRoute, if the claim is its route's first
}

func newAPI(e *echo.Echo, group *echo.Group, n *negotiate.Negotiator) *api {
	a := &api{echo: e, group: group}
	a.table = routes.New(n, routes.Mount{Prefix: a.inspectGroup()})
	a.watchRouter()
	wrapBinder(e)
	return a
}

// inspectGroup learns the group's host, middleware and prefix. Echo tells them
// only to the hook of a route being added, so one is added to a stand-in router.
func (a *api) inspectGroup() (prefix string) {
	routers, hook := a.echo.Routers(), a.echo.OnAddRouteHandler
	saved, standIn := maps.Clone(routers), echo.NewRouter(a.echo)
	defer func() {
		delete(routers, "")
		maps.Copy(routers, saved)
		a.echo.OnAddRouteHandler = hook
	}()
	routers[""] = standIn
	for host := range saved {
		routers[host] = standIn
	}
	a.echo.OnAddRouteHandler = func(host string, _ echo.Route, _ echo.HandlerFunc, middleware []echo.MiddlewareFunc) {
		a.host, a.guards = host, middleware
	}
	route := a.group.Add(http.MethodGet, "/", echo.NotFoundHandler)
	if len(standIn.Routes()) == 0 {
		panic("apiver: the group given to Mount belongs to another Echo; pass the Echo that made it")
	}
	return strings.TrimSuffix(route.Path, "/")
}

func (a *api) countGuards() int {
	a.inspectGroup()
	return len(a.guards)
}

func (a *api) router() *echo.Router {
	if router, ok := a.echo.Routers()[a.host]; ok {
		return router
	}
	return a.echo.Router()
}

// watchRouter shows the table every route that the router has or gets.
func (a *api) watchRouter() {
	observe := func(route echo.Route) {
		if err := a.table.Observe(route.Method, route.Path); err != nil {
			panic(err)
		}
	}
	for _, route := range a.router().Routes() {
		observe(*route)
	}
	next := a.echo.OnAddRouteHandler
	a.echo.OnAddRouteHandler = func(host string, route echo.Route, handler echo.HandlerFunc, middleware []echo.MiddlewareFunc) {
		if host == a.host {
			observe(route)
		}
		if next != nil {
			next(host, route, handler, middleware)
		}
	}
}

// AddRoute implements [routes.Router].
func (r *registrar) AddRoute(route *routes.Route, claim *routes.Claim) error {
	a := r.api
	r.listed = a.group.Add(claim.Method, claim.PathInMount, func(c echo.Context) error { return a.dispatch(c, route) })
	return nil
}

// AddGate implements [routes.Router]. A gate is not added through the group, as a
// request on a detour may come to a route that runs the group's middleware itself.
func (a *api) AddGate(gate routes.Gate) error {
	guarded := routes.Chain(echo.HandlerFunc(func(c echo.Context) error { return a.dispatch(c, nil) }), a.guards)
	handler := func(c echo.Context) error {
		if detour, ok := a.table.Detour(gate, c.Request()); ok {
			return a.takeDetour(c, detour)
		}
		return guarded(c)
	}
	if hook := a.echo.OnAddRouteHandler; hook != nil {
		hook(a.host, echo.Route{Method: echo.RouteNotFound, Path: gate.Path}, handler, nil)
	}
	a.router().Add(echo.RouteNotFound, gate.Path, handler)
	return nil
}

// keep stores a claim's handler and returns its entry in Echo's list of routes.
func (r *registrar) keep(claim *routes.Claim, handler echo.HandlerFunc, name string) *echo.Route {
	route := r.listed
	if route == nil {
		route = r.newListEntry(claim)
	}
	*route = echo.Route{Method: claim.Method, Path: r.table.ListedPath(claim), Name: name}
	claim.Name = &route.Name
	r.handlers = append(r.handlers, handler)
	return route
}

// newListEntry gets a further entry into the list that Routes and Reverse read.
// Echo keeps one for each method and path, yet every version's handler can have a
// name. So the entry is made for a not-found route at a path that no client uses.
func (a *api) newListEntry(claim *routes.Claim) *echo.Route {
	hook := a.echo.OnAddRouteHandler
	a.echo.OnAddRouteHandler = nil
	defer func() { a.echo.OnAddRouteHandler = hook }()
	// Text after the wildcard tells the entries apart, and adds nothing to the tree.
	return a.group.RouteNotFound(a.table.UnusedPath()+strconv.Itoa(claim.ID), echo.NotFoundHandler)
}
