package wire

import (
	"cmp"
	"maps"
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
}

// Exactly returns the reading for the middleware before a handler. c may be nil.
func Exactly(c *Changes) Reading {
	if c == nil || len(c.Query)+len(c.Headers)+len(c.Bound) == 0 {
		return Reading{}
	}
	return Reading{Exact: c}
}

// Concerns reports that the changes, or those of a later version, may alter a request. c may be nil.
func (c *Changes) Concerns(r *http.Request) bool {
	return c != nil && (c.Query.isIn(r.URL.RawQuery) || c.Bound.isIn(r.URL.RawQuery) || c.Headers.isInHeader(r.Header))
}

// ReusesName reports that one name has meant two things, so that no request can show both. c may be nil.
func (c *Changes) ReusesName() bool {
	return c != nil && (c.Query.reusesName() || c.Headers.reusesName())
}

// Query returns what is to be shown for a query.
func (r Reading) Query(sent string) string {
	shown := sent
	switch {
	case r.Exact == nil:
	case r.Possible != nil: // a later version would get what this one lacks, and its old names
		shown = withLostPairs(r.Exact.Query.keepingAdded().rewrite(sent), sent)
	default:
		shown = r.Exact.Query.rewrite(sent)
	}
	if r.Exact != nil {
		shown = r.Exact.Bound.widen(shown)
	}
	if r.Possible != nil {
		shown = r.Possible.Bound.widen(r.Possible.Query.widen(shown))
	}
	return shown
}

// Header returns what is to be shown for a header, or nil if that is what was sent.
func (r Reading) Header(sent http.Header) http.Header {
	var shown http.Header
	if r.Exact != nil && r.Exact.Headers.isInHeader(sent) {
		shown = Map(r.Exact.Headers, sent)
	}
	switch {
	case r.Possible == nil:
		return shown
	case shown == nil:
		return r.Possible.Headers.widenHeader(sent)
	}
	both := maps.Clone(sent)
	maps.Copy(both, shown)
	if wide := r.Possible.Headers.widenHeader(both); wide != nil {
		return wide
	}
	return both
}

// Or returns a reading that also shows what another may come to.
func (r Reading) Or(other Reading) Reading {
	if r.Exact == nil {
		r.Exact, other.Exact = other.Exact, nil
	}
	for _, c := range []*Changes{other.Exact, other.Possible} {
		if c != nil && r.Possible != nil {
			c = &Changes{Query: slices.Concat(r.Possible.Query, c.Query), Headers: slices.Concat(r.Possible.Headers, c.Headers), Bound: slices.Concat(r.Possible.Bound, c.Bound)}
		}
		r.Possible = cmp.Or(c, r.Possible)
	}
	return r
}
