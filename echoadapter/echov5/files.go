package echov5

import (
	"io/fs"
	"net/http"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/routes"
)

// Static serves the files of a folder under a path prefix, in g's versions.
func (g *Group) Static(pathPrefix, fsRoot string, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.StaticFS(pathPrefix, echo.MustSubFS(g.api.echo.Filesystem, fsRoot), m...)
}

// StaticFS is [Group.Static] for a file system.
func (g *Group) StaticFS(pathPrefix string, filesystem fs.FS, m ...echo.MiddlewareFunc) echo.RouteInfo {
	handler := staticHandler(g.api.echo, filesystem)
	wildcard, hasPrefixRoute := g.api.table.StaticPaths(g.scope, pathPrefix)
	info := g.GET(wildcard, handler, m...)
	if hasPrefixRoute {
		must(g.add(routes.Registration{IsOptional: true}, echo.Route{Method: http.MethodGet, Path: pathPrefix, Handler: handler, Middlewares: m}))
	}
	return info
}

// File serves one file at a path, in g's versions.
func (g *Group) File(path, file string, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.GET(path, func(c *echo.Context) error { return c.File(file) }, m...)
}

// FileFS is [Group.File] for a file system.
func (g *Group) FileFS(path, file string, filesystem fs.FS, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.GET(path, echo.StaticFileHandler(file, filesystem), m...)
}
