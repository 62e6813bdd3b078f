package echoadapter

import (
	"errors"
	"net/http"
	"sync"

	"github.com/labstack/echo/v4"
)

// A binder lets the app's binder read vendor media types on versioned routes.
type binder struct{ app echo.Binder }

func (b binder) Bind(target any, c echo.Context) error {
	return exchangeOf(c).Bind(c.Request(), func() error { return b.app.Bind(target, c) }, isUnsupportedType)
}

func isUnsupportedType(err error) bool {
	httpErr, ok := errors.AsType[*echo.HTTPError](err)
	return ok && httpErr.Code == http.StatusUnsupportedMediaType
}

// wrapBinder waits for the first request, because an app may set its own binder
// after the API is made. Echo v4 calls each middleware's outer function for every
// request, so all of them pass the Once before any handler reads e.Binder.
func wrapBinder(e *echo.Echo) {
	wrap := sync.OnceFunc(func() {
		if _, isWrapped := e.Binder.(binder); !isWrapped {
			e.Binder = binder{e.Binder}
		}
	})
	e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		wrap()
		return next
	})
}
