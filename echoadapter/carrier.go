package echoadapter

// How a request's exchange travels with its echo.Context.
//
// c.Set would make a map for each request, which costs as much as the rest of
// dispatch. A wrapped context breaks apps that assert their own type, and
// middleware replaces both the writer and the request. That leaves c.Handler,
// which Echo has no more use for after routing and resets for the next request:
// it is set to a method of the exchange that still runs the matched handler.

import (
	"reflect"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/internal/routes"
)

// exchangeKey is for [Middleware], which may run before routing sets c.Handler.
const exchangeKey = "github.com/apiver/apiver"

type served struct {
	routes.Exchange
	handler echo.HandlerFunc
}

// An enquiry is the context with which handle is asked for its exchange.
type enquiry struct {
	echo.Context
	answer *routes.Exchange
}

func (s *served) handle(c echo.Context) error {
	if asked, ok := c.(*enquiry); ok {
		asked.answer = &s.Exchange
		return nil
	}
	return s.handler(c)
}

// exchangeOf returns nil for a request that has no version.
func exchangeOf(c echo.Context) *routes.Exchange {
	// All values of one method share their code, and no other function does.
	var none *served
	if handler := c.Handler(); reflect.ValueOf(handler).Pointer() == reflect.ValueOf(none.handle).Pointer() {
		var asked enquiry
		_ = handler(&asked) // handle has no error for an enquiry
		return asked.answer
	}
	x, _ := c.Get(exchangeKey).(*routes.Exchange)
	return x
}
