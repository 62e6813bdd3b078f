package echov5

// Putting an API's routes into Echo's router.

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
)

// An api is what the groups of one Mount share.
type api struct {
	echo      *echo.Echo
	group     *echo.Group
	guards    []echo.MiddlewareFunc // the group's
	router    routerTraits
	table     *routes.Table
	endpoints []*endpoint // by claim
}

// A registrar is the table's [routes.Router] for one registration.
type registrar struct {
	*api
	name     string
	isListed bool // by AddRoute, if the claim is its route's first
}

type endpoint struct {
	info    echo.RouteInfo
	handler echo.HandlerFunc // behind its middleware
	forHead echo.HandlerFunc // a GET handler as AutoHandleHEAD runs it; else nil
}

func newAPI(e *echo.Echo, group *echo.Group, n *negotiate.Negotiator) *api {
	a := &api{echo: e, group: group, router: probeRouter(e)}
	mount := a.router.options
	mount.Prefix = a.inspectGroup()
	a.table = routes.New(n, mount)
	a.watchRouter()
	wrapBinder(e)
	return a
}

// inspectGroup learns the group's middleware and prefix. Echo tells them only to
// the hook of a route being added, so one is offered, and the hook declines it.
func (a *api) inspectGroup() (prefix string) {
	hook, declined := a.echo.OnAddRoute, errors.New("declined")
	defer func() { a.echo.OnAddRoute = hook }()
	a.echo.OnAddRoute = func(route echo.Route) error {
		prefix, a.guards = route.Path, route.Middlewares
		return declined
	}
	if _, err := a.group.AddRoute(echo.Route{Method: http.MethodGet}); !errors.Is(err, declined) {
		panic("apiver: the group given to Mount belongs to another Echo; pass the Echo that made it")
	}
	if prefix != "" && !strings.HasPrefix(prefix, "/") {
		return "/" + prefix // as the router will
	}
	return prefix
}

func (a *api) countGuards() int {
	a.inspectGroup()
	return len(a.guards)
}

// watchRouter shows the table every route that the router has or gets.
func (a *api) watchRouter() {
	for _, route := range a.echo.Router().Routes() {
		_ = a.table.Observe(tableMethod(route.Method), route.Path) // an empty table has nothing to lose
	}
	next := a.echo.OnAddRoute
	a.echo.OnAddRoute = func(route echo.Route) error {
		if err := a.table.Observe(tableMethod(route.Method), route.Path); err != nil || next == nil {
			return err
		}
		return next(route)
	}
}

func tableMethod(method string) string {
	if method == echo.RouteAny {
		return routes.AnyMethod
	}
	return method
}

func echoMethod(method string) string {
	if method == routes.AnyMethod {
		return echo.RouteAny
	}
	return method
}

// AddRoute implements [routes.Router].
func (r *registrar) AddRoute(route *routes.Route, claim *routes.Claim) error {
	a := r.api
	_, err := a.group.AddRoute(echo.Route{
		Method:  echoMethod(claim.Method),
		Path:    claim.PathInMount,
		Name:    r.name,
		Handler: func(c *echo.Context) error { return a.dispatch(c, route) },
	})
	r.isListed = err == nil
	return err
}

// AddGate implements [routes.Router]. A gate is not added through the group, as a
// request on a detour may come to a route that runs the group's middleware itself.
func (a *api) AddGate(gate routes.Gate) error {
	guarded := routes.Chain(echo.HandlerFunc(func(c *echo.Context) error { return a.dispatch(c, nil) }), a.guards)
	_, err := a.echo.AddRoute(echo.Route{Method: echo.RouteNotFound, Path: gate.Path, Handler: func(c *echo.Context) error {
		if detour, ok := a.table.Detour(gate, c.Request()); ok {
			return a.takeDetour(c, detour)
		}
		return guarded(c)
	}})
	return err
}

// keep stores a claim's handler and returns its entry in Echo's list of routes.
func (r *registrar) keep(claim *routes.Claim, handler echo.HandlerFunc, route echo.Route) echo.RouteInfo {
	kept := &endpoint{
		info:    echo.RouteInfo{Name: route.Name, Method: route.Method, Path: claim.Path, Parameters: claim.ParamNames},
		handler: handler,
	}
	claim.Name = &kept.info.Name
	if claim.Method == http.MethodGet && r.router.options.HeadFallsBackToGet {
		kept.forHead = withoutBody(r.echo, handler)
	}
	r.endpoints = append(r.endpoints, kept)

	route.Path = r.table.ListedPath(claim)
	info := route.ToRouteInfo(pattern.Parse(route.Path).Names())
	if !r.isListed && (route.Name != "" || route.Path != claim.Path) {
		r.list(info)
	}
	return info
}

// list gets a further entry into the list that Routes returns. Echo keeps one for
// each method and path, yet every version's handler can have a name. So the entry
// is made for a not-found route at a path that no client uses, then rewritten.
// That cannot be done if the router hands out copies of its list.
func (a *api) list(info echo.RouteInfo) {
	if !a.router.sharesList {
		return
	}
	router := a.echo.Router()
	added, err := router.Add(echo.Route{Method: echo.RouteNotFound, Path: a.table.UnusedPath()})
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
