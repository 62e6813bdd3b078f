package echov5

// Carrying out the table's decision on a request.

import (
	"net/http"
	"net/url"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/routes"
)

func (a *api) dispatch(c *echo.Context, entry *routes.Route) error {
	x, r := new(routes.Exchange), c.Request()
	var d routes.Decision
	a.table.Dispatch(&d, x, entry, writerBelow(c), r)
	switch d.Action {
	case routes.Refuse:
		return httpError(c, d.Err)
	case routes.NotFound:
		return echo.ErrNotFound
	case routes.MethodNotAllowed:
		c.Set(echo.ContextKeyHeaderAllow, d.Allow)
		return a.router.methodNotAllowed(c)
	case routes.ListMethods:
		c.Set(echo.ContextKeyHeaderAllow, d.Allow)
		return a.router.listMethods(c)
	case routes.Serve:
	}

	target := a.endpoints[d.Claim.ID]
	a.setRoute(c, &target.info, &d)
	if r.Method == http.MethodHead && target.forHead != nil && d.IsRerouted {
		return run(c, x, target.forHead)
	}
	return run(c, x, target.handler)
}

// setRoute gives c the name, path and parameters of the version's own route.
func (a *api) setRoute(c *echo.Context, info *echo.RouteInfo, d *routes.Decision) {
	values := c.PathValues()
	if d.IsRerouted {
		values = values[:min(len(values), a.table.BaseParams())]
		for _, value := range d.Values {
			values = append(values, echo.PathValue{Value: value})
		}
	}
	if d.IsRerouted || c.Path() != info.Path {
		for i, name := range info.Parameters[:min(len(values), len(info.Parameters))] {
			values[i].Name = name
		}
	}
	c.InitializeRoute(info, &values)
	c.Request().Pattern = info.Path
}

// writerBelow returns the writer that an exchange is to wrap. It goes under an
// echo.Response, so that handlers can still assert that type.
func writerBelow(c *echo.Context) http.ResponseWriter {
	if res, ok := c.Response().(*echo.Response); ok {
		return res.ResponseWriter
	}
	return c.Response()
}

// run calls next with the exchange as the response's writer. Afterwards it takes
// that away again, unless middleware has left its own writer on top.
func run(c *echo.Context, x *routes.Exchange, next echo.HandlerFunc) error {
	c.Set(exchangeKey, x)
	res, isBelow := c.Response().(*echo.Response)
	if isBelow {
		res.ResponseWriter = &x.Response
	} else {
		c.SetResponse(&x.Response)
	}
	defer func() {
		x.End()
		if isBelow && res.ResponseWriter == &x.Response {
			res.ResponseWriter = x.Unwrap()
		} else if c.Response() == &x.Response {
			c.SetResponse(x.Unwrap())
		}
	}()
	return next(c)
}

func (a *api) takeDetour(c *echo.Context, detour routes.Detour) error {
	r := c.Request().WithContext(c.Request().Context())
	r.URL = &url.URL{Path: detour.Path}
	if c.Request().URL.RawPath != "" {
		r.URL.RawPath = detour.Path
	}
	found := a.echo.NewContext(r, nil)
	handler := a.echo.Router().Route(found)
	if a.table.LeadsBack(r.Method, found.Path()) {
		return echo.ErrNotFound
	}
	info, values := found.RouteInfo(), found.PathValues()
	for i := range values {
		values[i].Value = detour.Restore(values[i].Value)
	}
	c.InitializeRoute(&info, &values)
	c.Request().Pattern = info.Path
	c.Set(echo.ContextKeyHeaderAllow, found.Get(echo.ContextKeyHeaderAllow))
	return handler(c)
}
