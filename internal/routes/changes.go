package routes

// A table's changes, and the routes that some are confined to.

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/negotiate/migrate"
)

// Migrate has the table's requests and responses migrated. It panics on a mistake.
func (t *Table) Migrate(changes *migrate.Changes, warn func(string)) {
	h := (*history.Handle)(changes).History()
	if h.Versions != t.Engine.Versions {
		panic("apiver: the Changes were made for another Negotiator; give migrate.New the API's own")
	}
	if t.History != nil && t.History != h {
		panic("apiver: the API has Changes already; list all releases in one call of migrate.New")
	}
	t.History = h
	t.warnOfLateNames = sync.OnceFunc(func() { warn(lateNamesWarning) })
	for _, warning := range h.Warnings() {
		warn("apiver: " + warning)
	}
	for _, source := range t.Engine.Sources {
		if source.Plain == "application/xml" {
			warn(fmt.Sprintf("apiver: only JSON is migrated, so answers as %s have today's shape in every version; give each version an XML handler of its own", source.Name))
			return
		}
	}
}

// strays lists the changes that are on no route of the APIs that share them.
func (t *Table) strays() history.Strays {
	return t.History.Strays(func(key history.RouteKey, before int) bool {
		return slices.ContainsFunc(t.router.tables, func(other *Table) bool { return other.History == t.History && other.has(key, before) })
	})
}

// has reports a route in a version before an index. The oldest version has none before it, so any counts.
func (t *Table) has(key history.RouteKey, before int) bool {
	return slices.ContainsFunc(t.handlers, func(h *Handler) bool {
		isOlder := before == 0 || h.Route != nil && slices.Contains(h.Route.owners[:before], h)
		return !h.removes && h.Method != pattern.NotFoundMethod && h.Key(key.Method) == key && isOlder
	})
}

// IsBelowMount reports that a request's path starts with the mount point.
func (t *Table) IsBelowMount(path string) bool {
	below, ok := t.baseParts.Skip(path)
	return ok && (below == "" || below[0] == '/')
}

// EndpointFor returns an endpoint for a path as Echo has it, by which its changes are found.
func (t *Table) EndpointFor(path string, hasSegment bool) *Endpoint {
	if path == "" || !t.IsBelowMount(path) {
		return nil
	}
	below := t.BelowMount(path)
	if hasSegment && below != "" {
		if _, rest, ok := strings.Cut(below[1:], "/"); ok {
			below = "/" + rest
		} else {
			below = ""
		}
	}
	return &Endpoint{Path: path, shape: history.ShapeBelowMount(below)}
}

// PlainEndpoint is EndpointFor in a table of middleware. It is nil if no change could concern it.
func (t *Table) PlainEndpoint(path string) *Endpoint {
	if !t.History.HasRoutes() {
		return nil
	}
	if known, ok := t.plain[path]; ok {
		return known
	}
	return t.EndpointFor(path, t.hasSegmentIn(path))
}

// hasSegmentIn reports that a route of middleware has the version's segment, or a parameter for it.
func (t *Table) hasSegmentIn(path string) bool {
	if t.Engine.Path == nil {
		return false
	}
	below := t.BelowMount(path)
	first, _, _ := strings.Cut(strings.TrimPrefix(below, "/"), "/")
	text, _ := t.Engine.CutSegment(below, false)
	return text != "" || strings.Contains(first, ":")
}

// CheckPlain is called before the first request, with the tables of an Echo's middleware and the
// method and path of each of its routes.
func CheckPlain(tables []*Table, routes []history.Route, warn func(string)) {
	for _, t := range tables {
		plain := map[string]*Endpoint{}
		for _, route := range routes {
			plain[route.Path] = t.PlainEndpoint(route.Path)
		}
		t.plain = plain
	}
	for i, t := range tables {
		if slices.ContainsFunc(tables[:i], func(other *Table) bool { return other.History == t.History }) {
			continue
		}
		exists := func(key history.RouteKey, _ int) bool {
			return slices.ContainsFunc(tables, func(other *Table) bool { return other.History == t.History && other.hasPlain(routes, key) })
		}
		for _, stray := range t.History.Strays(exists) {
			warn("apiver: " + stray)
		}
	}
}

func (t *Table) hasPlain(routes []history.Route, key history.RouteKey) bool {
	return slices.ContainsFunc(routes, func(route history.Route) bool {
		endpoint := t.plain[route.Path]
		return endpoint != nil && endpoint.shape == key.Shape && (route.Method == key.Method || route.Method == pattern.AnyMethod)
	})
}
