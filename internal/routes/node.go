package routes

// A radix tree of every path in a router: plain routes, and those of all versions
// of all APIs. A change copies the nodes on its way and leaves the old tree whole,
// as Echo v5 lets plain routes be added while requests are served.

import (
	"slices"

	"github.com/apiver/apiver/internal/pattern"
)

type node struct {
	text            string // empty for the root, a parameter and a wildcard
	children        []*node
	param, wildcard *node
	routes          []*Route // the plain ones first

	// mount is the API whose version segment can come next.
	mount *Table
}

// withRoute returns the tree below n with a further route. A plain one replaces its like, as in Echo.
func (n *node) withRoute(route *Route) *node {
	isReplaced := func(other *Route) bool {
		return other.table == nil && other.method == route.method && other.segment == route.segment
	}
	return n.with(route.shape, func(n *node) {
		if route.table != nil {
			n.routes = append(slices.Clip(n.routes), route)
		} else {
			n.routes = append([]*Route{route}, slices.DeleteFunc(slices.Clone(n.routes), isReplaced)...)
		}
	})
}

// withPlain is withRoute for a plain route, which may also stand below the version segment of an API.
func (n *node) withPlain(route *Route, tables []*Table) *node {
	n = n.withRoute(route)
	for _, t := range tables {
		n = t.adopt(n, route)
	}
	return n
}

// with returns the tree below n after a change to the node of a shape.
func (n *node) with(shape string, change func(*node)) *node {
	var next node
	if n != nil {
		next = *n
	}
	switch {
	case shape == "":
		change(&next)
	case shape[0] == pattern.ParamMark:
		next.param = next.param.with(shape[1:], change)
	case shape[0] == pattern.WildcardMark:
		next.wildcard = next.wildcard.with("", change)
	default:
		next.children = slices.Clone(next.children)
		place := next.childFor(pattern.StaticStart(shape))
		*place = (*place).with(shape[len((*place).text):], change)
	}
	return &next
}

// childFor returns the place of the child whose text starts text, splitting one or
// adding it.
func (n *node) childFor(text string) **node {
	i := slices.IndexFunc(n.children, func(child *node) bool { return child.text[0] == text[0] })
	if i < 0 {
		n.children = append(n.children, &node{text: text})
		return &n.children[len(n.children)-1]
	}
	child, common := n.children[i], 0
	for common < min(len(text), len(child.text)) && text[common] == child.text[common] {
		common++
	}
	if common < len(child.text) {
		tail := *child
		tail.text = child.text[common:]
		n.children[i] = &node{text: child.text[:common], children: []*node{&tail}}
	}
	return &n.children[i]
}

func (n *node) child(first byte) *node {
	for _, child := range n.children {
		if child.text[0] == first {
			return child
		}
	}
	return nil
}
