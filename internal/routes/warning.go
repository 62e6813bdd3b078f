package routes

// The one corner in which middleware can see another route than the handler: a URL is
// contested, and that middleware changes which version the request names. Running it
// again would repeat its effects, so we warn.

import (
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/pattern"
)

const lateMend = "Guard these routes inside the API, with its Use or Group; or give every version the same paths, parameter names and route names"

// findOverlaps notes the URLs that a new route shares with others, and checks them.
func (t *Table) findOverlaps(added *Route) {
	if !t.Engine.HasLateSources() {
		return
	}
	others := t.routes // with added itself, for its parameters' names
	if added.table != nil {
		others = slices.Concat(others, t.router.plain)
	}
	for _, other := range others {
		sharesMethod := other.method == added.method || other.method == pattern.AnyMethod || added.method == pattern.AnyMethod
		if !sharesMethod {
			continue
		}
		url, ok := pattern.Overlap(added.shape, other.shape)
		if !ok {
			continue
		}
		for _, route := range slices.Compact([]*Route{added, other}) {
			if route.table != nil {
				route.sharedURLs = append(route.sharedURLs, url)
			}
		}
		if added.table == nil {
			t.warnOfContest(other, false)
		}
	}
}

// Check warns of what could not be judged until all routes were registered.
func (r *Router) Check() {
	r.lock.Lock()
	defer r.lock.Unlock()
	for _, t := range r.tables {
		for _, shape := range slices.Sorted(maps.Keys(t.resources)) {
			t.resources[shape].checkRemovals(r)
		}
		for _, route := range t.routes {
			t.warnOfContest(route, true)
		}
		for _, stray := range t.strays() {
			if key := [2]string{stray}; !r.warned[key] {
				r.warned[key] = true
				r.Warn("apiver: " + stray)
			}
		}
	}
}

func (t *Table) warnOfContest(route *Route, isFinal bool) {
	for _, url := range route.sharedURLs {
		l := Location{Tree: &Tree{Router: t.router, root: t.router.root}, Table: t, Method: route.method, path: url}
		if l.Method == pattern.AnyMethod {
			l.Method = http.MethodGet
		}
		for older, newer := range l.disagreements() {
			if isFinal || !mayStillGetHandler(older, newer) {
				t.router.warnOnce(older.Endpoint, newer.Endpoint, fmt.Sprintf(
					"apiver: %s %s is the route %s in version %s and %s in version %s. If a custom source or DefaultFrom changes its answer once middleware outside the API has run, that middleware has seen one route and the other runs. %s.",
					l.Method, url, older.label(), t.Engine.Versions.At(older.index), newer.label(), t.Engine.Versions.At(newer.index), lateMend))
			}
		}
	}
}

// mayStillGetHandler reports that a route gives way in a newer version only because
// it has no handler there, which the next registration often mends.
func mayStillGetHandler(older, newer versionsRoute) bool {
	if older.IsPlain() || newer.IsPlain() {
		return newer.IsPlain()
	}
	taker := newer.Handler.Route
	return taker != older.Handler.Route && taker.owners[older.index] != nil
}

// WarnOfLateVersion covers what start-up cannot see: middleware that sets the version.
func (r *Router) WarnOfLateVersion(shown, run *Endpoint) {
	r.lock.RLock()
	isOld := r.warned[pairOf(shown, run)]
	r.lock.RUnlock()
	if isOld {
		return
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	r.warnOnce(shown, run, fmt.Sprintf(
		"apiver: middleware outside the API saw the route %s, and then %s %s ran, as the version was named only after routing. Set the version with Pre. Otherwise: %s.",
		shown.label(), run.Method, run.label(), lateMend))
}

const lateNamesWarning = "apiver: middleware outside the API saw an old name of a parameter or header, or none, and a handler got today's, as the version was named only after routing. Set the version with Pre, or guard those routes inside the API."

// WarnOfLateNames is its like for a changed parameter or header. The table must have a History.
func (t *Table) WarnOfLateNames() { t.warnOfLateNames() }

func (r *Router) warnOnce(a, b *Endpoint, message string) {
	if pair := pairOf(a, b); !r.warned[pair] {
		r.warned[pair] = true
		r.Warn(message)
	}
}

func pairOf(a, b *Endpoint) [2]string {
	return [2]string{min(a.label(), b.label()), max(a.label(), b.label())}
}
