package routes

// Some URLs have a handler in some version, yet match no route in Echo's router.
// A gate is a not-found route that catches them. There are two sorts:
//
//   - URLs with a version segment. Gates at "/v0*" to "/v9*" and at each alias
//     catch them, at a cost that does not grow with the routes or the versions,
//     and leave "/videos" alone.
//   - URLs where one version's wildcard ends Echo's search before it comes to
//     another version's route.

import (
	"net/http"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/pattern"
)

// A Gate is a not-found route that a table needs in Echo's router.
type Gate struct {
	// Path has the mount point in front.
	Path string

	start string // the text that a version gate matches below the mount point
}

func (t *Table) addVersionGates(router Router) error {
	if t.engine.Path == nil || len(t.resources) > 0 {
		return nil
	}
	var gates []Gate
	beginnings, aliases := t.engine.SegmentStarts()
	for _, start := range beginnings {
		gates = append(gates, Gate{t.base + "/" + start + "*", start})
	}
	for _, alias := range aliases {
		gates = append(gates, Gate{t.base + "/" + alias, alias}, Gate{t.base + "/" + alias + "/*", alias})
	}
	describe := func() string { return "the version segment of the API at " + t.base + "/" }
	for _, gate := range gates {
		err := t.ledger.add(NotFoundMethod, gate.Path, describe, func() error { return router.AddGate(gate) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *Table) addWildcardGates(router Router, hiding []*resource) error {
	for _, res := range hiding {
		// An app's own not-found route there would end the search in every version.
		if res.isGated || !t.engine.ServesBareURLs() || t.ledger.others[ledgerKey(NotFoundMethod, res.path)] {
			continue
		}
		res.isGated = true
		if err := router.AddGate(Gate{Path: res.path}); err != nil {
			return err
		}
	}
	return nil
}

// A Detour routes a request as if a gate were not there.
type Detour struct {
	// Path is the request's path, changed in one byte so that it misses the gate.
	Path string

	replaced string
}

const disguise = "\x00"

// Restore undoes the change in a parameter's value.
func (d Detour) Restore(value string) string {
	return strings.Replace(value, disguise, d.replaced, 1)
}

// LeadsBack reports that a detour came to one of the table's own paths, whose
// parameter took the version segment. The request is then not found.
func (t *Table) LeadsBack(method, path string) bool {
	below, ok := strings.CutPrefix(path, t.base)
	if !ok || t.resources[pattern.Parse(below).Shape()] == nil {
		return false
	}
	// The app may have a plain route for this request at the same path.
	return !slices.ContainsFunc([]string{method, AnyMethod, NotFoundMethod}, func(method string) bool {
		return t.ledger.others[ledgerKey(method, path)]
	})
}

// Detour reports that a version gate caught a path that no version has, such as
// "/404.html". Echo must then answer it, with whatever route the app has for it.
func (t *Table) Detour(gate Gate, r *http.Request) (Detour, bool) {
	if gate.start == "" {
		return Detour{}, false
	}
	path, _ := t.routingPath(r)
	below, ok := t.baseParts.Skip(path)
	if !ok || !strings.HasPrefix(below, "/"+gate.start) {
		return Detour{}, false
	}
	s := search{index: everyVersion}
	if _, rest, ok := t.locate(r); ok && s.from(&t.root, rest) == found {
		return Detour{}, false
	}
	at := len(path) - len(below) + len(gate.start) // the last byte that the gate matched
	return Detour{Path: path[:at] + disguise + path[at+1:], replaced: path[at : at+1]}, true
}
