package echov5

import (
	"net/http"

	"github.com/labstack/echo/v5"
)

// CONNECT is [Group.Add] for CONNECT requests.
func (g *Group) CONNECT(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodConnect, path, h, m...)
}

// DELETE is [Group.Add] for DELETE requests.
func (g *Group) DELETE(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodDelete, path, h, m...)
}

// GET is [Group.Add] for GET requests.
func (g *Group) GET(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodGet, path, h, m...)
}

// HEAD is [Group.Add] for HEAD requests.
func (g *Group) HEAD(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodHead, path, h, m...)
}

// OPTIONS is [Group.Add] for OPTIONS requests.
func (g *Group) OPTIONS(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodOptions, path, h, m...)
}

// PATCH is [Group.Add] for PATCH requests.
func (g *Group) PATCH(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodPatch, path, h, m...)
}

// POST is [Group.Add] for POST requests.
func (g *Group) POST(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodPost, path, h, m...)
}

// PUT is [Group.Add] for PUT requests.
func (g *Group) PUT(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodPut, path, h, m...)
}

// QUERY is [Group.Add] for QUERY requests.
func (g *Group) QUERY(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(echo.QUERY, path, h, m...)
}

// TRACE is [Group.Add] for TRACE requests.
func (g *Group) TRACE(path string, h echo.HandlerFunc, m ...echo.MiddlewareFunc) echo.RouteInfo {
	return g.Add(http.MethodTrace, path, h, m...)
}
