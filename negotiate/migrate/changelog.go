package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// A Changelog has an entry for each version, newest first.
type Changelog []ChangelogEntry

// A ChangelogEntry is how a version differs from the one before it.
type ChangelogEntry struct {
	Version negotiate.Version
	Summary string
	Fields  []FieldChange
	Routes  negotiate.Diff
}

// A FieldChange describes a [Change].
type FieldChange struct {
	Kind Kind
	// Type is the name of the Go type, without its package.
	Type string
	// Field is empty for a replaced type, and OldName for all but a renamed field.
	Field, OldName string
}

// A Kind tells which sort of [Change] a [FieldChange] describes.
type Kind string

// The kinds. [AddedWithDefault] is of KindAdded.
const (
	KindRenamed   = Kind(history.Renamed)   // "renamed"
	KindAdded     = Kind(history.Added)     // "added"
	KindRemoved   = Kind(history.Removed)   // "removed"
	KindConverted = Kind(history.Converted) // "converted"
	KindReplaced  = Kind(history.Replaced)  // "replaced"
)

// Changelog lists each version's summary and changed fields, with the routes that differ
// in the API's table. For the zero Table it lists no routes.
func (c *Changes) Changelog(table negotiate.Table) (Changelog, error) {
	h := c.history()
	var log Changelog
	for index := h.Versions.Len() - 1; index >= 0; index-- {
		v := h.Versions.At(index)
		entry := ChangelogEntry{Version: negotiate.Version(v)}
		if i := slices.IndexFunc(h.Releases, func(r history.Release) bool { return r.Version == v }); i >= 0 {
			entry.Summary = h.Releases[i].Summary
			for _, step := range h.Releases[i].Steps {
				entry.Fields = append(entry.Fields, FieldChange{Kind(step.Kind), jsonfields.Unqualified(step.Type.String()), step.Field, step.OldName})
			}
		}
		if table.Negotiator != nil && index > 0 {
			if _, err := h.Era(version.Version(table.Negotiator.Versions()[0])); err != nil {
				return nil, fmt.Errorf("migrate: the table: %w", err)
			}
			entry.Routes, _ = table.Diff(h.Versions.At(index-1).String(), v.String()) // both are declared
		}
		log = append(log, entry)
	}
	return log, nil
}

// Markdown returns the changelog for clients to read, with a second-level heading for
// each version.
func (c Changelog) Markdown() string {
	var blocks []string
	for _, entry := range c {
		var items []string
		for _, field := range entry.Fields {
			items = append(items, "- "+field.sentence())
		}
		list := func(happened string, routes []negotiate.Route) {
			for _, route := range routes {
				items = append(items, fmt.Sprintf("- `%s %s` %s.", route.Method, route.Path, happened))
			}
		}
		list("was added", entry.Routes.Added)
		list("has changed", entry.Routes.Changed)
		list("was removed", entry.Routes.Removed)
		blocks = append(blocks, "## "+entry.Version.String(), entry.Summary, strings.Join(items, "\n"))
	}
	return strings.Join(slices.DeleteFunc(blocks, func(block string) bool { return block == "" }), "\n\n") + "\n"
}

func (f FieldChange) sentence() string {
	switch f.Kind {
	case KindRenamed:
		return fmt.Sprintf("`%s`: `%s` was renamed to `%s`.", f.Type, f.OldName, f.Field)
	case KindConverted:
		return fmt.Sprintf("`%s`: `%s` has new values.", f.Type, f.Field)
	case KindReplaced:
		return fmt.Sprintf("`%s` has a new shape.", f.Type)
	default:
		return fmt.Sprintf("`%s`: `%s` was %s.", f.Type, f.Field, f.Kind)
	}
}
