package echov5

// Making Echo know of an API's routes.

import (
	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
)

// An api is what the groups of one Mount share.
type api struct {
	*app
	group *echo.Group
	table *routes.Table
}

func newAPI(e *echo.Echo, group *echo.Group, n *negotiate.Negotiator) *api {
	prefix, _ := inspect(e, group)
	a := &api{app: appOf(e), group: group}
	a.watch()
	a.table = routes.New(a.routes, n, prefix)
	return a
}

// register returns the handler's entry in Echo's list of routes.
func (a *api) register(reg routes.Registration, route echo.Route) (listed echo.RouteInfo, err error) {
	_, guards := inspect(a.echo, a.group)
	native := &endpoint{handler: route.Handler}
	reg.Method, reg.Path, reg.Name = tableMethod(route.Method), route.Path, route.Name
	reg.Guards, reg.Native = len(guards), native
	err = a.table.Register(reg, func(l routes.Listing) error {
		native.info = echo.RouteInfo{Name: route.Name, Method: route.Method, Path: l.Handler.Path, Parameters: l.Handler.ParamNames}
		native.enter = a.enter(l.Handler, guards)
		a.addHead(native)
		held := echo.Route{Name: route.Name, Method: route.Method, Path: l.Path, Handler: native.enter}
		listed = held.ToRouteInfo(pattern.Parse(l.Path).Names())
		if err := a.announce(held, guards); err != nil {
			return err
		}
		return a.list(l, held, listed)
	})
	if err != nil {
		return echo.RouteInfo{}, err
	}
	return listed, nil
}

// announce tells the app's hook of a route. The handler that it gets picks the version,
// so that a hook which adds it again, for HEAD say, does not serve one version to all.
func (a *api) announce(route echo.Route, guards []echo.MiddlewareFunc) error {
	if a.echo.OnAddRoute == nil {
		return nil
	}
	a.announced = [2]string{route.Method, route.Path}
	defer func() { a.announced = [2]string{} }()
	route.Middlewares = guards
	return a.echo.OnAddRoute(route)
}

func (a *api) list(l routes.Listing, route echo.Route, info echo.RouteInfo) error {
	if l.IsFree && !l.IsListed {
		if _, err := a.echo.Router().Add(route); err != nil {
			return err
		}
	} else if route.Name != "" || !l.IsListed {
		a.addListEntry(info)
	}
	route.Path = l.Unlisted
	if route.Path != "" {
		a.addUnlisted(route)
	}
	return nil
}
