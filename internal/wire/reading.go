package wire

import (
	"cmp"
	"net/http"
	"slices"
)

// A Reading is a way to show a request to app code. The zero Reading shows it as it was sent.
type Reading struct {
	// Exact are the changes of the request's version.
	Exact *Changes
	// Possible are those of a version that it may yet turn out to have. Their old names stay, and
	// today's are added, so that a guard sees whatever the handler may get.
	Possible *Changes
	// ShowsBound does the same for the parameters that are renamed only if they are bound.
	ShowsBound bool
}

// Exactly returns the reading for the middleware before a handler. c may be nil.
func Exactly(c *Changes) Reading {
	if c == nil || len(c.Query)+len(c.Headers)+len(c.Bound) == 0 {
		return Reading{}
	}
	return Reading{Exact: c, ShowsBound: c.Bound != nil}
}

// Concerns reports that the changes, or those of a later version, may alter a request. c may be nil.
func (c *Changes) Concerns(r *http.Request) bool {
	return c != nil && (c.Query.isIn(r.URL.RawQuery) || c.Bound.isIn(r.URL.RawQuery) || c.Headers.isInHeader(r.Header))
}

// ReusesName reports that one name has meant two things, so that no request can show both. c may be nil.
func (c *Changes) ReusesName() bool {
	return c != nil && (c.Query.reusesName() || c.Headers.reusesName())
}

// BoundCopies is how often a value is shown under a name that it has only if it is bound. It is taken
// back before a handler, and two copies tell it from the same value that a guard has set there.
const BoundCopies = 2

// Query returns what is to be shown for a query.
func (r Reading) Query(sent string) string {
	switch {
	case r.Exact == nil:
	case r.Possible != nil: // a later version would get what this one lacks
		sent = r.Exact.Query.keepingAdded().rewrite(sent)
	default:
		sent = r.Exact.Query.rewrite(sent)
	}
	if r.Exact != nil && r.ShowsBound {
		sent = r.Exact.Bound.widen(sent, BoundCopies)
	}
	if r.Possible != nil {
		sent = r.Possible.Bound.widen(r.Possible.Query.widen(sent, 1), BoundCopies)
	}
	return sent
}

// Header returns what is to be shown for a header, or nil if that is what was sent.
func (r Reading) Header(sent http.Header) http.Header {
	var shown http.Header
	if r.Exact != nil && r.Exact.Headers.isInHeader(sent) {
		shown = Map(r.Exact.Headers, sent)
	}
	if shown != nil {
		sent = shown
	}
	if r.Possible != nil {
		if wide := r.Possible.Headers.widenHeader(sent); wide != nil {
			return wide
		}
	}
	return shown
}

// Or returns a reading that also shows what another may come to.
func (r Reading) Or(other Reading) Reading {
	if r.Exact == nil {
		r.Exact, r.ShowsBound, other.Exact = other.Exact, other.ShowsBound, nil
	}
	for _, c := range []*Changes{other.Exact, other.Possible} {
		if c != nil && r.Possible != nil {
			c = &Changes{Query: slices.Concat(r.Possible.Query, c.Query), Headers: slices.Concat(r.Possible.Headers, c.Headers), Bound: slices.Concat(r.Possible.Bound, c.Bound)}
		}
		r.Possible = cmp.Or(c, r.Possible)
	}
	return r
}
