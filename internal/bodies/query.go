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
	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/wire"
)

// hideForeignNames keeps from the binder a value that has got today's name for another struct's
// sake, if the target has a field of its own under the old one. It works in place, as Echo keeps the map.
func hideForeignNames(c dispatch.Context, changes *wire.Changes, target reflect.Type, fields []history.BoundField) (restore func(), err error) {
	if changes == nil || changes.Bound == nil || c.Request() == nil {
		return func() {}, nil
	}
	sent, r := dispatch.SentQuery(c), c.Request()
	foreign := foreignNames(changes.Bound, sent, target, fields)
	if foreign == nil {
		return func() {}, nil
	}
	own := history.Renamings(fields, history.QueryTag)
	isMixed := func(today string) bool {
		n := own.OfToday(today)
		return n != nil && wire.HasKey(sent, n.History)
	}
	if slices.ContainsFunc(foreign, isMixed) {
		return nil, &Fault{http.StatusBadRequest, dispatch.ErrUnvetted.Error(), dispatch.ErrUnvetted}
	}
	if isOver(r) {
		return nil, r.Context().Err()
	}
	query := c.QueryParams()
	before := maps.Clone(query)
	shown, _ := url.ParseQuery(wire.Exactly(changes).Query(sent))
	for _, today := range foreign {
		if !slices.Equal(query[today], shown[today]) { // what middleware has done to it stands
			continue
		}
		delete(query, today)
		if n := changes.Query.OfToday(today); n != nil && n.Default != nil {
			query.Set(today, *n.Default)
		}
	}
	return func() {
		if !isOver(r) { // after a timeout, middleware may be reading it
			clear(query)
			maps.Copy(query, before)
		}
	}, nil
}

func foreignNames(bound wire.Names, sent string, target reflect.Type, fields []history.BoundField) (todays []string) {
	if target == nil || jsonfields.Deref(target).Kind() != reflect.Struct {
		return nil
	}
	for _, n := range bound {
		if !wire.HasKey(sent, n.History[1:]) || wire.HasKey(sent, n.History[:1]) {
			continue
		}
		isOwnRenaming := func(f history.BoundField) bool {
			return f.Tag == history.QueryTag && slices.Equal(f.History, n.History)
		}
		isOldName := func(name string) bool { return slices.Contains(n.History[1:], name) }
		hadOldName := func(f history.BoundField) bool {
			return f.Tag == history.QueryTag && slices.ContainsFunc(f.History, isOldName)
		}
		hasOldName := slices.ContainsFunc(fields, hadOldName) || hasQueryField(jsonfields.Deref(target), isOldName)
		if hasOldName && !slices.ContainsFunc(fields, isOwnRenaming) {
			todays = append(todays, n.Today())
		}
	}
	return todays
}

// hasQueryField follows structs as Echo's binder does: those that are embedded, or held by value.
func hasQueryField(t reflect.Type, isWanted func(name string) bool) bool {
	return slices.ContainsFunc(reflect.VisibleFields(t), func(f reflect.StructField) bool {
		isNested := f.Type.Kind() == reflect.Struct && f.IsExported() && !f.Anonymous
		return isWanted(f.Tag.Get(history.QueryTag)) || isNested && hasQueryField(f.Type, isWanted)
	})
}

// boundFields returns those of a target's struct that the request's version knows otherwise.
func boundFields(x *dispatch.Exchange, c dispatch.Context, era *history.Era, changes *wire.Changes, target reflect.Type) []history.BoundField {
	if era == nil || target == nil || target.Kind() != reflect.Pointer {
		return nil
	}
	fields := era.BoundFields(target.Elem())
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
