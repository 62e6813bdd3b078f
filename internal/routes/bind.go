package routes

import (
	"io"
	"maps"
	"net/http"

	"github.com/apiver/apiver/internal/sources"
)

// A Carrier is a framework's context, as far as it holds the request.
type Carrier interface {
	Request() *http.Request
	SetRequest(*http.Request)
}

// Bind runs an app's binder so that it reads +json and +xml bodies, by showing it
// the plain Content-Type for the time of the call. x may be nil.
//
// A type that is not one of the API's own, such as application/merge-patch+json,
// may mean something to the binder, so it gets to refuse that first.
func (x *Exchange) Bind(c Carrier, target any, bind func() error, isUnsupportedType func(error) bool) error {
	if !x.IsServed() {
		return bind()
	}
	sent := c.Request()
	label := sent.Header.Get(sources.HeaderContentType)
	if label == "application/json" {
		return bind()
	}
	plain, isOurs := x.table.engine.PlainContentType(label)
	if err := x.checkFormat(sent, target); err != nil {
		return err
	}
	if plain == "" {
		return bind()
	}
	if !isOurs {
		if err := bind(); !isUnsupportedType(err) {
			return err
		}
	}

	// A copy, as middleware outside http.TimeoutHandler reads the headers meanwhile.
	shown, body := *sent, &struct{ io.ReadCloser }{sent.Body}
	shown.Header, shown.Body = maps.Clone(sent.Header), body
	shown.Header[sources.HeaderContentType] = []string{plain}
	c.SetRequest(&shown)
	defer func() {
		if now := c.Request(); now == &shown && now.Body == io.ReadCloser(body) {
			c.SetRequest(sent)
		} else { // the binder has left a context or a body of its own
			now.Header = sent.Header
		}
	}()
	return bind()
}
