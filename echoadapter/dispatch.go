package echoadapter

// Carrying out the decisions on a request.

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
)

// setRoute puts a settled route on the context as Echo's router would, and returns
// its handler.
func setRoute(c echo.Context, d *routes.Decision) (handler echo.HandlerFunc) {
	if d.Shown == nil {
		c.SetPath(d.Path)
		c.SetParamNames()
	}
	show(c, d)
	if d.Exchange != nil {
		c.Set(exchangeKey, d.Exchange)
	}
	switch d.Action {
	case routes.Enter:
		handler = endpointOf(&d.Claim.Endpoint).enter
	case routes.Recheck:
		handler = recheck
	default:
		handler = plainHandler(d)
	}
	c.SetHandler(handler)
	return handler
}

func show(c echo.Context, d *routes.Decision) {
	if d.Shown != nil {
		c.SetPath(d.Shown.Path)
		c.SetParamNames(d.Shown.ParamNames...)
		d.AppendValues(c.ParamValues()[:0]) // in place
	}
	if d.Allow != "" {
		c.Set(echo.ContextKeyHeaderAllow, d.Allow)
	}
}

// plainHandler returns a plain route's handler, or Echo's own answer.
func plainHandler(d *routes.Decision) echo.HandlerFunc {
	switch d.Action {
	case routes.Plain:
		return endpointOf(d.Shown).handler
	case routes.MethodNotAllowed:
		return echo.MethodNotAllowedHandler
	case routes.ListMethods:
		allow := d.Allow
		return func(c echo.Context) error {
			c.Response().Header().Set(echo.HeaderAllow, allow)
			return c.NoContent(http.StatusNoContent)
		}
	default:
		return echo.NotFoundHandler
	}
}

func recheck(c echo.Context) error {
	var d routes.Decision
	routedOf(c).Resettle(&d, c.Response().Header(), c.Request())
	handler := setRoute(c, &d)
	if d.Action == routes.Plain && d.Exchange != nil {
		return run(c, d.Exchange, handler)
	}
	return handler(c)
}

// enter returns the handler that Echo's router holds for a versioned route.
func enter(claim *routes.Claim, guards []echo.MiddlewareFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		x := routedOf(c)
		switch {
		case !x.Awaits(claim):
			var d routes.Decision
			claim.Forward(&d, x, c.Request(), c.Path(), c.ParamValues())
			return setRoute(c, &d)(c)
		case len(guards) == 0:
			return dispatch(c, x)
		default:
			return routes.Chain(echo.HandlerFunc(func(c echo.Context) error { return dispatch(c, x) }), guards)(c)
		}
	}
}

func dispatch(c echo.Context, x *routes.Exchange) error {
	var d routes.Decision
	x.Dispatch(&d, c.Response().Header(), c.Request())
	show(c, &d)
	switch d.Action {
	case routes.Serve:
		return run(c, d.Exchange, endpointOf(&d.Claim.Endpoint).handler)
	case routes.Refuse:
		return refuse(c, x, d.Err)
	default:
		return run(c, d.Exchange, plainHandler(&d))
	}
}

func hostOf(c echo.Context) response.Host {
	res := c.Response()
	return response.Host{Slot: &res.Writer, Response: res}
}

// run calls next with the writer of an exchange, which may be nil, in the response.
func run(c echo.Context, x *routes.Exchange, next echo.HandlerFunc) error {
	if x == nil {
		return next(c)
	}
	if x.Migrates() {
		wrapSerializer(c.Echo(), true) // in case the app has set another since the first request
	}
	request, hasFailed := c.Request(), true
	x.Answer.Attach(hostOf(c), request, true)
	defer func() { x.Answer.End(request, hasFailed) }()
	err := next(c)
	hasFailed = err != nil
	return err
}

// refuse wraps a refusal twice. An app's error handler sees the outer error, whose
// Message is the usual string. Echo's default one prefers the inner, whose Message
// is the problem document.
func refuse(c echo.Context, x *routes.Exchange, err error) error {
	x.Answer.AttachLate(hostOf(c))
	refused, ok := errors.AsType[*negotiate.Error](err)
	if !ok {
		return err
	}
	all := &struct { // in one allocation
		outer, inner echo.HTTPError
		problem      routes.Problem
	}{problem: routes.Problem{Refused: refused, Answer: &x.Answer}}
	all.inner = echo.HTTPError{Code: refused.Status, Message: &all.problem, Internal: refused}
	all.outer = echo.HTTPError{Code: refused.Status, Message: refused.Detail, Internal: &all.inner}
	return &all.outer
}
