package echov5

import (
	"net/http"
	"sync"

	"github.com/labstack/echo/v5"
)

// A binder lets the app's binder read vendor media types on versioned routes.
type binder struct{ app echo.Binder }

func (b binder) Bind(c *echo.Context, target any) error {
	return exchangeOf(c).Bind(c.Request(), func() error { return b.app.Bind(c, target) }, isUnsupportedType)
}

func isUnsupportedType(err error) bool {
	return echo.StatusCode(err) == http.StatusUnsupportedMediaType
}

// wrapBinder waits for the first request, because an app may set its own binder
// after the API is made. As middleware of e, it has every request pass the Once
// before any handler reads e.Binder.
func wrapBinder(e *echo.Echo) {
	wrap := sync.OnceFunc(func() {
		if _, isWrapped := e.Binder.(binder); !isWrapped {
			e.Binder = binder{e.Binder}
		}
	})
	e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c *echo.Context) error {
			wrap()
			return next(c)
		}
	})
}
