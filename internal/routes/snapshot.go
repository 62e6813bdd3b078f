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
			for index, claim := range route.owners {
				if claim != nil {
					table.Routes = append(table.Routes, t.entry(claim, index))
				}
			}
		}
	}
	return table
}

func (t *Table) entry(claim *Claim, index int) negotiate.Route {
	entry := negotiate.Route{
		Version:      negotiate.Version(t.engine.Versions.At(index)),
		Method:       claim.Method,
		Path:         claim.Path,
		Handler:      claim.handlerName,
		Registration: claim.id,
		Annotations:  slices.Clone(claim.annotations),
	}
	if t.history != nil {
		entry.Annotations = append(entry.Annotations, t.history)
	}
	if name := claim.Native.Name(); name != claim.handlerName { // Echo v4's default name
		entry.Name = name
	}
	notices := t.engine.Notices
	if claim.notices != nil {
		notices = claim.notices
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
