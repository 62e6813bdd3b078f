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

// A Match is the route that Echo's router has taken.
type Match struct {
	// Handler is nil for a plain route, unless IsMirror is set. That is one which a hook has
	// added beside the handler's with another method, as for HEAD, and may lead to it.
	Handler  *Handler
	IsMirror bool
}

// Matched returns the route that Echo's router takes at one of its paths, for a request's method.
func (t *Tree) Matched(method, path string) (match Match, ok bool) {
	holders := t.holders[path]
	held := heldFor(holders, method)
	if held == nil && method == http.MethodHead && t.Router.HeadFallsBackToGet {
		held = heldFor(holders, http.MethodGet)
	}
	if held == nil {
		held = cmp.Or(heldFor(holders, pattern.AnyMethod), heldFor(holders, pattern.NotFoundMethod))
	}
	switch {
	case held == nil:
		return Match{}, false
	case held.mirrored != nil && held.mirrored.Route != nil:
		return Match{held.mirrored, true}, true
	default:
		return Match{Handler: held.handler}, true
	}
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
