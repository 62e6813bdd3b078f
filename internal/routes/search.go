package routes

// Searching the tree as Echo searches its own: plain text first, then a parameter,
// then a wildcard, backing up from dead ends. A search sees the plain routes and
// those of one version of one API, which is what makes that version an app of its own.

import (
	"net/http"
	"slices"
	"strings"
)

// anyVersion makes a search halt at the first thing that depends on the version.
const anyVersion = -1

// A search routes one request in one version.
type search struct {
	location
	index int
	// passed are the APIs that have been ruled out.
	passed []*Table

	inSegment bool // below a version segment
	// openSplits counts the parameters above that were ended at a colon, as in
	// "/:id\:cancel". Below one, Echo searches on past a wildcard.
	openSplits int

	found *Endpoint
	// methods are those of the first path that fits, if it lacks the request's.
	methods []string
	first   *Endpoint
	// firstNotFound is that path's not-found route.
	firstNotFound *Endpoint

	// isEchoMisled is set if routes that an API put in Echo's router were in the way,
	// and isAtHeld if the last path visited was one of them.
	isEchoMisled, isAtHeld bool
	listsMethods           bool
	// isRemoved keeps a handler of any method from taking one that was removed.
	isRemoved bool
}

type outcome uint8

const (
	deadEnd outcome = iota
	found
	stopped // at a wildcard that lacks the method: Echo looks no further
	halted  // the version must be known to go on
)

func (s *search) run() outcome {
	result := s.from(s.router.root.Load(), s.path)
	if result != found && result != halted && s.firstNotFound != nil {
		s.found, result = s.firstNotFound, found
	}
	return result
}

// from searches below n for what is left of a path.
func (s *search) from(n *node, path string) outcome {
	if path == "" {
		if result := s.visit(n, false); result != deadEnd {
			return result
		}
	} else {
		if n.mount != nil && !s.inSegment {
			if result := s.fromSegment(n, path); result != deadEnd {
				return result
			}
		}
		if child := n.child(path[0]); child != nil && strings.HasPrefix(path, child.text) {
			if result := s.from(child, path[len(child.text):]); result != deadEnd {
				return result
			}
		}
		if n.param != nil {
			if result := s.fromParam(n.param, path); result != deadEnd {
				return result
			}
		}
	}
	if n.wildcard == nil {
		return deadEnd
	}
	return s.visit(n.wildcard, true)
}

// fromSegment steps over a version segment, which ranks as plain text.
func (s *search) fromSegment(n *node, path string) outcome {
	if !s.mayAsk(n.mount) {
		return deadEnd
	}
	segment, rest := n.mount.engine.CutSegment(path, s.isEscaped)
	if segment == "" {
		return deadEnd
	}
	s.table, s.segment, s.isEchoMisled = n.mount, segment, true
	s.cutStart, s.cutEnd = len(s.path)-len(path), len(s.path)-len(rest)

	s.inSegment = true
	result := s.from(n, rest)
	if result == deadEnd && rest == "" && s.cutStart == 0 { // as Echo takes "" for "/"
		result = s.from(n, "/")
	}
	s.inSegment = false
	return result
}

func (s *search) mayAsk(t *Table) bool {
	return s.table == t || s.table == nil && !slices.Contains(s.passed, t)
}

func (s *search) fromParam(n *node, path string) outcome {
	s.isEchoMisled = s.isEchoMisled || n.isOnWay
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
			if s.openSplits--; result != deadEnd {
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
func (s *search) seesAny(n *node) outcome {
	if n == nil {
		return deadEnd
	}
	for _, route := range n.routes {
		if endpoint, result := s.see(route); endpoint != nil || result == halted {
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
func (s *search) see(route *Route) (*Endpoint, outcome) {
	t := route.table
	if t == nil {
		if route.segment == "" && !s.inSegment || s.inSegment && route.segment == s.path[s.cutStart:s.cutEnd] {
			return route.plain, found
		}
		return nil, deadEnd
	}
	// A version segment is never a parameter of the API that it belongs to.
	if !s.mayAsk(t) || !s.inSegment && (s.cutEnd > 0 || !t.servesBareURLs && !s.isForward) {
		return nil, deadEnd
	}
	if s.index == anyVersion {
		s.table = t
		return nil, halted
	}
	if claim := route.owners[s.index]; claim != nil {
		return &claim.Endpoint, found
	}
	return nil, deadEnd
}

// visit looks for the request's method among the routes of a path that fits.
func (s *search) visit(n *node, isWildcard bool) outcome {
	s.isEchoMisled, s.isAtHeld = s.isEchoMisled || n.isHeld, n.isHeld
	s.isRemoved = false
	if result := s.pick(n, s.method); result != deadEnd {
		return result
	}
	return s.visitFurther(n, isWildcard)
}

// pick takes the route of a method. Plain routes stand first in a node.
func (s *search) pick(n *node, method string) outcome {
	for _, route := range n.routes {
		if route.method != method {
			continue
		}
		endpoint, result := s.see(route)
		if result == halted && method == s.method {
			s.entry = route
		}
		if result != deadEnd {
			s.found = endpoint
			return result
		}
		s.isRemoved = s.isRemoved || route.table != nil && route.table == s.table && s.index != anyVersion && route.isRemoved(s.index)
	}
	return deadEnd
}

func (s *search) visitFurther(n *node, isWildcard bool) outcome {
	if s.method == http.MethodHead && s.router.options.HeadFallsBackToGet {
		if result := s.pick(n, http.MethodGet); result != deadEnd {
			return result
		}
	}
	if !s.isRemoved {
		if result := s.pick(n, AnyMethod); result != deadEnd {
			return result
		}
	}

	var other, notFound *Endpoint
	for _, route := range n.routes {
		endpoint, result := s.see(route)
		switch {
		case result == halted:
			return halted
		case endpoint == nil:
		case route.method == NotFoundMethod:
			notFound = endpoint // the last is a version's own
		default:
			if other = endpoint; s.first == nil && s.listsMethods {
				s.methods = append(s.methods, route.method)
			}
		}
	}
	if other != nil && s.first == nil {
		s.first, s.firstNotFound = other, notFound
	}
	switch {
	case notFound != nil && (other == nil || isWildcard):
		s.found = notFound
		return found
	case other != nil && isWildcard && s.openSplits == 0:
		return stopped
	default:
		return deadEnd
	}
}
