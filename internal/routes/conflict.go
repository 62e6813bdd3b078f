package routes

import (
	"fmt"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/version"
)

// findConflict judges each pair of handlers on its own, as if there were no third,
// so that no order of registration fails where another passes.
func (t *Table) findConflict(route *Route, handler *Handler) error {
	for _, other := range route.handlers {
		shared := t.sharedVersions(handler, other)
		if shared.IsEmpty() {
			continue
		}
		versions := t.Engine.Versions
		example := handler.parts.Fill(func(pattern.Part) string { return "x" })
		return fmt.Errorf("it conflicts with %s:\n\tboth serve %s, so %s %s in version %s would have two handlers;\n\t%s",
			other.describe(), versions.Join(shared), handler.Method, example, versions.At(shared.First()), remedy(handler, other))
	}
	return nil
}

// sharedVersions returns the versions that both handlers hold and neither gives up.
func (t *Table) sharedVersions(a, b *Handler) (shared version.Set) {
	if !a.isRanged() && !b.isRanged() {
		return t.Engine.Versions.All()
	}
	if !a.versions.Versions.Overlaps(b.versions.Versions) || endsAt(a, b) || endsAt(b, a) {
		return nil
	}
	for index := range t.Engine.Versions.Len() {
		if a.versions.Versions.Has(index) && b.versions.Versions.Has(index) && !t.takes(a, b, index) && !t.takes(b, a, index) {
			shared.Add(index)
		}
	}
	return shared
}

// endsAt spots the usual case without a look at each version.
func endsAt(baseline, later *Handler) bool {
	return baseline.versions.IsBaseline && baseline.start < later.start &&
		baseline.versions.Singled.IsEmpty() && later.versions.Singled.IsEmpty()
}

func remedy(a, b *Handler) string {
	switch {
	case !a.isRanged():
		return "remove one, or give one a range with Version(...): the other then serves the remaining versions"
	case a.versions.IsBaseline && b.versions.IsBaseline:
		return "both baselines begin at the same declared version: remove one, or start it later"
	default:
		return `narrow one of the ranges, or make the earlier one a baseline (such as "1.0+"), which ends where the next handler begins`
	}
}
