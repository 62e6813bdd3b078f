package echov5

import (
	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/routes"
)

// A serializer stands before the app's own.
type serializer struct {
	echo.JSONSerializer
	buffers routes.Buffers
}

func wrapSerializer(e *echo.Echo) {
	if _, isDefault := e.JSONSerializer.(*echo.DefaultJSONSerializer); isDefault {
		e.JSONSerializer = &serializer{JSONSerializer: e.JSONSerializer}
	}
}

func (s *serializer) Serialize(c *echo.Context, value any, indent string) error {
	if problem, ok := value.(problemError); ok && indent == "" {
		return problem.Write(c.Response(), &s.buffers)
	}
	return s.JSONSerializer.Serialize(c, value, indent)
}
