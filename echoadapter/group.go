package echoadapter

import (
	"slices"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

// A Group registers handlers under a path prefix, for a range of versions and
// behind middleware. It is used like an [echo.Group], before the server starts.
//
// A mistake in a route, such as two handlers for one version, panics when the
// route is registered.
type Group struct {
	api        *api
	scope      routes.Scope
	middleware []echo.MiddlewareFunc
}

// New starts a versioned API at the root of e. Routes registered on e itself stay
// unversioned.
func New(e *echo.Echo, n *negotiate.Negotiator) *Group { return Mount(e, e.Group(""), n) }

// Mount starts a versioned API in one of e's groups or hosts. That group's
// middleware runs before the version is known, and must be complete before the
// API's first route is registered.
func Mount(e *echo.Echo, group *echo.Group, n *negotiate.Negotiator) *Group {
	return &Group{api: newAPI(e, group, n)}
}

// Version returns a group for those of g's versions that are in a range:
//
//	"1.7+"       from 1.7 until a later-starting handler of the route begins
//	"1.0 - 1.6"  both ends included
//	">=1.2 <2", "1.x", "^1.5", "1 || 3", "!1.7"
//
// A handler with no range serves every version that no other handler of its route does.
func (g *Group) Version(versions string) *Group { return g.with(g.scope.WithRange(versions)) }

// Group returns a group with a longer path prefix and further middleware.
func (g *Group) Group(prefix string, middleware ...echo.MiddlewareFunc) *Group {
	sub := g.with(g.scope.WithPrefix(prefix))
	sub.Use(middleware...)
	return sub
}

// WithDeprecation returns a group whose routes are deprecated, in all their
// versions or in those of d.Versions. Where a wider deprecation applies too, the
// earlier of each date counts.
func (g *Group) WithDeprecation(d negotiate.Deprecation) *Group {
	return g.with(g.scope.WithDeprecation(d))
}

// WithAnnotation returns a group whose routes carry a note in the [Group.Table],
// such as an openapi.Operation.
func (g *Group) WithAnnotation(a negotiate.Annotation) *Group {
	return g.with(g.scope.WithAnnotation(a))
}

func (g *Group) with(scope routes.Scope) *Group {
	return &Group{api: g.api, scope: scope, middleware: slices.Clone(g.middleware)}
}

// Use adds middleware, which runs once the version is known. As with an
// [echo.Group], it applies to the routes and groups made from g afterwards.
// Each call of [Group.Version] makes a new group.
func (g *Group) Use(middleware ...echo.MiddlewareFunc) {
	g.middleware = append(g.middleware, middleware...)
}

// Migrate applies changes to the bodies, parameters, headers and statuses of every route of the
// whole API, whenever it was registered. It panics if changes were made for another
// Negotiator, or if the API has others already.
//
// Bytes that do not pass Echo's JSONSerializer, such as those of c.JSONBlob, c.Stream
// and c.XML, are not migrated. Encode them with [migrate.Changes.Marshal].
func (g *Group) Migrate(changes *migrate.Changes) { g.api.migrate(g.api.table, changes) }

// SetVersion puts a context from echo.Echo.NewContext in a version, so that a test can
// call a handler directly. [Version], [URL], c.Bind and c.JSON then work as they do for
// a request. It panics if the version is not declared.
func (g *Group) SetVersion(c echo.Context, version string) {
	dispatch.Assume(g.api.table, c, version)
	g.api.wrapForTest(c.Echo())
}

// Table returns which handler serves each route of the whole API in each version.
func (g *Group) Table() negotiate.Table { return g.api.table.Snapshot() }

// Add registers a handler for a method and path in g's versions.
func (g *Group) Add(method, path string, handler echo.HandlerFunc, middleware ...echo.MiddlewareFunc) *echo.Route {
	return g.add(routes.Registration{Method: method, Path: path}, handler, middleware)
}

// Match registers a handler for several methods.
func (g *Group) Match(methods []string, path string, handler echo.HandlerFunc, middleware ...echo.MiddlewareFunc) []*echo.Route {
	added := make([]*echo.Route, len(methods))
	for i, method := range methods {
		added[i] = g.Add(method, path, handler, middleware...)
	}
	return added
}

// Any registers a handler for every method that [echo.Group.Any] does.
func (g *Group) Any(path string, handler echo.HandlerFunc, middleware ...echo.MiddlewareFunc) []*echo.Route {
	var added []*echo.Route
	for _, method := range []string{"CONNECT", "DELETE", "GET", "HEAD", "OPTIONS", "PATCH", "POST", "PROPFIND", "PUT", "TRACE", "REPORT"} {
		added = append(added, g.add(routes.Registration{Method: method, Path: path, ViaAny: true}, handler, middleware))
	}
	return added
}

// RouteNotFound registers a handler for the URLs under a path that g's versions have no
// other route for, as when an old version is proxied to another service.
func (g *Group) RouteNotFound(path string, handler echo.HandlerFunc, middleware ...echo.MiddlewareFunc) *echo.Route {
	return g.Add(echo.RouteNotFound, path, handler, middleware...)
}

// Remove takes a route out of g's versions. It counts as a handler would: it ends a
// baseline, outranks a handler with no range, and conflicts with any other range that
// shares a version with it.
func (g *Group) Remove(method, path string) {
	g.add(routes.Registration{Method: method, Path: path, Removes: true}, nil, nil)
}

func (g *Group) add(reg routes.Registration, handler echo.HandlerFunc, middleware []echo.MiddlewareFunc) *echo.Route {
	reg.Scope, reg.HandlerName = g.scope, routes.HandlerName(handler)
	route, err := g.api.register(reg, behind(innermost(g.api.table, handler), slices.Concat(g.middleware, middleware)))
	if err != nil {
		panic(err)
	}
	return route
}
