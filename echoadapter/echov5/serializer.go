package echov5

import (
	"errors"
	"net/http"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/bodies"
)

// A serializer stands before the app's own, to migrate bodies and to write refusals.
type serializer struct {
	app    echo.JSONSerializer
	bodies bodies.Serializer
}

// wrapSerializer leaves an app's own alone unless there is something to migrate.
func wrapSerializer(e *echo.Echo, migrates bool) {
	_, isWrapped := e.JSONSerializer.(*serializer)
	if _, isDefault := e.JSONSerializer.(*echo.DefaultJSONSerializer); !isWrapped && (isDefault || migrates) {
		e.JSONSerializer = &serializer{app: e.JSONSerializer, bodies: bodies.Serializer{IsDefault: isDefault}}
	}
}

func (s *serializer) Serialize(c *echo.Context, value any, indent string) error {
	if problem, ok := value.(problemError); ok && s.bodies.IsDefault && indent == "" {
		return problem.Write(c.Response(), &s.bodies.Buffers)
	}
	return httpError(s.bodies.Serialize(c, c.Response(), value, indent, func(w http.ResponseWriter, value any, indent string) error {
		if w != nil {
			defer c.SetResponse(c.Response())
			c.SetResponse(w)
		}
		return s.app.Serialize(c, value, indent)
	}))
}

func (s *serializer) Deserialize(c *echo.Context, target any) error {
	return httpError(s.bodies.Deserialize(c, target, func(r *http.Request, target any) error {
		if r != nil {
			return s.app.Deserialize(c.Echo().NewContext(r, nil), target)
		}
		return s.app.Deserialize(c, target)
	}))
}

func httpError(err error) error {
	if fault, ok := errors.AsType[*bodies.Fault](err); ok {
		return echo.NewHTTPError(fault.Status, fault.Message).Wrap(fault.Err)
	}
	return err
}
