package echoadapter_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
)

func TestMiddlewareThatOutlivesATimeoutLeadsNowhere(t *testing.T) {
	n := negotiate.MustNew(negotiate.Config{Versions: []string{"1"}, Default: "1", Sources: []negotiate.Source{negotiate.Header("V")}})
	for name, register := range map[string]func(*echo.Echo, echo.HandlerFunc){
		"an API": func(e *echo.Echo, h echo.HandlerFunc) { echoadapter.New(e, n).GET("/", h) },
		"Middleware in Use": func(e *echo.Echo, h echo.HandlerFunc) {
			e.Use(echoadapter.Middleware(e, echoadapter.MiddlewareConfig{Negotiator: n}))
			e.GET("/", h)
		},
		"Middleware on the route": func(e *echo.Echo, h echo.HandlerFunc) {
			e.GET("/", h, echoadapter.Middleware(e, echoadapter.MiddlewareConfig{Negotiator: n}))
		},
	} {
		ctx, leave := context.WithCancel(t.Context())
		isAnswered, ended := make(chan struct{}), make(chan error)
		e := echo.New()
		e.Use(middleware.TimeoutWithConfig(middleware.TimeoutConfig{Timeout: time.Hour})) //nolint:staticcheck // apps still use it
		e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
			return func(c echo.Context) error {
				leave()
				<-isAnswered
				ended <- next(c)
				return nil
			}
		})
		register(e, func(echo.Context) error { return nil })
		e.ServeHTTP(httptest.NewRecorder(), httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil))
		close(isAnswered)
		assert.ErrorIs(t, <-ended, http.ErrHandlerTimeout, name)
	}
}
