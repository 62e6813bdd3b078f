package negotiate

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/apiver/apiver/internal/pattern"
)

// A Table says which handler serves each route in each version. An adapter's
// Group makes one from the routes registered so far. It does not depend on the
// clock, so it lists retired versions too.
type Table struct {
	// Negotiator is the API's.
	Negotiator *Negotiator
	// BasePath is the mount point, with which every route's path starts.
	BasePath string
	// Routes has an entry for each version of each route, in the order of path,
	// method and version.
	Routes []Route
}

// A Route is one method and path in one version.
type Route struct {
	Version Version
	// Method is the HTTP method, "*" for a handler of every other method, or Echo's
	// RouteNotFound for a not-found route.
	Method string
	// Path is the pattern as registered, with no version segment.
	Path string
	// Name is the name given to the route, if any, and Handler that of its function.
	Name, Handler string
	// Registration numbers the call that registered the handler. Versions that
	// share a handler and its middleware have the same number.
	Registration int
	// Deprecation is that of the version and of the route together, or nil.
	Deprecation *Deprecation
	// Annotations are those of the route's groups, outermost first. Pass over types that
	// you do not know: an API that migrates bodies adds one of its own at the end.
	Annotations []Annotation
}

// An Annotation is a note on routes for a tool that reads the [Table], such as
// an openapi.Operation. It has no effect on requests.
type Annotation interface {
	// AnnotatesRoutes marks the type as an Annotation. It is never called.
	AnnotatesRoutes()
}

// RoutesIn returns the routes of one version.
func (t Table) RoutesIn(v Version) []Route {
	var routes []Route
	for _, route := range t.Routes {
		if route.Version == v {
			routes = append(routes, route)
		}
	}
	return routes
}

// A Diff is how the routes of one version differ from those of another.
type Diff struct {
	// Added and Changed hold routes as they are in the version compared to, and
	// Removed as they were in the version compared from.
	Added, Changed, Removed []Route
}

// Diff compares two declared versions. A route has changed if another
// registration serves it.
func (t Table) Diff(from, to string) (Diff, error) {
	var ends [2]Version
	for i, text := range []string{from, to} {
		var ok bool
		if ends[i], ok = t.Negotiator.Lookup(text); !ok {
			return Diff{}, fmt.Errorf("negotiate: %q is not declared; compare two of: %s", text, t.Negotiator.engine().Versions)
		}
	}
	var diff Diff
	for _, row := range t.rows() {
		before, had := row[ends[0]]
		after, has := row[ends[1]]
		switch {
		case has && !had:
			diff.Added = append(diff.Added, after)
		case had && !has:
			diff.Removed = append(diff.Removed, before)
		case before.Registration != after.Registration:
			diff.Changed = append(diff.Changed, after)
		}
	}
	return diff, nil
}

// String lists the differences, one a line, for a release note.
func (d Diff) String() string {
	var text strings.Builder
	list := func(kind string, routes []Route) {
		for _, route := range routes {
			fmt.Fprintf(&text, "%-7s %s %s (%s)\n", kind, route.Method, route.Path, route.label())
		}
	}
	list("added", d.Added)
	list("changed", d.Changed)
	list("removed", d.Removed)
	return text.String()
}

// String lays the table out with a line for each route and a column for each
// version. The order of registration has no effect on it, so it suits a golden file.
func (t Table) String() string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	writeLine := func(cells []string) { _, _ = fmt.Fprintln(columns, strings.Join(cells, "\t")) }

	versions := t.Negotiator.Versions()
	heading := []string{"METHOD", "PATH"}
	for _, v := range versions {
		heading = append(heading, v.String())
	}
	writeLine(heading)
	for _, row := range t.rows() {
		cells := []string{"", ""}
		for _, v := range versions {
			route, ok := row[v]
			if !ok {
				cells = append(cells, "-")
				continue
			}
			// The oldest version spells the path, so a release leaves it alone.
			cells[0], cells[1] = route.Method, cmp.Or(cells[1], route.Path)
			cells = append(cells, route.label()+route.Deprecation.remark())
		}
		writeLine(cells)
	}
	_ = columns.Flush() // a strings.Builder never fails
	return text.String()
}

// rows groups the routes by method and path, whatever their parameters are named.
func (t Table) rows() []map[Version]Route {
	var rows []map[Version]Route
	byKey := map[string]map[Version]Route{}
	for _, route := range t.Routes {
		key := pattern.RouteKey(route.Method, route.Path)
		if byKey[key] == nil {
			byKey[key] = map[Version]Route{}
			rows = append(rows, byKey[key])
		}
		byKey[key][route.Version] = route
	}
	return rows
}

// label is the handler without its package's folders, and any name of the route.
func (r Route) label() string {
	label := strings.TrimSuffix(r.Handler[strings.LastIndexByte(r.Handler, '/')+1:], "-fm")
	if r.Name != "" {
		label += " as " + r.Name
	}
	return label
}

func (d *Deprecation) remark() string {
	switch {
	case d == nil || d.Since.IsZero() && d.Sunset.IsZero():
		return ""
	case d.Sunset.IsZero():
		return " [deprecated]"
	default:
		return " [deprecated, sunset " + d.Sunset.UTC().Format(time.DateOnly) + "]"
	}
}
