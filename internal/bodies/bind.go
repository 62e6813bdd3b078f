package bodies

import (
	"io"
	"maps"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/sources"
)

// Bind runs an app's binder so that it reads +json and +xml bodies, by showing it
// the plain Content-Type for the time of the call.
//
// A type that is not one of the API's own, such as application/merge-patch+json,
// may mean something to the binder, so it gets to refuse that first.
func Bind(c dispatch.Context, target any, bind func() error, isUnsupportedType func(error) bool) error {
	x := dispatch.Served(c)
	if x == nil {
		return bind()
	}
	sent := c.Request()
	label := sent.Header.Get(sources.HeaderContentType)
	if label == "application/json" {
		return bind()
	}
	plain, isOurs := x.Table.Engine.PlainContentType(label)
	if err := checkFormat(x, sent, target); err != nil {
		return err
	}
	if plain == "" {
		return bind()
	}
	if !isOurs {
		if err := bind(); !isUnsupportedType(err) || isOver(sent) {
			return err
		}
	}

	// A copy, as middleware outside http.TimeoutHandler reads the headers meanwhile.
	shown, body := *sent, &struct{ io.ReadCloser }{sent.Body}
	shown.Header, shown.Body = maps.Clone(sent.Header), body
	shown.Header[sources.HeaderContentType] = []string{plain}
	c.SetRequest(&shown)
	defer func() {
		if isOver(sent) {
			return
		}
		if now := c.Request(); now == &shown && now.Body == io.ReadCloser(body) {
			c.SetRequest(sent)
		} else { // the binder has left a context or a body of its own
			now.Header = sent.Header
		}
	}()
	return bind()
}
