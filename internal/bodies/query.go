package bodies

// A bound query, where the changes of its struct meet those of the parameters.

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/wire"
)

// showOwnNames gives the binder the values that middleware has passed under today's names of
// some fields, and none that were shown for another struct's. It works in place, as Echo keeps the map.
func showOwnNames(x *dispatch.Exchange, c dispatch.Context, r *http.Request, fields []history.BoundField) (restore func()) {
	vetted := x.BoundValues(c)
	if len(vetted) == 0 || isOver(r) {
		return func() {}
	}
	query, own, before := c.QueryParams(), history.Renamings(fields, history.QueryTag), url.Values{}
	for name, values := range vetted {
		before[name] = query[name]
		delete(query, name)
		if own.OfToday(name) != nil {
			query[name] = values
		}
	}
	return func() {
		if isOver(r) { // after a timeout, middleware may be reading it
			return
		}
		maps.Copy(query, before)
		maps.DeleteFunc(query, func(_ string, values []string) bool { return values == nil })
	}
}

// boundFields returns those of a target's struct that the request's version knows otherwise.
func boundFields(x *dispatch.Exchange, c dispatch.Context, era *history.Era, target reflect.Type) []history.BoundField {
	if era == nil || target == nil || target.Kind() != reflect.Pointer {
		return nil
	}
	fields, changes := era.BoundFields(target.Elem()), x.Timeline().Wire(x.Result.Version().Index())
	if changes == nil || changes.Query == nil {
		return fields
	}
	var adjusted []history.BoundField
	for _, f := range fields {
		if f.Tag != history.QueryTag {
			adjusted = append(adjusted, f)
			continue
		}
		if defaulted := defaultOf(f, changes, dispatch.SentQuery(c)); defaulted != nil {
			// A default is in the terms of its own release, and older changes do not concern it.
			isOther := func(later history.BoundField) bool { return later.Tag != f.Tag || !slices.Equal(later.Index, f.Index) }
			later := eraIn(x, defaulted.DefaultOf).BoundFields(target.Elem())
			adjusted = append(adjusted, slices.DeleteFunc(slices.Clone(later), isOther)...)
			continue
		}
		isAdded := func(n *wire.Name) bool { return n.IsLacking && slices.Contains(f.History, n.Today()) }
		f.IsLacking = f.IsLacking || slices.ContainsFunc(changes.Query, isAdded)
		adjusted = append(adjusted, f)
	}
	return adjusted
}

func defaultOf(f history.BoundField, changes *wire.Changes, sent string) (defaulted *wire.Name) {
	for _, name := range f.History {
		defaulted = cmp.Or(defaulted, changes.Defaulted(name, sent))
	}
	return defaulted
}
