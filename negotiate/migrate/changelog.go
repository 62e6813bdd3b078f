package migrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonbytes"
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
	// Type is the name of the Go type, without its package. It is empty if no body changes.
	Type string
	// Field is the name of a field, a parameter or a header. OldName is set for one that was
	// renamed or moved.
	Field, OldName string
	// Route is the method and path that [On] confines the change to, or empty.
	Route string `json:",omitempty"`
	// Value and OldValue are in JSON: an enum's value and what older clients see, a status and the
	// old one, or in OldValue alone the default of [Defaulted] or [QueryDefaulted].
	Value, OldValue string `json:",omitempty"`
}

// A Kind tells which sort of [Change] a [FieldChange] describes.
type Kind string

// The kinds. [AddedWithDefault] is of KindAdded, and [RemovedContext] of KindRemoved.
const (
	KindRenamed   = Kind(history.Renamed)   // "renamed"
	KindAdded     = Kind(history.Added)     // "added"
	KindRemoved   = Kind(history.Removed)   // "removed"
	KindConverted = Kind(history.Converted) // "converted"
	KindReplaced  = Kind(history.Replaced)  // "replaced"

	KindMoved          = Kind(history.Moved)          // "moved"
	KindDefaulted      = Kind(history.Defaulted)      // "defaulted"
	KindValueRenamed   = Kind(history.ValueRenamed)   // "value-renamed"
	KindValueAdded     = Kind(history.ValueAdded)     // "value-added"
	KindQueryRenamed   = Kind(history.QueryRenamed)   // "query-renamed"
	KindQueryAdded     = Kind(history.QueryAdded)     // "query-added"
	KindQueryDefaulted = Kind(history.QueryDefaulted) // "query-defaulted"
	KindHeaderRenamed  = Kind(history.HeaderRenamed)  // "header-renamed"
	KindStatus         = Kind(history.StatusChanged)  // "status"
)

// Changelog lists each version's summary and changes, with the routes that differ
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
				entry.Fields = append(entry.Fields, describe(step))
			}
		}
		if table.Negotiator != nil && index > 0 {
			if _, err := h.IndexOf(version.Version(table.Negotiator.Versions()[0])); err != nil {
				return nil, fmt.Errorf("migrate: the table: %w", err)
			}
			entry.Routes, _ = table.Diff(h.Versions.At(index-1).String(), v.String()) // both are declared
		}
		log = append(log, entry)
	}
	return log, nil
}

func describe(step history.Step) FieldChange {
	f := FieldChange{Kind: Kind(step.Kind), Field: step.Field, OldName: step.OldName, Value: step.Value, OldValue: step.OldValue}
	if step.Type != nil {
		f.Type = jsonfields.Unqualified(step.Type.String())
	}
	if step.Route != (history.Route{}) {
		f.Route = step.Route.String()
	}
	if f.Kind == KindDefaulted {
		f.OldValue = string(step.Default)
	}
	if f.Kind == KindQueryDefaulted {
		f.OldValue = string(jsonbytes.AppendString(nil, step.OldValue))
	}
	return f
}

// Markdown returns the changelog for clients to read, with a second-level heading for
// each version.
func (c Changelog) Markdown() string {
	var blocks []string
	for _, entry := range c {
		var items []string
		for _, field := range entry.Fields {
			if field.Route == "" {
				items = append(items, "- "+field.sentence())
			} else {
				items = append(items, "- `"+field.Route+"`: "+field.sentence())
			}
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
	case KindMoved:
		return fmt.Sprintf("`%s`: `%s` was moved to `%s`.", f.Type, f.OldName, f.Field)
	case KindDefaulted:
		return fmt.Sprintf("`%s`: `%s` no longer defaults to `%s`.", f.Type, f.Field, f.OldValue)
	case KindValueRenamed:
		return fmt.Sprintf("`%s`: the value `%s` of `%s` was renamed to `%s`.", f.Type, f.OldValue, f.Field, f.Value)
	case KindValueAdded:
		return fmt.Sprintf("`%s`: `%s` has the new value `%s`, which was shown as `%s`.", f.Type, f.Field, f.Value, f.OldValue)
	case KindQueryRenamed:
		return fmt.Sprintf("The query parameter `%s` was renamed to `%s`.", f.OldName, f.Field)
	case KindQueryAdded:
		return fmt.Sprintf("The query parameter `%s` was added.", f.Field)
	case KindQueryDefaulted:
		return fmt.Sprintf("The query parameter `%s` no longer defaults to `%s`.", f.Field, f.OldValue)
	case KindHeaderRenamed:
		return fmt.Sprintf("The header `%s` was renamed to `%s`.", f.OldName, f.Field)
	case KindStatus:
		return fmt.Sprintf("The status %s became %s.", f.OldValue, f.Value)
	default:
		return fmt.Sprintf("`%s`: `%s` was %s.", f.Type, f.Field, f.Kind)
	}
}
