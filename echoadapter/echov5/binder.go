package echov5

import (
	"net/http"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/bodies"
)

// A binder lets the app's binder read vendor media types on versioned routes.
type binder struct{ app echo.Binder }

func (b binder) Bind(c *echo.Context, target any) error {
	return httpError(bodies.Bind(c, target, func() error { return b.app.Bind(c, target) }, isUnsupportedType))
}

func isUnsupportedType(err error) bool {
	return echo.StatusCode(err) == http.StatusUnsupportedMediaType
}

func wrapBinder(e *echo.Echo) {
	if _, isWrapped := e.Binder.(binder); !isWrapped {
		e.Binder = binder{e.Binder}
	}
}
