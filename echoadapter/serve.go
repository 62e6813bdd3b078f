package echoadapter

// Carrying out the decisions on a request.

import (
	"errors"
	"net/http"
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/bodies"
	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
)

// headerKey keeps the response's header as it was ahead of all middleware.
const headerKey = "apiver.header"

// serve settles the route, then runs Echo's middleware. next is the handler that Echo has
// matched, behind the middleware that is still in Echo's list.
func (a *app) serve(c echo.Context, next echo.HandlerFunc) error {
	a.started.Do(a.start)
	hasPre := a.hasPre()
	if hasPre {
		dispatch.StartPass(c)
	}
	if a.negotiating != nil {
		c.Set(headerKey, c.Response().Header())
	}
	var d dispatch.Decision
	if r := a.routerOf(c.Request().Host); r != nil {
		d = dispatch.Settle(r.routes, c, !hasPre)
	}
	if a.migrating != nil {
		dispatch.Foresee(a.migrating, c, !hasPre)
	}
	later := (*a.list)[1:]
	hasMiddleware := hasPre || len(a.middleware) > 0 || len(later) > 0
	switch {
	case d.Exchange != nil && hasMiddleware && len(later) > 0:
		return runBehind(c, d.Exchange, setRoute(c, &d), slices.Concat(a.middleware, later))
	case d.Exchange != nil && hasMiddleware:
		return runBehind(c, d.Exchange, setRoute(c, &d), a.middleware)
	case !d.KeepsRoute():
		next = routes.Chain(setRoute(c, &d), later)
	}
	if a.negotiating != nil {
		return a.runNegotiating(c, next)
	}
	return routes.Chain(next, a.middleware)(c)
}

// runBehind runs middleware outside the API. If a timeout gives up meanwhile, the request
// goes no further.
func runBehind(c echo.Context, x *dispatch.Exchange, next echo.HandlerFunc, middleware []echo.MiddlewareFunc) error {
	if x.Answer.Outer == nil {
		x.Answer.Outer = c.Response().Header()
		defer x.Close()
	}
	return routes.Chain(unlessLost(c, &x.Pass, next), middleware)(c)
}

// runNegotiating is runBehind for an app with [Middleware], which may be in Echo's list or on the route.
func (a *app) runNegotiating(c echo.Context, next echo.HandlerFunc) error {
	pass := new(dispatch.Pass)
	defer pass.Close()
	next = unlessLost(c, pass, next)
	for _, middleware := range slices.Backward(a.middleware) {
		next = middleware(next)
		if routes.IsSameFunc(middleware, a.negotiating) {
			next = unlessLost(c, pass, next)
		}
	}
	return next(c)
}

// unlessLost stops a timed-out request on Echo's context. On one of a middleware's own, it may go on.
func unlessLost(c echo.Context, pass *dispatch.Pass, next echo.HandlerFunc) echo.HandlerFunc {
	request, pooled := c.Request(), c.Response()
	return func(c echo.Context) error {
		if err := pass.Lost(request); err != nil && c.Response() == pooled {
			return err
		}
		return next(c)
	}
}

// setRoute puts a settled route on the context as Echo's router would, and returns
// its handler.
func setRoute(c echo.Context, d *dispatch.Decision) echo.HandlerFunc {
	if d.KeepsRoute() || d.Action == dispatch.Show {
		show(c, d)
		return c.Handler()
	}
	if d.Shown == nil {
		c.SetPath(d.Path)
		c.SetParamNames()
	}
	show(c, d)
	handler := handlerFor(d)
	c.SetHandler(handler)
	return handler
}

func show(c echo.Context, d *dispatch.Decision) {
	if d.Allow != "" {
		c.Set(echo.ContextKeyHeaderAllow, d.Allow)
	}
	if d.Shown == nil {
		return
	}
	c.SetPath(d.Shown.Path)
	if !d.IsLate() {
		c.SetParamNames(d.Shown.ParamNames...)
		d.AppendValues(c.ParamValues()[:0]) // in place
		return
	}
	var current []dispatch.Param
	for _, name := range c.ParamNames() {
		current = append(current, dispatch.Param{Name: name, Value: c.Param(name)})
	}
	var names, values []string
	for _, param := range d.Params(current) {
		names, values = append(names, param.Name), append(values, param.Value)
	}
	c.SetParamNames(names...)
	c.SetParamValues(values...)
}

func handlerFor(d *dispatch.Decision) echo.HandlerFunc {
	switch d.Action {
	case dispatch.Enter:
		return endpointOf(d.Endpoint).enter
	case dispatch.Recheck:
		return recheck
	case dispatch.Run:
		return endpointOf(d.Endpoint).handler
	case dispatch.MethodNotAllowed:
		return echo.MethodNotAllowedHandler
	case dispatch.ListMethods:
		allow := d.Allow
		return func(c echo.Context) error {
			c.Response().Header().Set(echo.HeaderAllow, allow)
			return c.NoContent(http.StatusNoContent)
		}
	default:
		return echo.NotFoundHandler
	}
}

// enter returns the handler that Echo's router holds for a versioned route.
func enter(handler *routes.Handler, guards []echo.MiddlewareFunc) echo.HandlerFunc {
	forward := func(c echo.Context) dispatch.Decision {
		return dispatch.Forward(handler, c, pattern.Parse(c.Path()).FillIn(c.ParamValues()))
	}
	afterGuards := func(c echo.Context) error {
		if x := dispatch.Routed(c); x != nil {
			return dispatchTo(c, x)
		}
		d := forward(c) // on a context of their own
		if other := setRoute(c, &d); d.Exchange == nil {
			return other(c)
		}
		return dispatchTo(c, d.Exchange)
	}
	return func(c echo.Context) error {
		x := dispatch.Routed(c)
		switch {
		case !x.Awaits(handler, c):
			d := forward(c)
			return setRoute(c, &d)(c)
		case len(guards) > 0:
			return runBehind(c, x, afterGuards, guards)
		default:
			return dispatchTo(c, x)
		}
	}
}

func dispatchTo(c echo.Context, x *dispatch.Exchange) error {
	d := x.Dispatch(c, c.Response().Header())
	return carryOut(c, &d)
}

func recheck(c echo.Context) error {
	x := dispatch.Routed(c)
	if x == nil { // middleware has passed on a context of its own, which knows nothing of the route
		return echo.NotFoundHandler(c)
	}
	d := x.Recheck(c, c.Response().Header())
	return carryOut(c, &d)
}

func carryOut(c echo.Context, d *dispatch.Decision) error {
	switch d.Action {
	case dispatch.Abandon:
		return d.Err
	case dispatch.Refuse:
		return refuse(c, d.Exchange, d.Err)
	default:
		show(c, d)
		return run(c, d.Exchange, handlerFor(d))
	}
}

func hostOf(c echo.Context) response.Host {
	res := c.Response()
	return response.Host{Slot: &res.Writer, Status: &res.Status, Response: res}
}

// run calls next with the answer of an exchange, which may be nil, attached to the response.
func run(c echo.Context, x *dispatch.Exchange, next echo.HandlerFunc) error {
	if x == nil {
		return next(c)
	}
	if bodies.Migrates(x) {
		wrapSerializer(c.Echo(), true) // in case the app has set another since the first request
	}
	request, hasFailed := c.Request(), true
	x.Answer.Attach(hostOf(c), request)
	defer func() { x.Answer.End(request, hasFailed) }()
	err := next(c)
	hasFailed = err != nil
	return err
}

// refuse wraps a refusal twice. An app's error handler sees the outer error, whose
// Message is the usual string. Echo's default one prefers the inner, whose Message
// is the problem document.
func refuse(c echo.Context, x *dispatch.Exchange, err error) error {
	x.Answer.AttachLate(hostOf(c))
	if errors.Is(err, dispatch.ErrUnvetted) {
		return echo.NewHTTPError(http.StatusBadRequest, err.Error())
	}
	refused, ok := errors.AsType[*negotiate.Error](err)
	if !ok {
		return err
	}
	all := &struct { // in one allocation
		outer, inner echo.HTTPError
		problem      dispatch.Problem
	}{problem: dispatch.Problem{Refused: refused, Answer: &x.Answer}}
	all.inner = echo.HTTPError{Code: refused.Status, Message: &all.problem, Internal: refused}
	all.outer = echo.HTTPError{Code: refused.Status, Message: refused.Detail, Internal: &all.inner}
	return &all.outer
}

// innermost stands between a route's middleware and its handler.
func innermost(table *routes.Table, handler echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		dispatch.BeforeHandler(table, c)
		return handler(c)
	}
}
