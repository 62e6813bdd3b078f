package routes

import (
	"cmp"
	"maps"
	"slices"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// Snapshot returns the table as data that shares nothing with it.
func (t *Table) Snapshot() negotiate.Table {
	table := negotiate.Table{Negotiator: t.negotiator, BasePath: t.base}
	byMethod := func(a, b *Route) int { return cmp.Compare(a.method, b.method) }
	for _, shape := range slices.Sorted(maps.Keys(t.resources)) {
		for _, route := range slices.SortedFunc(slices.Values(t.resources[shape].routes), byMethod) {
			for index, handler := range route.owners {
				if handler != nil {
					table.Routes = append(table.Routes, t.entry(handler, index))
				}
			}
		}
	}
	if strays := t.strays(); strays != nil && table.Routes != nil {
		first := &table.Routes[0]
		first.Annotations = slices.Insert(first.Annotations, len(first.Annotations)-1, negotiate.Annotation(strays))
	}
	return table
}

func (t *Table) entry(handler *Handler, index int) negotiate.Route {
	entry := negotiate.Route{
		Version:      negotiate.Version(t.Engine.Versions.At(index)),
		Method:       handler.Method,
		Path:         handler.Path,
		Handler:      handler.handlerName,
		Registration: handler.id,
		Annotations:  slices.Clone(handler.annotations),
	}
	if t.History != nil {
		entry.Annotations = append(entry.Annotations, t.History)
	}
	if name := handler.Native.Name(); name != handler.handlerName { // Echo v4's default name
		entry.Name = name
	}
	notices := t.Engine.Notices
	if handler.notices != nil {
		notices = handler.notices
	}
	if notice := notices[index]; notice != nil {
		entry.Deprecation = deprecation(notice, entry.Version)
	}
	return entry
}

func deprecation(notice *lifecycle.Notice, v negotiate.Version) *negotiate.Deprecation {
	d := &negotiate.Deprecation{
		Versions:   version.Version(v).Declared(),
		Since:      notice.Since,
		Sunset:     notice.Sunset,
		Link:       notice.Link,
		SunsetLink: notice.SunsetLink,
		Retire:     !notice.RetiredFrom.IsZero(),
	}
	for _, window := range notice.Brownouts {
		d.Brownouts = append(d.Brownouts, negotiate.Brownout(window))
	}
	return d
}
