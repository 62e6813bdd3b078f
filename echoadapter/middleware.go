package echoadapter

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

// MiddlewareConfig configures [Middleware].
type MiddlewareConfig struct {
	// Negotiator is required.
	Negotiator *negotiate.Negotiator

	// Skipper, if set, picks requests that pass with no version.
	Skipper func(c echo.Context) bool

	// BasePath is what stands before the segment that a [negotiate.Path] source
	// reads, such as "/api". The routes must match that segment themselves. It is
	// also the mount point, below which the paths of [migrate.On] start.
	BasePath string

	// Changes, if set, are applied to requests and answers, as by [Group.Migrate].
	Changes *migrate.Changes
}

// Middleware negotiates the version for plain routes of e, without choosing among
// handlers. Errors, response headers, binding and [Version] work as in a [Group].
// CORS preflights pass with no version.
func Middleware(e *echo.Echo, config MiddlewareConfig) echo.MiddlewareFunc {
	table := routes.New(nil, config.Negotiator, config.BasePath)
	a := appOf(e)
	if config.Changes != nil {
		a.migrate(table, config.Changes)
		a.migrating = append(a.migrating, table)
	}
	a.negotiating = func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			a.started.Do(a.start) // in Pre, this comes ahead of the step
			if config.Skipper != nil && config.Skipper(c) {
				dispatch.Skip(table, c)
				return next(c)
			}
			header := c.Response().Header()
			outer, ok := c.Get(headerKey).(http.Header)
			if !ok {
				outer = header
			}
			switch d := dispatch.Negotiate(table, c, header, outer); d.Action {
			case dispatch.Abandon:
				return d.Err
			case dispatch.Refuse:
				return refuse(c, d.Exchange, d.Err)
			default:
				return run(c, d.Exchange, next)
			}
		}
	}
	return a.negotiating
}
