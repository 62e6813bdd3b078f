package routes

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/pattern"
)

// A location is a request's method and path as they were routed, whatever middleware
// does to the request later, and the API that they fall in. It can be asked about
// any version of that API.
type location struct {
	router       *Router
	method, path string

	table *Table
	// entry is the route that takes the request in every version that has it, or nil.
	entry *Route
	// segment is the version text of the path, and path[cutStart:cutEnd] its segment.
	segment          string
	cutStart, cutEnd int

	// shown is what middleware saw, unless every version shows the same.
	shown *Endpoint

	isEscaped bool
	// isForward is set for a path that a handler gave, which needs no segment.
	isForward bool
}

func (l *location) locate(r *Router, request *http.Request) {
	l.router, l.method, l.path = r, request.Method, request.URL.Path
	if raw := request.URL.RawPath; raw != "" && !r.options.MatchesDecodedPath {
		l.path, l.isEscaped = raw, true
	}
}

func (l *location) search(index int, listsMethods bool) search {
	s := search{location: *l, index: index, listsMethods: listsMethods}
	if s.run() != found {
		s.found = nil
	}
	return s
}

// endpoint returns who takes the request in a version: a claim, a plain route or nil.
func (l *location) endpoint(index int) *Endpoint {
	if claim := l.entry.owner(index); claim != nil {
		return &claim.Endpoint
	}
	return l.search(index, false).found
}

func (l *location) claim(index int) *Claim {
	if endpoint := l.endpoint(index); endpoint != nil {
		return endpoint.claim
	}
	return nil
}

// newestClaim returns nil if no version has the request's method and path.
func (l *location) newestClaim() *Claim {
	for index := l.table.engine.Versions.Len() - 1; index >= 0; index-- {
		if claim := l.claim(index); claim != nil {
			return claim
		}
	}
	return nil
}

// route is the request's [engine.Route].
func (l *location) route(index int) (*lifecycle.Notice, engine.Presence) {
	claim := l.claim(index)
	if claim == nil {
		return nil, engine.Absent
	}
	presence := engine.Present
	if claim.Method == NotFoundMethod {
		presence = engine.LastResort
	}
	if claim.notices == nil {
		return nil, presence
	}
	return claim.notices[index], presence
}

// preflightRoute has only the handlers that were written for OPTIONS.
func (l *location) preflightRoute(index int) (*lifecycle.Notice, engine.Presence) {
	if claim := l.claim(index); claim == nil || claim.Method != http.MethodOptions || claim.viaAny {
		return nil, engine.Absent
	}
	return l.route(index)
}

// appendMethods adds the methods that the request's path has in a version.
func (l *location) appendMethods(methods []string, index int) []string {
	s := l.search(index, true)
	if s.found != nil && s.found.claim != nil && s.found.Method != NotFoundMethod {
		return s.found.claim.route.resource.appendMethods(methods, index)
	}
	if slices.Contains(s.methods, AnyMethod) && s.first.claim != nil { // less those that were removed
		return s.first.claim.route.resource.appendMethods(methods, index)
	}
	return append(methods, s.methods...)
}

// standIn returns the plain route that takes the request in place of a refusal, if
// there is one. Catch-alls are for URLs that no version has.
func (l *location) standIn(guess engine.Guess) *Endpoint {
	var endpoint *Endpoint
	if guess.IsUnknownSegment {
		endpoint = l.without(nil).found
	} else if guess.Version != engine.None {
		endpoint = l.endpoint(guess.Version)
	}
	if endpoint == nil || endpoint.claim != nil || l.isCatchAll(endpoint) {
		return nil
	}
	return endpoint
}

// without searches as if l's API were not there, nor those that were passed before.
func (l *location) without(passed []*Table) search {
	s := search{
		location: location{router: l.router, method: l.method, path: l.path, isEscaped: l.isEscaped},
		index:    anyVersion, passed: append(slices.Clip(passed), l.table), listsMethods: true,
	}
	s.run()
	return s
}

// isCatchAll reports a not-found route, or one whose last parameter took all that follows
// the mount point.
func (l *location) isCatchAll(plain *Endpoint) bool {
	if plain.Method == NotFoundMethod {
		return true
	}
	values := plain.parts.AppendValues(nil, l.path)
	if len(values) == 0 {
		return false
	}
	last, kind := values[len(values)-1], plain.parts[len(plain.parts)-1].Kind
	below, _ := l.table.baseParts.Skip(l.path)
	return len(last) >= len(below)-len("/") && (kind == pattern.Wildcard || kind == pattern.Param && strings.Contains(last, "/"))
}

// appendValues adds the values of an endpoint's parameters, as Echo would give them.
func (l *location) appendValues(values []string, endpoint *Endpoint) []string {
	if len(endpoint.ParamNames) == 0 {
		return values
	}
	if endpoint.claim == nil || l.cutEnd == 0 {
		values = endpoint.parts.AppendValues(values, l.path)
	} else {
		values = l.table.baseParts.AppendValues(values, l.path[:l.cutStart])
		values = endpoint.claim.belowParts.AppendValues(values, l.path[l.cutEnd:])
	}
	if l.isEscaped && l.router.options.UnescapesValues {
		for i, value := range values {
			if plain, err := url.PathUnescape(value); err == nil {
				values[i] = plain
			}
		}
	}
	return values
}
