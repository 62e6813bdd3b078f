package echov5

// Carrying out the decisions on a request.

import (
	"net/http"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/bodies"
	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/routes"
)

// What is kept in an echo.Context.
const (
	handlerKey = "apiver.handler" // in place of the one that Echo matched
	headerKey  = "apiver.header"  // of the response, ahead of all middleware
)

// serve returns the handler that settles the route, then runs Echo's middleware.
func (a *app) serve(middleware []echo.MiddlewareFunc, hasPre bool) echo.HandlerFunc {
	chain := a.runMatched
	if len(middleware) > 0 {
		chain = routes.Chain(echo.HandlerFunc(a.runSettled), middleware)
	}
	return func(c *echo.Context) error {
		a.started.Do(a.start)
		if hasPre {
			dispatch.StartPass(c)
			c.Set(handlerKey, nil)
		}
		if a.negotiates {
			c.Set(headerKey, c.Response().Header())
		}
		var d dispatch.Decision
		sent := c.Request()
		if a.routes != nil {
			d = dispatch.Settle(a.routes, c, !hasPre)
		}
		if a.migrating != nil {
			dispatch.Foresee(a.migrating, c, !hasPre)
		}
		if x := d.Exchange; x != nil && (hasPre || len(middleware) > 0) {
			x.Answer.Outer = c.Response().Header()
			defer x.Close()
		}
		if d.KeepsRoute() || d.Action == dispatch.Show {
			show(c, &d)
			sent.Pattern = c.Request().Pattern // which may be a translated copy
			return chain(c)
		}
		handler := a.setRoute(c, &d)
		sent.Pattern = c.Request().Pattern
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

// setRoute puts a settled route on the context as Echo's router would, and returns
// its handler.
func (a *app) setRoute(c *echo.Context, d *dispatch.Decision) echo.HandlerFunc {
	if d.Shown == nil {
		info := &echo.RouteInfo{Name: echo.MethodNotAllowedRouteName}
		if d.Action == dispatch.NotFound {
			info.Name = echo.NotFoundRouteName
		}
		c.InitializeRoute(info, &echo.PathValues{})
		c.SetPath(d.Path)
		c.Request().Pattern = d.Path
	}
	show(c, d)
	return a.handlerFor(c, d)
}

func show(c *echo.Context, d *dispatch.Decision) {
	if d.Allow != "" {
		c.Set(echo.ContextKeyHeaderAllow, d.Allow)
	}
	if d.Shown == nil {
		return
	}
	values := c.PathValues()[:0]
	if d.IsLate() {
		var current []dispatch.Param
		for _, value := range c.PathValues() {
			current = append(current, dispatch.Param(value))
		}
		for _, param := range d.Params(current) {
			values = append(values, echo.PathValue(param))
		}
	} else {
		var buffer [8]string
		for i, value := range d.AppendValues(buffer[:0]) {
			values = append(values, echo.PathValue{Name: d.Shown.ParamNames[i], Value: value})
		}
	}
	c.InitializeRoute(&endpointOf(d.Shown).info, &values)
	c.Request().Pattern = d.Shown.Path
}

func (a *app) handlerFor(c *echo.Context, d *dispatch.Decision) echo.HandlerFunc {
	switch d.Action {
	case dispatch.Enter:
		return endpointOf(d.Endpoint).enter
	case dispatch.Recheck:
		return a.recheck
	case dispatch.Run:
		return endpointOf(d.Endpoint).handlerFor(c.Request())
	case dispatch.MethodNotAllowed:
		return a.traits.methodNotAllowed
	case dispatch.ListMethods:
		return a.traits.listMethods
	default:
		return a.traits.notFound
	}
}

// enter returns the handler that Echo's router holds for a versioned route.
func (a *app) enter(handler *routes.Handler, guards []echo.MiddlewareFunc) echo.HandlerFunc {
	afterGuards := func(c *echo.Context) error {
		if x := dispatch.Routed(c); x != nil {
			return a.dispatchTo(c, x)
		}
		d := dispatch.Forward(handler, c, "") // on a context of their own
		if other := a.setRoute(c, &d); d.Exchange == nil {
			return other(c)
		}
		return a.dispatchTo(c, d.Exchange)
	}
	guarded := routes.Chain(echo.HandlerFunc(afterGuards), guards)
	return func(c *echo.Context) error {
		x := dispatch.Routed(c)
		switch {
		case !x.Awaits(handler, c):
			d := dispatch.Forward(handler, c, "")
			return a.setRoute(c, &d)(c)
		case len(guards) == 0:
			return a.dispatchTo(c, x)
		case x.Answer.Outer == nil:
			x.Answer.Outer = c.Response().Header()
			defer x.Close()
		}
		return guarded(c)
	}
}

func (a *app) dispatchTo(c *echo.Context, x *dispatch.Exchange) error {
	d := x.Dispatch(c, c.Response().Header())
	return a.carryOut(c, &d)
}

func (a *app) recheck(c *echo.Context) error {
	x := dispatch.Routed(c)
	if x == nil { // the context is another request's, after a timeout
		return http.ErrHandlerTimeout
	}
	d := x.Recheck(c, c.Response().Header())
	return a.carryOut(c, &d)
}

func (a *app) carryOut(c *echo.Context, d *dispatch.Decision) error {
	switch d.Action {
	case dispatch.Abandon:
		return d.Err
	case dispatch.Refuse:
		return refuse(c, d.Exchange, d.Err)
	default:
		show(c, d)
		return run(c, d.Exchange, a.handlerFor(c, d))
	}
}

func hostOf(res *echo.Response) response.Host {
	return response.Host{Slot: &res.ResponseWriter, Status: &res.Status, Response: res}
}

// run calls next with the answer of an exchange, which may be nil, attached to the response.
// Its writer goes under an echo.Response, so that handlers can still assert that type.
func run(c *echo.Context, x *dispatch.Exchange, next echo.HandlerFunc) error {
	if x == nil {
		return next(c)
	}
	if bodies.Migrates(x) {
		wrapSerializer(c.Echo(), true) // in case the app has set another since the first request
	}
	request, hasFailed := c.Request(), true
	if res, ok := c.Response().(*echo.Response); ok {
		x.Answer.Attach(hostOf(res), request)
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

// innermost stands between a route's middleware and its handler.
func innermost(table *routes.Table, handler echo.HandlerFunc) echo.HandlerFunc {
	return func(c *echo.Context) error {
		dispatch.BeforeHandler(table, c)
		return handler(c)
	}
}
