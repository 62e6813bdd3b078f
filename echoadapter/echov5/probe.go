package echov5

// Echo v5's router has options that change how a request is routed, and no way to
// read them back. A version must be routed the same way, so they are found by
// trial: a route is added at a path that no client uses, asked for, and removed.

import (
	"net/http"
	"net/url"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/routes"
)

type routerTraits struct {
	options routes.Mount
	// The router's own answers.
	methodNotAllowed, listMethods echo.HandlerFunc
	// sharesList is set if Routes returns the router's own slice.
	sharesList bool
}

func probeRouter(e *echo.Echo) routerTraits {
	const prefix, path = "/\x00probe/", "/\x00probe/*"
	notFound := func(*echo.Context) error { return echo.ErrNotFound }
	router := e.Router()
	if _, err := router.Add(echo.Route{Method: http.MethodGet, Path: path, Handler: notFound}); err != nil {
		panic("apiver: the router refuses a trial route, so its options cannot be found: " + err.Error())
	}
	// A router need not support Remove; the route then stays and answers 404.
	defer func() { _ = router.Remove(http.MethodGet, path) }()

	try := func(method, rawPath string) (*echo.Context, echo.HandlerFunc) {
		c := e.NewContext(&http.Request{Method: method, URL: &url.URL{Path: prefix + "decoded", RawPath: rawPath}}, nil)
		return c, router.Route(c)
	}
	var traits routerTraits
	c, _ := try(http.MethodGet, prefix+"%61")
	traits.options.MatchesDecodedPath = c.Param("*") == "decoded"
	traits.options.UnescapesValues = c.Param("*") == "a"
	c, _ = try(http.MethodHead, "")
	traits.options.HeadFallsBackToGet = c.RouteInfo().Method == http.MethodGet
	_, traits.methodNotAllowed = try(http.MethodPost, "")
	_, traits.listMethods = try(http.MethodOptions, "")
	first, second := router.Routes(), router.Routes()
	traits.sharesList = len(first) > 0 && len(second) > 0 && &first[0] == &second[0]
	return traits
}

// withoutBody wraps a GET handler as AutoHandleHEAD does. Echo does not export
// that wrapper, but any router with the option hands it out.
func withoutBody(e *echo.Echo, handler echo.HandlerFunc) echo.HandlerFunc {
	router := echo.NewRouter(echo.RouterConfig{AutoHandleHEAD: true})
	_, _ = router.Add(echo.Route{Method: http.MethodGet, Path: "/", Handler: handler}) // an empty router takes any route
	return router.Route(e.NewContext(&http.Request{Method: http.MethodHead, URL: &url.URL{Path: "/"}}, nil))
}
