package echoadapter

// Making Echo know of an API's routes.

import (
	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
)

// An api is what the groups of one Mount share.
type api struct {
	*app
	group  *echo.Group
	host   string
	router *router
	table  *routes.Table
}

func newAPI(e *echo.Echo, group *echo.Group, n *negotiate.Negotiator) *api {
	host, prefix, _ := inspect(e, group)
	a := &api{app: appOf(e), group: group, host: host}
	a.router = a.watch(host)
	a.table = routes.New(a.router.routes, n, prefix)
	return a
}

// register returns the handler's entry in Echo's list of routes.
func (a *api) register(reg routes.Registration, handler echo.HandlerFunc) (*echo.Route, error) {
	a.prepare()
	_, _, guards := inspect(a.echo, a.group)
	native := &endpoint{handler: handler}
	reg.Guards, reg.Native = len(guards), native
	err := a.table.Register(reg, func(l routes.Listing) error {
		native.enter = enter(l.Handler, guards)
		native.listed = a.newListEntry()
		*native.listed = echo.Route{Method: reg.Method, Path: l.Path, Name: reg.HandlerName}
		if l.Unlisted != "" {
			a.router.echo.Add(reg.Method, l.Unlisted, native.enter)
		}
		if l.IsFree && !l.IsListed {
			a.router.echo.Add(reg.Method, l.Path, native.enter)
		}
		a.announce(native, guards)
		return nil
	})
	return native.listed, err
}

// announce tells the app's hook of a route. The handler that it gets picks the version,
// so that a hook which adds it again, for HEAD say, does not serve one version to all.
func (a *api) announce(native *endpoint, guards []echo.MiddlewareFunc) {
	if hook := a.echo.OnAddRouteHandler; hook != nil {
		a.announced = *native.listed
		defer func() { a.announced = echo.Route{} }()
		hook(a.host, *native.listed, native.enter, guards)
	}
}
