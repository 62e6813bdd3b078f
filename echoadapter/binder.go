package echoadapter

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/bodies"
)

// A binder lets the app's binder read vendor media types on versioned routes.
type binder struct{ app echo.Binder }

func (b binder) Bind(target any, c echo.Context) error {
	return httpError(bodies.Bind(c, target, func() error { return b.app.Bind(target, c) }, isUnsupportedType))
}

func isUnsupportedType(err error) bool {
	httpErr, ok := errors.AsType[*echo.HTTPError](err)
	return ok && httpErr.Code == http.StatusUnsupportedMediaType
}

func wrapBinder(e *echo.Echo) {
	if _, isWrapped := e.Binder.(binder); !isWrapped {
		e.Binder = binder{e.Binder}
	}
}
