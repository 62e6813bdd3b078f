package neighbours_test

import (
	"net/http"
	"strings"

	"github.com/coder/websocket"
	"github.com/labstack/echo-contrib/echoprometheus"
	echojwt "github.com/labstack/echo-jwt/v4"
	echojwt5 "github.com/labstack/echo-jwt/v5"
	echootel "github.com/labstack/echo-otel/v5"
	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"
	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/contrib/instrumentation/github.com/labstack/echo/otelecho"
	"go.opentelemetry.io/otel/trace"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
)

const secret = "a key for tests"

// An appMaker returns version 1 as a plain Echo app if n is nil, else all versions.
type appMaker func(n *negotiate.Negotiator, tracer trace.TracerProvider, metrics *prometheus.Registry) http.Handler

// greet answers one WebSocket message.
func greet(w http.ResponseWriter, r *http.Request, version negotiate.Version) error {
	conn, err := websocket.Accept(w, r, nil)
	if err != nil {
		return err
	}
	defer conn.CloseNow() //nolint:errcheck // the client may have closed first
	kind, message, err := conn.Read(r.Context())
	if err != nil {
		return err
	}
	return conn.Write(r.Context(), kind, append(message, version.String()...))
}

func onV4(n *negotiate.Negotiator, tracer trace.TracerProvider, metrics *prometheus.Registry) http.Handler {
	e := echo.New()
	e.Use(
		otelecho.Middleware("app", otelecho.WithTracerProvider(tracer)),
		echoprometheus.NewMiddlewareWithConfig(echoprometheus.MiddlewareConfig{Registerer: metrics}),
		echojwt.WithConfig(echojwt.Config{
			SigningKey: []byte(secret), Skipper: func(c echo.Context) bool { return !strings.Contains(c.Path(), "/admin") },
		}),
	)
	ok := func(c echo.Context) error { return c.NoContent(http.StatusOK) }
	get := e.GET
	if n != nil {
		api := echoadapter.New(e, n)
		api.Version("2").GET("/users/me", ok)
		api.Version("2").GET("/:area/users", ok)
		get = api.Version("1").GET
	}
	get("/admin/users", ok)
	get("/users/:id", ok)
	get("/socket", func(c echo.Context) error { return greet(c.Response(), c.Request(), echoadapter.Version(c)) })
	return e
}

func onV5(n *negotiate.Negotiator, tracer trace.TracerProvider, _ *prometheus.Registry) http.Handler {
	e := echo5.New()
	e.Use(
		echootel.NewMiddlewareWithConfig(echootel.Config{TracerProvider: tracer}),
		echojwt5.WithConfig(echojwt5.Config{
			SigningKey: []byte(secret), Skipper: func(c *echo5.Context) bool { return !strings.Contains(c.Path(), "/admin") },
		}),
	)
	ok := func(c *echo5.Context) error { return c.NoContent(http.StatusOK) }
	get := e.GET
	if n != nil {
		api := echov5.New(e, n)
		api.Version("2").GET("/users/me", ok)
		api.Version("2").GET("/:area/users", ok)
		get = api.Version("1").GET
	}
	get("/admin/users", ok)
	get("/users/:id", ok)
	get("/socket", func(c *echo5.Context) error { return greet(c.Response(), c.Request(), echov5.Version(c)) })
	return e
}
