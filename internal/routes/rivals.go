package routes

// The one corner in which middleware can see another route than the handler: the
// version is known only after it has run, and the versions disagree on which route
// a URL is. Running the middleware again would repeat its effects, so we warn.

import (
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/pattern"
)

const lateMend = "Guard these routes inside the API, with its Use or Group; or give every version the same paths and parameter names"

// findRivals notes the URLs that a new route shares with others, and checks them.
func (t *Table) findRivals(added *Route) {
	if !t.engine.HasLateSources() {
		return
	}
	others := t.routes
	if added.table != nil {
		others = slices.Concat(others, t.router.plain) // itself too, for its parameters' names
	}
	for _, other := range others {
		if other.method != added.method && other.method != AnyMethod && added.method != AnyMethod {
			continue
		}
		if url, ok := pattern.Overlap(added.shape, other.shape); ok {
			for _, route := range slices.Compact([]*Route{added, other}) {
				if route.table != nil {
					route.sharedURLs = append(route.sharedURLs, url)
				}
			}
			if added.table == nil {
				t.checkRivals(other, false)
			}
		}
	}
}

// CheckRivals warns of what could not be judged until all routes were registered.
func (r *Router) CheckRivals() {
	r.lock.Lock()
	defer r.lock.Unlock()
	for _, t := range r.tables {
		for _, shape := range slices.Sorted(maps.Keys(t.resources)) {
			t.resources[shape].checkRemovals(r)
		}
		for _, route := range t.routes {
			t.checkRivals(route, true)
		}
	}
}

func (t *Table) checkRivals(route *Route, isFinal bool) {
	for _, url := range route.sharedURLs {
		l := location{router: t.router, table: t, method: route.method, path: url}
		if l.method == AnyMethod {
			l.method = http.MethodGet
		}
		var older *Endpoint
		var olderIndex int
		for index := range t.engine.Versions.Len() {
			newer := l.endpoint(index)
			if newer == nil || newer.claim == nil && l.isCatchAll(newer) {
				continue
			}
			if older != nil && older.Path != newer.Path && (isFinal || !mayStillGetHandler(older, newer, olderIndex)) {
				t.router.warnOnce(older, newer, fmt.Sprintf(
					"apiver: %s %s is the route %s in version %s and %s in version %s. A custom source or DefaultFrom names the version only after middleware outside the API has run, so that middleware can see one route when the other runs. %s.",
					l.method, url, older.Path, t.engine.Versions.At(olderIndex), newer.Path, t.engine.Versions.At(index), lateMend))
			}
			older, olderIndex = newer, index
		}
	}
}

// mayStillGetHandler reports that a route gives way in a newer version only because
// it has no handler there, which the next registration often mends.
func mayStillGetHandler(older, newer *Endpoint, olderIndex int) bool {
	return older.claim != nil &&
		(newer.claim == nil || newer.claim.route != older.claim.route && newer.claim.route.owners[olderIndex] != nil)
}

// warnOfLateVersion covers what start-up cannot see: middleware that sets the version.
func (r *Router) warnOfLateVersion(shown, run *Endpoint) {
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
		shown.Path, run.Method, run.Path, lateMend))
}

func (r *Router) warnOnce(a, b *Endpoint, message string) {
	if pair := pairOf(a, b); !r.warned[pair] {
		r.warned[pair] = true
		r.options.Warn(message)
	}
}

func pairOf(a, b *Endpoint) [2]string { return [2]string{min(a.Path, b.Path), max(a.Path, b.Path)} }
