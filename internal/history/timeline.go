package history

// What each version differs in from today, on the routes that share some changes.

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"

	"github.com/apiver/apiver/internal/wire"
)

// A Timeline has an entry for each version, which is nil where no such change lies ahead.
type Timeline struct {
	eras  []*Era
	wires []*wire.Changes
}

// Era returns how the bodies of a version differ, or nil.
func (t *Timeline) Era(index int) *Era { return t.eras[index] }

// Wire returns how the rest differs, or nil.
func (t *Timeline) Wire(index int) *wire.Changes { return t.wires[index] }

// newTimeline takes the steps for every route, and those for one, unless key is zero.
func (h *History) newTimeline(key RouteKey) (*Timeline, []error) {
	t := &Timeline{make([]*Era, h.Versions.Len()), make([]*wire.Changes, h.Versions.Len())}
	releases := make([]Release, len(h.Releases))
	for i, release := range h.Releases {
		release.Steps = slices.DeleteFunc(slices.Clone(release.Steps), func(s Step) bool { return s.Route != Route{} && s.Route.Key() != key })
		releases[i] = release
		for j := range release.Steps {
			release.Steps[j].release = &releases[i]
		}
	}

	var mistakes []error
	var era *Era
	var changes wire.Changes
	hasOwnBodies := key == RouteKey{}
	for i, release := range releases {
		changesBodies := slices.ContainsFunc(release.Steps, func(s Step) bool { return s.Type != nil })
		hasOwnBodies = hasOwnBodies || slices.ContainsFunc(release.Steps, func(s Step) bool { return s.Type != nil && s.Route != Route{} })
		switch {
		case !changesBodies || release.Version.Index() == 0 && !hasOwnBodies:
		case hasOwnBodies:
			era = newEra(releases[:i+1])
			for _, changed := range era.types {
				mistakes = append(mistakes, era.check(changed))
			}
			changes.Bound = era.boundQuery()
		default:
			era = h.Everywhere.eras[release.Version.Index()-1]
			changes.Bound = era.boundQuery()
		}
		var err error
		changes, err = undoWire(changes, release.Steps)
		mistakes = append(mistakes, err)
		var own *wire.Changes
		if len(changes.Query)+len(changes.Headers)+len(changes.Bound)+len(changes.Statuses) > 0 {
			own, h.ChangesWire = new(changes), true
			own.Query = own.Query.WithAliases(own.Bound)
		}
		for index := range release.Version.Index() {
			t.eras[index], t.wires[index] = era, own
		}
	}
	return t, mistakes
}

// undoWire takes back a release. Its steps name things as they are after it.
func undoWire(later wire.Changes, steps []Step) (earlier wire.Changes, err error) {
	var query, headers, statuses []*Step
	// A route's own come last, and so count.
	for _, isOnRoute := range []bool{false, true} {
		for i := range steps {
			switch step := &steps[i]; {
			case step.Type != nil || isOnRoute != (step.Route != Route{}):
			case step.Kind == StatusChanged:
				statuses = append(statuses, step)
			case step.Kind == HeaderRenamed:
				headers = append(headers, step)
			default:
				query = append(query, step)
			}
		}
	}
	var errs [3]error
	earlier.Bound = later.Bound
	earlier.Query, errs[0] = undoNames(later.Query, query, func(name string) string { return name })
	earlier.Headers, errs[1] = undoNames(later.Headers, headers, http.CanonicalHeaderKey)
	earlier.Statuses, errs[2] = undoStatuses(later.Statuses, statuses)
	return earlier, errors.Join(errs[:]...)
}

func undoNames(later wire.Names, steps []*Step, canonical func(string) string) (names wire.Names, err error) {
	for _, n := range later {
		names = append(names, new(*n))
	}
	concerned := make([]*wire.Name, len(steps))
	for i, step := range steps {
		name := canonical(step.Field)
		if step.Kind == QueryDefaulted { // it may also go by the old name
			if j := slices.IndexFunc(steps, func(s *Step) bool { return s.Kind == QueryRenamed && s.OldName == name }); j >= 0 &&
				!slices.ContainsFunc(steps, func(s *Step) bool { return s.Kind != QueryDefaulted && s.Field == name }) {
				name = steps[j].Field
			}
		}
		if concerned[i], err = findName(&names, name); err != nil {
			return nil, fmt.Errorf("%s: %w", step, err)
		}
		for j, other := range steps[:i] {
			isRival := other.Route == step.Route && (other.Kind == QueryDefaulted) == (step.Kind == QueryDefaulted)
			if concerned[j] == concerned[i] && isRival {
				return nil, fmt.Errorf("%s: the release has another change to that name; keep one", step)
			}
		}
	}
	for i, step := range steps {
		switch n := concerned[i]; step.Kind {
		case QueryAdded:
			n.IsLacking = true
		case QueryDefaulted:
			n.Default, n.DefaultOf = &step.OldValue, step.release.Version.Index()-1
		default:
			n.History, n.Spelling = append(slices.Clip(n.History), canonical(step.OldName)), step.OldName
		}
	}
	for i, n := range concerned {
		if slices.ContainsFunc(names, func(other *wire.Name) bool {
			return other != n && !other.IsLacking && !n.IsLacking && other.Known() == n.Known()
		}) {
			return nil, fmt.Errorf("%s: something else is called %q before that release; correct the name", steps[i], n.Known())
		}
	}
	return names, nil
}

// findName returns the one that has a name now, and adds it if that is today's.
func findName(names *wire.Names, name string) (*wire.Name, error) {
	for _, isLacking := range []bool{false, true} { // one route may have got it later than the others
		if i := slices.IndexFunc(*names, func(n *wire.Name) bool { return n.Known() == name && n.IsLacking == isLacking }); i >= 0 {
			return (*names)[i], nil
		}
	}
	if i := slices.IndexFunc(*names, func(n *wire.Name) bool { return slices.Contains(n.History, name) }); i >= 0 {
		return nil, fmt.Errorf("that name comes with a later release; use the one that it has in that version, %q", (*names)[i].Known())
	}
	*names = append(*names, &wire.Name{History: []string{name}})
	return (*names)[len(*names)-1], nil
}

func undoStatuses(later map[int]int, steps []*Step) (map[int]int, error) {
	own := map[int]int{}
	for i, step := range steps {
		if slices.ContainsFunc(steps[:i], func(other *Step) bool { return other.Value == step.Value && other.Route == step.Route }) {
			return nil, fmt.Errorf("%s: the release has another change to %s; keep one", step, step.Value)
		}
		status, _ := strconv.Atoi(step.Value) // both have been checked
		own[status], _ = strconv.Atoi(step.OldValue)
	}
	earlier := maps.Clone(own)
	for today, status := range later {
		earlier[today] = status
		if own[status] != 0 {
			earlier[today] = own[status]
		}
	}
	return earlier, nil
}
