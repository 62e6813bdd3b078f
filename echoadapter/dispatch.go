package echoadapter

// Carrying out the table's decision on a request.

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
)

func (a *api) dispatch(c echo.Context, entry *routes.Route) error {
	s, res := new(served), c.Response()
	var d routes.Decision
	a.table.Dispatch(&d, &s.Exchange, entry, res.Writer, c.Request())
	switch d.Action {
	case routes.Refuse:
		return httpError(c, d.Err)
	case routes.NotFound:
		return echo.NotFoundHandler(c)
	case routes.MethodNotAllowed:
		c.Set(echo.ContextKeyHeaderAllow, d.Allow)
		return echo.MethodNotAllowedHandler(c)
	case routes.ListMethods:
		res.Header().Set(echo.HeaderAllow, d.Allow)
		return c.NoContent(http.StatusNoContent)
	case routes.Serve:
	}

	if d.IsRerouted || c.Path() != d.Claim.Path {
		a.setRoute(c, &d)
	}
	s.handler = a.handlers[d.Claim.ID]
	c.SetHandler(s.handle)
	return run(c, res, &s.Exchange, s.handler)
}

// setRoute gives c the path and parameters of the version's own route.
func (a *api) setRoute(c echo.Context, d *routes.Decision) {
	c.SetPath(d.Claim.Path)
	c.SetParamNames(d.Claim.ParamNames...)
	if d.IsRerouted {
		c.SetParamValues(append(c.ParamValues()[:a.table.BaseParams()], d.Values...)...)
	}
}

// run calls next with the exchange as the response's writer.
func run(c echo.Context, res *echo.Response, x *routes.Exchange, next echo.HandlerFunc) error {
	res.Writer = &x.Response
	defer func() {
		x.End()
		if res.Writer == &x.Response { // else middleware has left its own writer on top
			res.Writer = x.Unwrap()
		}
	}()
	return next(c)
}

func (a *api) takeDetour(c echo.Context, detour routes.Detour) error {
	// Find needs Echo's own context type, which c may not be.
	found := a.echo.NewContext(c.Request(), nil)
	a.router().Find(c.Request().Method, detour.Path, found)
	if a.table.LeadsBack(c.Request().Method, found.Path()) {
		return echo.NotFoundHandler(c)
	}
	values := found.ParamValues()
	for i, value := range values {
		values[i] = detour.Restore(value)
	}
	c.SetPath(found.Path())
	c.SetParamNames(found.ParamNames()...)
	c.SetParamValues(values...)
	c.Set(echo.ContextKeyHeaderAllow, found.Get(echo.ContextKeyHeaderAllow))
	return found.Handler()(c)
}

// httpError wraps a refusal twice. An app's error handler sees the outer error,
// whose Message is the usual string. Echo's default one prefers the inner, whose
// Message is the problem document.
func httpError(c echo.Context, err error) error {
	refused, ok := errors.AsType[*negotiate.Error](err)
	if !ok {
		return err
	}
	problem := routes.Problem{Refused: refused, Header: c.Response().Header()}
	return &echo.HTTPError{
		Code:     refused.Status,
		Message:  refused.Detail,
		Internal: &echo.HTTPError{Code: refused.Status, Message: problem, Internal: refused},
	}
}
