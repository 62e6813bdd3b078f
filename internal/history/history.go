// Package history turns JSON bodies between today's Go types and the shapes that
// older versions know. Package migrate is its public face.
//
// Each release lists its changes as [Step] values. The versions that lie before the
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
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/version"
)

// A Kind is a sort of Step, named as the changelog does.
type Kind string

// The kinds.
const (
	Renamed   Kind = "renamed"
	Added     Kind = "added"
	Removed   Kind = "removed"
	Converted Kind = "converted"
	Replaced  Kind = "replaced"
)

// A Step is one change to a type.
type Step struct {
	Kind Kind
	Type reflect.Type
	// Field is the name as of the release, and OldName the one before a renaming.
	Field, OldName string

	// Down turns a New into an Old, and Up turns it back. For Replaced, New is Type.
	// Removed has no New: its Down takes a Type, and it has Set in place of Up, or nothing.
	Old, New reflect.Type
	Down     func(reflect.Value) reflect.Value
	Up       func(reflect.Value) (reflect.Value, error)
	Set      func(target, value reflect.Value) error

	// Default is the JSON of an added field's value for older clients, or nil.
	Default []byte
	// Mistake is one that could be seen when the step was made.
	Mistake error

	release *Release
}

func (s *Step) String() string {
	if s.Kind == Replaced {
		return fmt.Sprintf("version %s, %s %s", s.release.Version.Declared(), s.Type, s.Kind)
	}
	return fmt.Sprintf("version %s, field %q of %s %s", s.release.Version.Declared(), s.Field, s.Type, s.Kind)
}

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

	eras []*Era // by version; nil where no step lies ahead
	// Today is the era with no steps.
	Today *Era
}

// New follows each type's steps back from today, and returns every mistake.
func New(versions *version.List, releases []Release) (*History, []error) {
	h := &History{Versions: versions, Releases: merge(releases), eras: make([]*Era, versions.Len()), Today: newEra(nil)}
	var mistakes []error
	for i := range h.Releases {
		release := &h.Releases[i]
		for j := range release.Steps {
			step := &release.Steps[j]
			if step.release = release; step.Type == nil {
				mistakes = append(mistakes, fmt.Errorf("version %s has an empty Change; make it with Renamed, Added, Removed, Converted or Replaced", release.Version.Declared()))
			} else if err := cmp.Or(step.Mistake, step.check()); err != nil {
				mistakes = append(mistakes, fmt.Errorf("%s: %w", step, err))
			}
		}
	}
	if mistakes != nil {
		return nil, mistakes
	}

	for i, release := range h.Releases {
		if len(release.Steps) == 0 {
			continue
		}
		era := newEra(h.Releases[:i+1])
		for index := range release.Version.Index() {
			h.eras[index] = era
		}
		for _, t := range era.types {
			// A mistake in a newer release shows again in every older era.
			if err := era.check(t); err != nil && !slices.ContainsFunc(mistakes, func(known error) bool { return known.Error() == err.Error() }) {
				mistakes = append(mistakes, err)
			}
		}
	}
	return h, mistakes
}

// merge sorts releases newest first, and joins those of one version.
func merge(releases []Release) (merged []Release) {
	for _, release := range slices.SortedStableFunc(slices.Values(releases), func(a, b Release) int { return b.Version.Compare(a.Version) }) {
		if len(merged) == 0 || merged[len(merged)-1].Version != release.Version {
			merged = append(merged, Release{Version: release.Version})
		}
		last := &merged[len(merged)-1]
		if last.Steps = append(last.Steps, release.Steps...); last.Summary != "" && release.Summary != "" {
			last.Summary += " "
		}
		last.Summary += release.Summary
	}
	return merged
}

func (s *Step) check() error {
	switch kind := s.Type.Kind(); {
	case kind == reflect.Pointer || kind == reflect.Interface:
		return errors.New("name the type itself, not a pointer or an interface; it is found behind those")
	case s.Kind == Replaced:
		return nil
	case kind != reflect.Struct:
		return errors.New("only a struct has fields; use Replaced")
	case jsonfields.EncodesItself(s.Type) || jsonfields.DecodesItself(s.Type):
		return errors.New("the type encodes or decodes itself, so its fields say nothing of its JSON; use Replaced")
	case s.Field == "" || s.Kind == Renamed && (s.OldName == "" || s.OldName == s.Field):
		return errors.New("give the field's JSON name, and for Renamed two that differ")
	}
	return nil
}

// Era returns the era of a version, or nil if today's types are that version's.
func (h *History) Era(v version.Version) (*Era, error) {
	if v == (version.Version{}) {
		return nil, errors.New("there is no version; take one from the request, or from Negotiator.Lookup")
	}
	if !h.Versions.Owns(v) {
		return nil, fmt.Errorf("version %s is another Negotiator's; use the one that migrate.New was given", v)
	}
	return h.eras[v.Index()], nil
}

// AnnotatesRoutes lets a History travel in a negotiate.Table, to package openapi.
func (*History) AnnotatesRoutes() {}

// A Handle carries a History without showing it. migrate.Changes is defined on it.
type Handle struct{ history *History }

// Handle wraps h.
func (h *History) Handle() *Handle { return &Handle{h} }

// History unwraps h. It panics if h was not made by [History.Handle].
func (h *Handle) History() *History {
	if h == nil || h.history == nil {
		panic("apiver: the Changes are nil or empty; make them with migrate.New, and check its error")
	}
	return h.history
}
