package echoadapter

import (
	"io/fs"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/routes"
)

// Static serves the files of a folder under a path prefix, in g's versions.
func (g *Group) Static(pathPrefix, fsRoot string) {
	g.StaticFS(pathPrefix, echo.MustSubFS(g.api.echo.Filesystem, fsRoot))
}

// StaticFS is [Group.Static] for a file system.
func (g *Group) StaticFS(pathPrefix string, filesystem fs.FS) {
	handler := echo.StaticDirectoryHandler(filesystem, !g.api.echo.EnablePathUnescapingStaticFiles)
	wildcard, hasPrefixRoute := g.api.table.StaticPaths(g.scope, pathPrefix)
	g.GET(wildcard, handler)
	if hasPrefixRoute {
		g.add(routes.Registration{Method: http.MethodGet, Path: pathPrefix, IsOptional: true}, handler, nil)
	}
}

// File serves one file at a path, in g's versions.
func (g *Group) File(path, file string) {
	g.GET(path, func(c echo.Context) error { return c.File(file) })
}

// FileFS is [Group.File] for a file system.
func (g *Group) FileFS(path, file string, filesystem fs.FS, m ...echo.MiddlewareFunc) *echo.Route {
	return g.GET(path, echo.StaticFileHandler(file, filesystem), m...)
}
