// Package history turns JSON bodies between today's Go types and the shapes that
// older versions know. Package migrate is its public face.
//
// Each release lists its changes as [Step] values, from which each route gets a [Timeline].
// There the versions that lie before the
// same releases share an [Era], which builds a [Plan] for each Go type once, as
// encoding/json builds an encoder. A plan has the sum of all steps, so its cost does
// not depend on their number, and a type that no step reaches has none.
//
// The app's serializer still does the encoding and decoding. A response is one pass
// over the bytes that it wrote (down.go). A request is read into a tree of what it names
// (edit.go), which is then written onto what the target holds (up.go).
package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

// A Release is the steps that lead to a version from the one before it.
type Release struct {
	Version version.Version
	Summary string
	Steps   []Step
}

// A History never changes after [New], but for the plans that its eras keep.
type History struct {
	Versions *version.List
	// Releases are newest first.
	Releases []Release

	// Everywhere is the timeline of the routes that have no changes of their own.
	Everywhere *Timeline
	routes     map[RouteKey]*Timeline
	// Today is the era with no steps.
	Today *Era

	// What some timeline has, so that an API without it need not look.
	ChangesWire, NeedsContext bool
}

// New follows each type's steps back from today, and returns every mistake.
func New(versions *version.List, reserved []*sources.Source, releases []Release) (*History, []error) {
	h := &History{Versions: versions, Releases: merge(releases), Today: newEra(nil), routes: map[RouteKey]*Timeline{}}
	var mistakes []error
	keys := []RouteKey{{}}
	for i := range h.Releases {
		release := &h.Releases[i]
		for j := range release.Steps {
			step := &release.Steps[j]
			step.release = release
			if step.Kind == "" {
				mistakes = append(mistakes, fmt.Errorf("version %s has an empty Change%w", release.Version.Declared(), cmp.Or(step.Mistake, errEmptyChange)))
			} else if err := cmp.Or(step.Mistake, step.check(reserved)); err != nil {
				mistakes = append(mistakes, fmt.Errorf("%s: %w", step, err))
			}
			h.NeedsContext = h.NeedsContext || step.HasContext
			if step.Route != (Route{}) && !slices.Contains(keys, step.Route.Key()) {
				keys = append(keys, step.Route.Key())
			}
		}
	}
	if mistakes != nil {
		return nil, mistakes
	}

	for _, key := range keys {
		timeline, found := h.newTimeline(key)
		if key == (RouteKey{}) {
			h.Everywhere = timeline
		} else {
			h.routes[key] = timeline
		}
		// A mistake in a newer release shows again in every older era.
		for _, err := range found {
			if err != nil && !slices.ContainsFunc(mistakes, func(known error) bool { return known.Error() == err.Error() }) {
				mistakes = append(mistakes, err)
			}
		}
	}
	return h, mistakes
}

var errEmptyChange = errors.New("; make it with Renamed, Added, Removed, Converted or Replaced, or another function of package migrate")

// merge sorts releases newest first, and joins those of one version.
func merge(releases []Release) (merged []Release) {
	for _, release := range slices.SortedStableFunc(slices.Values(releases), func(a, b Release) int { return b.Version.Compare(a.Version) }) {
		if len(merged) == 0 || merged[len(merged)-1].Version != release.Version {
			merged = append(merged, Release{Version: release.Version})
		}
		last := &merged[len(merged)-1]
		last.Steps = append(last.Steps, release.Steps...)
		if last.Summary != "" && release.Summary != "" {
			last.Summary += " "
		}
		last.Summary += release.Summary
	}
	return merged
}

// IndexOf returns that of a version that an app has given.
func (h *History) IndexOf(v version.Version) (int, error) {
	if v == (version.Version{}) {
		return 0, errors.New("there is no version; take one from the request, or from Negotiator.Lookup")
	}
	if !h.Versions.Owns(v) {
		return 0, fmt.Errorf("version %s is another Negotiator's; use the one that migrate.New was given", v)
	}
	return v.Index(), nil
}

// AnnotatesRoutes lets a History travel in a negotiate.Table, to package openapi.
func (*History) AnnotatesRoutes() {}

// A Handle carries a History without showing it. migrate.Changes is defined on it.
type Handle struct {
	history *History
	scope   *Scope
}

// A Scope is what a call outside a request is to know of one.
type Scope struct {
	Route   Route
	Context context.Context
}

// Handle wraps h.
func (h *History) Handle(scope Scope) *Handle { return &Handle{h, &scope} }

// History unwraps h. It panics if h was not made by [History.Handle].
func (h *Handle) History() *History {
	if h == nil || h.history == nil {
		panic("apiver: the Changes are nil or empty; make them with migrate.New, and check its error")
	}
	return h.history
}

// Scope returns h's.
func (h *Handle) Scope() Scope {
	h.History()
	return *h.scope
}
