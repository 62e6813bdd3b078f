package echov5

// Carrying out the decisions on a request.

import (
	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/routes"
)

// setRoute puts a settled route on the context as Echo's router would, and returns
// its handler.
func (a *app) setRoute(c *echo.Context, d *routes.Decision) echo.HandlerFunc {
	if d.Shown == nil && !d.IsEchosMatch {
		info := &echo.RouteInfo{Name: echo.MethodNotAllowedRouteName}
		if d.Action == routes.NotFound {
			info.Name = echo.NotFoundRouteName
		}
		c.InitializeRoute(info, &echo.PathValues{})
		c.SetPath(d.Path)
		c.Request().Pattern = d.Path
	}
	show(c, d)
	if d.Exchange != nil {
		c.Set(exchangeKey, d.Exchange)
	}
	switch d.Action {
	case routes.Enter:
		return endpointOf(&d.Claim.Endpoint).enter
	case routes.Recheck:
		return a.recheck
	default:
		return a.plainHandler(c, d)
	}
}

func show(c *echo.Context, d *routes.Decision) {
	if d.Shown != nil {
		var room [8]string
		values := c.PathValues()[:0]
		for i, value := range d.AppendValues(room[:0]) {
			values = append(values, echo.PathValue{Name: d.Shown.ParamNames[i], Value: value})
		}
		c.InitializeRoute(&endpointOf(d.Shown).info, &values)
		c.Request().Pattern = d.Shown.Path
	}
	if d.Allow != "" {
		c.Set(echo.ContextKeyHeaderAllow, d.Allow)
	}
}

// plainHandler returns a plain route's handler, or the router's own answer.
func (a *app) plainHandler(c *echo.Context, d *routes.Decision) echo.HandlerFunc {
	switch d.Action {
	case routes.Plain:
		return endpointOf(d.Shown).handlerFor(c.Request())
	case routes.MethodNotAllowed:
		return a.traits.methodNotAllowed
	case routes.ListMethods:
		return a.traits.listMethods
	default:
		return a.traits.notFound
	}
}

func (a *app) recheck(c *echo.Context) error {
	var d routes.Decision
	routedOf(c).Resettle(&d, c.Response().Header(), c.Request())
	handler := a.setRoute(c, &d)
	if d.Action == routes.Plain {
		return run(c, d.Exchange, handler)
	}
	return handler(c)
}

// enter returns the handler that Echo's router holds for a versioned route.
func (a *app) enter(claim *routes.Claim, guards []echo.MiddlewareFunc) echo.HandlerFunc {
	guarded := routes.Chain(echo.HandlerFunc(func(c *echo.Context) error { return a.dispatch(c, routedOf(c)) }), guards)
	return func(c *echo.Context) error {
		x := routedOf(c)
		switch {
		case !x.Awaits(claim):
			var d routes.Decision
			claim.Forward(&d, x, c.Request(), "", nil)
			return a.setRoute(c, &d)(c)
		case len(guards) == 0:
			return a.dispatch(c, x)
		default:
			return guarded(c)
		}
	}
}

func (a *app) dispatch(c *echo.Context, x *routes.Exchange) error {
	var d routes.Decision
	x.Dispatch(&d, c.Response().Header(), c.Request())
	show(c, &d)
	switch d.Action {
	case routes.Serve:
		return run(c, d.Exchange, endpointOf(&d.Claim.Endpoint).handlerFor(c.Request()))
	case routes.Refuse:
		return refuse(c, x, d.Err)
	default:
		return run(c, d.Exchange, a.plainHandler(c, &d))
	}
}

func hostOf(res *echo.Response) response.Host {
	return response.Host{Slot: &res.ResponseWriter, Response: res}
}

// run calls next with the writer of an exchange, which may be nil, in the response.
// It goes under an echo.Response, so that handlers can still assert that type.
func run(c *echo.Context, x *routes.Exchange, next echo.HandlerFunc) error {
	if x == nil {
		return next(c)
	}
	if x.Migrates() {
		wrapSerializer(c.Echo(), true) // in case the app has set another since the first request
	}
	request, hasFailed := c.Request(), true
	if res, ok := c.Response().(*echo.Response); ok {
		x.Answer.Attach(hostOf(res), request, true)
	} else {
		attachOnTop(c, &x.Answer)
	}
	defer func() { x.Answer.End(request, hasFailed) }()
	err := next(c)
	hasFailed = err != nil
	return err
}

// attachOnTop is for a response that middleware has wrapped. That must see the headers
// as they will be, and the hooks of the echo.Response below it come later still.
func attachOnTop(c *echo.Context, answer *response.Answer) {
	if res, err := echo.UnwrapResponse(c.Response()); err == nil {
		answer.AttachLate(hostOf(res))
	}
	c.SetResponse(answer.Wrap(c.Response()))
}
