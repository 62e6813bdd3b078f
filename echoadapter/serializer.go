package echoadapter

import (
	"github.com/labstack/echo/v4"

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

func (s *serializer) Serialize(c echo.Context, value any, indent string) error {
	if problem, ok := value.(*routes.Problem); ok && indent == "" {
		return problem.Write(c.Response(), &s.buffers)
	}
	return s.JSONSerializer.Serialize(c, value, indent)
}
