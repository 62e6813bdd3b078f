package routes

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/pattern"
)

// A Tree is a router's routes at one moment. It never changes.
type Tree struct {
	Router *Router
	// IsContested is set if the route of some URL may depend on the version. If not,
	// Echo's own match is right.
	IsContested bool

	root    *node
	tables  []*Table
	holders map[string][]holder // by path
	removed []*Endpoint
}

// Matched returns the route that Echo's router takes at one of its paths, for a request's
// method. The handler is nil for a plain route.
func (t *Tree) Matched(method, path string) (handler *Handler, ok bool) {
	holders := t.holders[path]
	held := heldFor(holders, method)
	if held == nil && method == http.MethodHead && t.Router.HeadFallsBackToGet {
		held = heldFor(holders, http.MethodGet)
	}
	if held == nil {
		held = cmp.Or(heldFor(holders, pattern.AnyMethod), heldFor(holders, pattern.NotFoundMethod))
	}
	if held == nil {
		return nil, false
	}
	return held.handler, true
}

func heldFor(holders []holder, method string) *holder {
	for i := range holders {
		if holders[i].method == method {
			return &holders[i]
		}
	}
	return nil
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
