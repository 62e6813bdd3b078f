package routes

// A radix tree of the paths of all versions, searched as Echo searches its own:
// plain text first, then a parameter, then a wildcard, backing up from dead ends.
// A search passes over the paths that its version lacks.

import (
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/pattern"
)

type node struct {
	text            string // empty for the root, a parameter and a wildcard
	children        []*node
	param, wildcard *node
	resource        *resource
}

// insert adds a path. It returns the wildcard paths that now come ahead of some
// other path for the same URLs.
func (n *node) insert(parts pattern.Pattern, res *resource) (hiding []*resource) {
	isAhead := false
	for _, part := range parts {
		switch part.Kind {
		case pattern.Static:
			for text := part.Text; text != ""; text = text[len(n.text):] {
				isAhead = isAhead || n.param != nil || n.wildcard != nil
				n = n.childFor(text)
			}
		case pattern.Param:
			isAhead = isAhead || n.wildcard != nil
			if n.param == nil {
				hiding = n.appendWildcardsBelow(hiding)
				n.param = &node{}
			}
			n = n.param
		case pattern.Wildcard:
			if hiding = n.appendWildcardsBelow(hiding); isAhead {
				hiding = append(hiding, res)
			}
			n.wildcard = &node{}
			n = n.wildcard
		}
	}
	n.resource = res
	return hiding
}

// childFor returns the child whose text starts text, splitting one or adding it.
func (n *node) childFor(text string) *node {
	child := n.child(text[0])
	if child == nil {
		child = &node{text: text}
		n.children = append(n.children, child)
		return child
	}
	common := 0
	for common < min(len(text), len(child.text)) && text[common] == child.text[common] {
		common++
	}
	if common < len(child.text) {
		tail := *child
		tail.text = child.text[common:]
		*child = node{text: child.text[:common], children: []*node{&tail}}
	}
	return child
}

func (n *node) child(first byte) *node {
	for _, child := range n.children {
		if child.text[0] == first {
			return child
		}
	}
	return nil
}

func (n *node) appendWildcardsBelow(found []*resource) []*resource {
	for _, child := range append(slices.Clip(n.children), n.param) {
		if child == nil {
			continue
		}
		if child.wildcard != nil {
			found = append(found, child.wildcard.resource)
		}
		found = child.appendWildcardsBelow(found)
	}
	return found
}

// everyVersion makes a search stop at the first path that fits.
const everyVersion = -1

// A search routes one method and path in one version.
type search struct {
	method             string
	index              int
	headFallsBackToGet bool
	keepsValues        bool

	// openSplits counts the parameters above that were ended at a colon, as in
	// "/:id\:cancel". Below one, Echo searches on past a wildcard.
	openSplits int

	claim  *Claim
	values []string  // the parameters of claim's path, last first
	first  *resource // the first path that fits, whatever its methods
}

type outcome uint8

const (
	deadEnd outcome = iota
	found
	stopped // at a wildcard that lacks the method: Echo looks no further
)

// from searches below n for what is left of a path.
func (s *search) from(n *node, path string) outcome {
	if path == "" {
		if s.visit(n.resource) == found {
			return found
		}
	} else {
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
	result := s.visit(n.wildcard.resource)
	if result == stopped && s.openSplits > 0 {
		return deadEnd
	}
	return s.keep(path, result)
}

func (s *search) fromParam(n *node, path string) outcome {
	segment, _, _ := strings.Cut(path, "/")
	verb := n.child(':')
	for end := 1; verb != nil && end < len(segment); end++ {
		if !strings.HasPrefix(path[end:], verb.text) {
			continue
		}
		s.openSplits++
		result := s.from(n, path[end:])
		if s.openSplits--; result == found {
			return s.keep(path[:end], found)
		}
	}
	if n.child('/') == nil {
		segment = path // with no path below it, a parameter takes slashes too
	}
	return s.keep(segment, s.from(n, path[len(segment):]))
}

func (s *search) visit(res *resource) outcome {
	if res == nil {
		return deadEnd
	}
	if s.index == everyVersion {
		return found
	}
	if s.claim = res.owner(s.method, s.index, s.headFallsBackToGet); s.claim != nil {
		return found
	}
	if !res.isIn(s.index) {
		return deadEnd
	}
	if s.first == nil {
		s.first = res
	}
	return stopped
}

func (s *search) keep(value string, result outcome) outcome {
	if result == found && s.keepsValues {
		s.values = append(s.values, value)
	}
	return result
}
