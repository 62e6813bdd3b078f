package echoadapter

import (
	"context"
	"net/url"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/negotiate"
)

// Version returns the version that the request is served in. A request that has
// none falls back on what [negotiate.NewContext] put in its context. Otherwise it is the
// zero Version on an unversioned route, after a refusal, and in middleware outside the
// API until its call of next returns.
func Version(c echo.Context) negotiate.Version { return Result(c).Version() }

// Result returns the request's [Version] with where it came from, the negotiated
// media type and whether it is deprecated.
func Result(c echo.Context) negotiate.Result { return dispatch.Result(c) }

// Context returns the request's context with the [Result] added, for code below
// the handler to read with [negotiate.FromContext].
func Context(c echo.Context) context.Context { return dispatch.ContextWithResult(c) }

// URL returns a link to a named route of the same API. If the request named its
// version in the path or the query, the link names the served version there too.
//
// params are the route's path parameters in order, those of the mount point
// first. URL escapes them. It fails if the served version lacks the route.
func URL(c echo.Context, name string, params ...string) (*url.URL, error) {
	return dispatch.URL(c, name, params)
}
