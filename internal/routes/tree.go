package routes

import (
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/pattern"
)

// A Tree is a router's routes at one moment. It never changes.
type Tree struct {
	Router *Router
	// IsContested is set if the route of some URL may depend on the version. If not,
	// a route that Echo matches is the right one.
	IsContested bool

	root    *node
	tables  []*Table
	holders map[string][]holder // by path
	removed []*Endpoint
}

// Held returns who gave Echo's router a route of just this method and path. The handler
// is nil for a plain route.
func (t *Tree) Held(method, path string) (handler *Handler, ok bool) {
	holders := t.holders[path]
	for i := range holders {
		if holders[i].method == method {
			return holders[i].handler, true
		}
	}
	return nil, false
}

// Matched is [Tree.Held] for the route that Echo takes at a path for a request's method.
func (t *Tree) Matched(method, path string) (handler *Handler, ok bool) {
	fallback := method
	if method == http.MethodHead && t.Router.HeadFallsBackToGet {
		fallback = http.MethodGet
	}
	for _, method := range []string{method, fallback, pattern.AnyMethod, pattern.NotFoundMethod} {
		if handler, ok := t.Held(method, path); ok {
			return handler, true
		}
	}
	return nil, false
}

// IsVersioned reports that an API has given Echo's router a path, with any method.
func (t *Tree) IsVersioned(path string) bool {
	return slices.ContainsFunc(t.holders[path], func(held holder) bool { return held.handler != nil })
}

// HasSeveralAPIs reports that more than one API has routes here.
func (t *Tree) HasSeveralAPIs() bool { return len(t.tables) > 1 }

// With returns the tree with a plain route that Echo has, and has told no hook of.
func (t Tree) With(method, path string) *Tree {
	t.root = t.root.withPlain(newPlainRoute(newEndpoint(method, path, "", nil)), t.tables)
	return &t
}

// Without returns the tree less a plain route that Echo no longer has.
func (t Tree) Without(plain *Endpoint) *Tree {
	t.removed = append(slices.Clip(t.removed), plain)
	return &t
}

// Locate returns where a request is going, before any search.
func (t *Tree) Locate(r *http.Request) Location {
	if raw := r.URL.RawPath; raw != "" && !t.Router.MatchesDecodedPath {
		return Location{Tree: t, Method: r.Method, path: raw, isEscaped: true}
	}
	return Location{Tree: t, Method: r.Method, path: r.URL.Path}
}
