package routes

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/apiver/apiver/internal/engine"
)

// A lookup routes one request in whichever versions it is asked about.
type lookup struct {
	table   *Table
	request *http.Request
	entry   *Route
	method  string

	segment, path     string
	isLocated, isHere bool
}

func (l *lookup) locate() bool {
	if !l.isLocated {
		l.segment, l.path, l.isHere = l.table.locate(l.request)
		l.isLocated = true
	}
	return l.isHere
}

// locate splits what follows the mount point into version text and a route's path.
func (t *Table) locate(r *http.Request) (segment, rest string, ok bool) {
	path, isEscaped := t.routingPath(r)
	below, ok := t.baseParts.Skip(path)
	segment, rest = t.engine.CutSegment(below, isEscaped)
	if rest == "" && t.base == "" {
		rest = "/"
	}
	return segment, rest, ok && (segment != "" || t.engine.ServesBareURLs())
}

// routingPath returns the form of the path that Echo routes by.
func (t *Table) routingPath(r *http.Request) (path string, isEscaped bool) {
	if r.URL.RawPath != "" && !t.mount.MatchesDecodedPath {
		return r.URL.RawPath, true
	}
	return r.URL.Path, false
}

func (l *lookup) search(index int, keepsValues bool) search {
	s := search{method: l.method, index: index, headFallsBackToGet: l.table.mount.HeadFallsBackToGet, keepsValues: keepsValues}
	if l.locate() {
		s.from(&l.table.root, l.path)
	}
	return s
}

// decode turns a search's values into those that Echo would give.
func (l *lookup) decode(values []string) []string {
	slices.Reverse(values)
	if _, isEscaped := l.table.routingPath(l.request); isEscaped && l.table.mount.UnescapesValues {
		for i, value := range values {
			if plain, err := url.PathUnescape(value); err == nil {
				values[i] = plain
			}
		}
	}
	return values
}

func (l *lookup) claim(index int) *Claim {
	if claim := l.entry.owner(index); claim != nil {
		return claim
	}
	return l.search(index, false).claim
}

// route is the request's [engine.Route].
func (l *lookup) route(index int) (*engine.Notice, bool) {
	claim := l.claim(index)
	if claim == nil || claim.notices == nil {
		return nil, claim != nil
	}
	return claim.notices[index], true
}

// preflightRoute has only the handlers that were written for OPTIONS.
func (l *lookup) preflightRoute(index int) (*engine.Notice, bool) {
	if claim := l.claim(index); claim == nil || claim.Method != http.MethodOptions || claim.viaAny {
		return nil, false
	}
	return l.route(index)
}

// appendMethods adds the methods that the request's path has in a version.
func (l *lookup) appendMethods(methods []string, index int) []string {
	s := l.search(index, false)
	if s.claim != nil {
		return s.claim.route.resource.appendMethods(methods, index)
	}
	if s.first != nil {
		return s.first.appendMethods(methods, index)
	}
	return methods
}
