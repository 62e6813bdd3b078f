package dispatch

// Query parameters that are renamed only where they are bound to some struct. No one knows ahead
// which routes those are, so middleware is shown today's name on all.

import (
	"net/url"
	"slices"

	"github.com/apiver/apiver/internal/wire"
)

// hideBoundNames takes those names back.
func hideBoundNames(c Context) {
	// Behind a timeout, other middleware may be reading the query that Echo has parsed.
	if _, hasTimeout := c.Request().Context().Deadline(); hasTimeout {
		return
	}
	if shown := translationOf(c); shown != nil && shown.reading.ShowsBound {
		c.Set(vettedKey, shown.untouchedIn(c.QueryParams()))
		translate(c, wire.Reading{Exact: shown.reading.Exact}, false)
	}
}

// BoundValues returns the values that middleware was shown under such names, and has left as they were.
func (x *Exchange) BoundValues(c Context) url.Values {
	if x.Table.History == nil || !x.Table.History.RenamesBound {
		return nil
	}
	if shown := translationOf(c); shown != nil && shown.reading.ShowsBound {
		return shown.untouchedIn(c.QueryParams())
	}
	values, _ := c.Get(vettedKey).(url.Values)
	return values
}

func (t *translation) untouchedIn(current url.Values) url.Values {
	untouched, own := url.Values{}, t.queryIn(wire.Reading{Exact: t.reading.Exact})
	for name, values := range t.queryIn(t.reading) {
		if !own.Has(name) && slices.Equal(current[name], values) {
			untouched[name] = values[:len(values)/wire.BoundCopies]
		}
	}
	return untouched
}

// SentQuery returns the query as it was before any translation.
func SentQuery(c Context) string {
	if shown := translationOf(c); shown != nil {
		return shown.sentQuery
	}
	return c.Request().URL.RawQuery
}
