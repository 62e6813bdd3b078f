package routes

// Searching the tree as Echo searches its own: plain text first, then a parameter,
// then a wildcard, backing up from dead ends. A search sees the plain routes and
// those of one version of one API, which is what makes that version an app of its own.

import (
	"net/http"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/pattern"
)

// AnyVersion makes a search halt at the first thing that depends on the version.
const AnyVersion = -1

// A Search is one request routed in one version. Its Location has the API that it met.
type Search struct {
	Location
	// Found takes the request. If it is nil, Other is a route of the first path that fits,
	// with another method. That may be nil too.
	Found, Other *Endpoint

	index int
	// passed are the APIs that have been ruled out.
	passed []*Table

	inSegment bool // below a version segment
	// openSplits counts the parameters above that were ended at a colon, as in
	// "/:id\:cancel". Below one, Echo searches on past a wildcard.
	openSplits int

	// Where Other stands, and the not-found route there.
	otherNode      *node
	otherInSegment bool
	otherNotFound  *Endpoint
}

type outcome uint8

const (
	deadEnd outcome = iota
	found
	stopped // at a wildcard that lacks the method: Echo looks no further
	halted  // the version must be known to go on
)

// Search routes the request in a version, or in [AnyVersion].
func (l *Location) Search(index int) Search {
	s := Search{Location: *l, index: index}
	s.run()
	return s
}

// WithoutAPI searches again as if the API that s met were not there.
func (s *Search) WithoutAPI() Search { return s.searchWithout(s.passed) }

func (l *Location) searchWithout(passed []*Table) Search {
	s := Search{
		Location: Location{Tree: l.Tree, Method: l.Method, path: l.path, isEscaped: l.isEscaped},
		index:    AnyVersion,
		passed:   append(slices.Clip(passed), l.Table),
	}
	s.run()
	return s
}

// OtherMethods returns those of the path that Other has.
func (s Search) OtherMethods() (methods []string) {
	if s.otherNode == nil {
		return nil
	}
	s.inSegment = s.otherInSegment
	for _, route := range s.otherNode.routes {
		endpoint, _ := s.see(route)
		if endpoint != nil && route.method != pattern.NotFoundMethod {
			methods = append(methods, route.method)
		}
	}
	return methods
}

func (s *Search) run() {
	result := s.from(s.Tree.root, s.path)
	if result == deadEnd || result == stopped {
		s.Found = s.otherNotFound
	}
}

// from searches below n for what is left of a path.
func (s *Search) from(n *node, path string) (result outcome) {
	if path == "" {
		result = s.visit(n, false)
	} else {
		if n.mount != nil && !s.inSegment {
			result = s.fromSegment(n, path)
		}
		if child := n.child(path[0]); result == deadEnd && child != nil && strings.HasPrefix(path, child.text) {
			result = s.from(child, path[len(child.text):])
		}
		if result == deadEnd && n.param != nil {
			result = s.fromParam(n.param, path)
		}
	}
	if result == deadEnd && n.wildcard != nil {
		result = s.visit(n.wildcard, true)
	}
	return result
}

// fromSegment steps over a version segment, which ranks as plain text.
func (s *Search) fromSegment(n *node, path string) outcome {
	if !s.mayAsk(n.mount) {
		return deadEnd
	}
	segment, rest := n.mount.Engine.CutSegment(path, s.isEscaped)
	if segment == "" {
		return deadEnd
	}
	s.Table, s.Segment = n.mount, segment
	s.cutStart, s.cutEnd = int32(len(s.path)-len(path)), int32(len(s.path)-len(rest)) //nolint:gosec // no URL is that long

	s.inSegment = true
	result := s.from(n, rest)
	if result == deadEnd && rest == "" && s.cutStart == 0 { // as Echo takes "" for "/"
		result = s.from(n, "/")
	}
	s.inSegment = false
	return result
}

func (s *Search) mayAsk(t *Table) bool {
	return s.Table == t || s.Table == nil && !slices.Contains(s.passed, t)
}

func (s *Search) fromParam(n *node, path string) outcome {
	end := strings.IndexByte(path, '/')
	if end < 0 {
		end = len(path)
	}
	if verb := n.child(':'); verb != nil {
		for split := 1; split < end; split++ {
			if !strings.HasPrefix(path[split:], verb.text) {
				continue
			}
			s.openSplits++
			result := s.from(n, path[split:])
			s.openSplits--
			if result != deadEnd {
				return result
			}
		}
	}
	result := s.from(n, path[end:])
	if result != deadEnd || end == len(path) || len(n.routes) == 0 {
		return result
	}
	// With no path below it, a parameter takes slashes too.
	switch s.seesAny(n.child('/')) {
	case deadEnd:
		return s.visit(n, false)
	case halted:
		return halted
	default:
		return deadEnd
	}
}

// seesAny looks for a route at or below n.
func (s *Search) seesAny(n *node) outcome {
	if n == nil {
		return deadEnd
	}
	for _, route := range n.routes {
		if _, result := s.see(route); result != deadEnd {
			return result
		}
	}
	for _, children := range [][]*node{n.children, {n.param, n.wildcard}} {
		for _, child := range children {
			if result := s.seesAny(child); result != deadEnd {
				return result
			}
		}
	}
	return deadEnd
}

// see returns the handler that a route has for this search, if any.
func (s *Search) see(route *Route) (*Endpoint, outcome) {
	t := route.table
	if t == nil {
		return s.seePlain(route)
	}
	// A version segment is never a parameter of the API that it belongs to.
	takesPath := s.inSegment || !s.HasSegment() && (t.servesBareURLs || s.isForward)
	if !takesPath || !s.mayAsk(t) {
		return nil, deadEnd
	}
	if s.index == AnyVersion {
		s.Table = t
		return nil, halted
	}
	if handler := route.owners[s.index]; handler != nil {
		return &handler.Endpoint, found
	}
	return nil, deadEnd
}

func (s *Search) seePlain(route *Route) (*Endpoint, outcome) {
	var segment string
	if s.inSegment {
		segment = s.path[s.cutStart:s.cutEnd]
	}
	if route.segment != segment || slices.Contains(s.Tree.removed, route.plain) {
		return nil, deadEnd
	}
	return route.plain, found
}

// visit looks for the request's method among the routes of a path that fits.
func (s *Search) visit(n *node, isWildcard bool) outcome {
	result, isRemoved := s.pick(n, s.Method)
	if result == deadEnd && s.Method == http.MethodHead && s.Tree.Router.HeadFallsBackToGet {
		var isGetRemoved bool
		result, isGetRemoved = s.pick(n, http.MethodGet)
		isRemoved = isRemoved || isGetRemoved
	}
	if result == deadEnd && !isRemoved {
		result, _ = s.pick(n, pattern.AnyMethod)
	}
	if result == deadEnd {
		result = s.visitOtherMethods(n, isWildcard)
	}
	return result
}

// pick takes the route of a method. isRemoved reports that the version has it removed.
func (s *Search) pick(n *node, method string) (result outcome, isRemoved bool) {
	for _, route := range n.routes {
		if route.method != method {
			continue
		}
		s.Found, result = s.see(route)
		if result == halted && method == s.Method {
			s.route = route
		}
		if result != deadEnd {
			return result, false
		}
		isRemoved = isRemoved || s.index != AnyVersion && route.table == s.Table && route.isRemoved(s.index)
	}
	return deadEnd, isRemoved
}

func (s *Search) visitOtherMethods(n *node, isWildcard bool) outcome {
	var other, notFound *Endpoint
	for _, route := range n.routes {
		endpoint, result := s.see(route)
		switch {
		case result == halted:
			return halted
		case result == deadEnd:
		case route.method == pattern.NotFoundMethod:
			notFound = endpoint // the last is a version's own
		default:
			other = endpoint
		}
	}
	if other != nil && s.Other == nil {
		s.Other, s.otherNode, s.otherInSegment, s.otherNotFound = other, n, s.inSegment, notFound
	}
	switch {
	case notFound != nil && (other == nil || isWildcard):
		s.Found = notFound
		return found
	case other != nil && isWildcard && s.openSplits == 0:
		return stopped
	default:
		return deadEnd
	}
}
