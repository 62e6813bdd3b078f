// Package wire is how a version's requests and answers differ from today's outside their
// bodies: in the names of parameters and headers, and in statuses. All of it is worked out at
// start-up, and never changes.
package wire

import (
	"slices"
	"strings"
)

// Changes are those of one route in one version.
type Changes struct {
	Query, Headers Names
	// Bound are query parameters that are renamed in some struct. No one knows ahead which routes bind
	// that, so today's name stands beside the old one on all, for middleware and handlers alike.
	Bound Names
	// Statuses gives the version's for today's.
	Statuses map[int]int
}

// Status returns the version's for one of today's. c may be nil.
func (c *Changes) Status(today int) int {
	if c != nil && c.Statuses[today] != 0 {
		return c.Statuses[today]
	}
	return today
}

// A Name is a parameter or header that a version knows otherwise.
type Name struct {
	// History has each name that it has had: today's first, and the version's last.
	History []string
	// Spelling is the version's name as it was declared, if that is not today's.
	Spelling string
	// IsLacking is set for one that was added since.
	IsLacking bool
	// Default, if not nil, is the value for a request that has none.
	Default *string
	// DefaultOf is the index of the newest version that has the Default, in whose terms that is.
	DefaultOf int
	// Aliases are the names that a struct's field for it has had. One of those also spares the Default.
	Aliases []string
}

// Today is the name that handlers read.
func (n *Name) Today() string { return n.History[0] }

// Known is the name that the version's clients know.
func (n *Name) Known() string { return n.History[len(n.History)-1] }

// Names are all that differ in one place of a request.
type Names []*Name

// OfToday finds one by today's name, or returns nil.
func (names Names) OfToday(today string) *Name {
	if i := slices.IndexFunc(names, func(n *Name) bool { return n.Today() == today }); i >= 0 {
		return names[i]
	}
	return nil
}

// reusesName reports that one name has meant two things.
func (names Names) reusesName() bool {
	for i, n := range names {
		isShared := func(name string) bool {
			return slices.ContainsFunc(names[:i], func(other *Name) bool { return slices.Contains(other.History, name) })
		}
		if slices.ContainsFunc(n.History, isShared) {
			return true
		}
	}
	return false
}

// keepingAdded returns names under which nothing is dropped.
func (names Names) keepingAdded() (kept Names) {
	for _, n := range names {
		own := *n
		own.IsLacking = false
		kept = append(kept, &own)
	}
	return kept
}

// WithAliases returns names that know the other names of their fields.
func (names Names) WithAliases(bound Names) (all Names) {
	for _, n := range names {
		own := *n
		for _, field := range bound {
			if slices.Contains(field.History, n.Today()) {
				own.Aliases = slices.Concat(own.Aliases, field.History)
			}
		}
		all = append(all, &own)
	}
	return all
}

// A rank orders the ways to name one thing. Of several in a request the highest counts. Today's
// does, as a proxy or a middleware that sets it must not be overruled by the client.
type rank uint8

const (
	unnamed rank = iota
	byOtherName
	byKnownName
	byTodaysName
)

// find returns the index of the Name that a key means, or -1. Letter case counts for little, as
// Echo's binder ignores it.
func (names Names) find(key string) (int, rank) {
	found, isKnown, isExact := -1, false, false
	for i, n := range names {
		for age, name := range n.History {
			if !strings.EqualFold(key, name) {
				continue
			}
			// An exact match counts first, and then the name that the version knows.
			knows, matches := age == len(n.History)-1 && !n.IsLacking, key == name
			if found < 0 || matches && !isExact || matches == isExact && knows && !isKnown {
				found, isKnown, isExact = i, knows, matches
			}
		}
	}
	switch {
	case found < 0:
		return -1, unnamed
	case key == names[found].Today():
		return found, byTodaysName
	case isKnown:
		return found, byKnownName
	default:
		return found, byOtherName
	}
}

// Map returns values under today's names, or nil if they need no change. It shares their lists.
func Map[V any](names Names, sent map[string][]V) map[string][]V {
	best := make([]rank, len(names))
	isAffected := false
	for key := range sent {
		if i, r := names.find(key); i >= 0 {
			best[i], isAffected = max(best[i], r), isAffected || r != byTodaysName || names[i].IsLacking
		}
	}
	if !isAffected {
		return nil
	}
	result := make(map[string][]V, len(sent))
	for key, values := range sent {
		switch i, r := names.find(key); {
		case i < 0:
			result[key] = values
		case r == best[i] && !names[i].IsLacking && result[names[i].Today()] == nil:
			result[names[i].Today()] = values
		}
	}
	return result
}
