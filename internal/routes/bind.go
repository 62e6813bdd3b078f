package routes

import "net/http"

// Bind runs an app's binder so that it reads +json and +xml bodies, by showing it
// the plain Content-Type for the time of the call. x may be nil.
//
// A type that is not one of the API's own, such as application/merge-patch+json,
// may mean something to the binder, so it gets to refuse that first.
func (x *Exchange) Bind(r *http.Request, bind func() error, isUnsupportedType func(error) bool) error {
	const contentType = "Content-Type"
	sent := r.Header[contentType]
	if x == nil || len(sent) == 0 {
		return bind()
	}
	plain, isOurs := x.table.engine.PlainContentType(sent[0])
	if plain == "" {
		return bind()
	}
	if !isOurs {
		if err := bind(); !isUnsupportedType(err) {
			return err
		}
	}
	r.Header[contentType] = []string{plain}
	defer func() { r.Header[contentType] = sent }()
	return bind()
}
