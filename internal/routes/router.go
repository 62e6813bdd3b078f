// Package routes is the routing that both Echo adapters share.
//
// Each version behaves like an Echo app that holds the plain routes and its own.
// Ranges are worked out at registration into route × version → [Claim]. A request
// then takes one way, in two steps:
//
//  1. [Router.Settle] runs after Echo's own match and before any middleware. It
//     finds the route in the version that the request names, so that middleware
//     sees the path and parameters that the handler will see.
//  2. [Exchange.Dispatch] runs after the middleware outside the API. It negotiates
//     for good, and gives the handler or the refusal.
//
// An adapter carries out the [Decision] of each. The search is in a tree of our
// own, since an Echo router for each version would take memory in proportion to
// routes × versions.
package routes

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/apiver/apiver/internal/pattern"
)

// Method values with a meaning of their own.
const (
	// AnyMethod takes every method that its path has no other handler for.
	AnyMethod = "*"
	// NotFoundMethod is Echo's RouteNotFound.
	NotFoundMethod = "echo_route_not_found"
)

// Options describe one of Echo's routers.
type Options struct {
	// Those of Echo v5's router.
	HeadFallsBackToGet, UnescapesValues, MatchesDecodedPath bool
	// Warn writes to the app's log.
	Warn func(message string)
}

// A Router knows all routes in one of Echo's routers, and whose each is.
type Router struct {
	options Options
	root    atomic.Pointer[node]

	// The rest changes under the lock. Requests take it only on rare ways.
	lock   sync.RWMutex
	tables []*Table
	plain  []*Route
	// holders has each method and path of Echo's router, by [pattern.RouteKey].
	holders map[string]holder
	// paths has the text of every path that Echo can match or list.
	paths map[string]bool
	// listed has the method and path of the APIs' entries in Echo's list, with false
	// for those that serve no version.
	listed map[[2]string]bool
	warned map[[2]string]bool
}

// A holder is who put a route in Echo's router: an API, or else the app.
type holder struct {
	claim *Claim
	// yields is set where requests do not need the route, only forwarding handlers.
	yields bool
}

// NewRouter returns a Router with no routes.
func NewRouter(options Options) *Router {
	r := &Router{
		options: options,
		holders: map[string]holder{}, paths: map[string]bool{}, listed: map[[2]string]bool{}, warned: map[[2]string]bool{},
	}
	r.root.Store(&node{})
	return r
}

func (r *Router) change(shape string, change func(*node)) {
	r.root.Store(r.root.Load().with(shape, change))
}

// Knows reports whether an entry of Echo's list has been seen.
func (r *Router) Knows(method, path string) bool {
	r.lock.RLock()
	defer r.lock.RUnlock()
	path = pattern.WithLeadingSlash(path)
	_, isHeld := r.holders[pattern.RouteKey(method, path)]
	_, isListed := r.listed[[2]string{method, path}]
	return isHeld || isListed
}

func (r *Router) knowsPath(path string) bool {
	r.lock.RLock()
	defer r.lock.RUnlock()
	return r.paths[path]
}

// AddPlain records a route that the app registers on Echo itself. Echo would let it
// replace a versioned one, for every version, so that is an error.
func (r *Router) AddPlain(method, path string, native Native) error {
	r.lock.Lock()
	defer r.lock.Unlock()
	path = pattern.WithLeadingSlash(path)
	key := pattern.RouteKey(method, path)
	if held := r.holders[key]; held.claim != nil && !held.yields {
		return fmt.Errorf("apiver: %s %s would replace %s; register both through one API, or move one to another path", method, path, held.claim.describe())
	}
	r.holders[key], r.paths[path] = holder{}, true

	endpoint := newEndpoint(method, path)
	endpoint.Native = native
	route := &Route{method: method, shape: endpoint.parts.Shape(), plain: &endpoint}
	r.plain = append(r.plain, route)
	r.insert(route)
	for _, t := range r.tables {
		t.adopt(route)
		t.findRivals(route)
	}
	return nil
}

// insert puts a route in the tree. A plain one replaces its like, as in Echo.
func (r *Router) insert(route *Route) {
	r.change(route.shape, func(n *node) {
		if route.table != nil {
			n.routes = append(slices.Clip(n.routes), route)
			return
		}
		n.routes = slices.DeleteFunc(slices.Concat([]*Route{route}, n.routes), func(other *Route) bool {
			return other != route && other.table == nil && other.method == route.method && other.segment == route.segment
		})
	})
}

// adopt ranks a plain route such as "/api/v1/legacy" among the routes of that version.
func (t *Table) adopt(plain *Route) {
	below, ok := strings.CutPrefix(plain.shape, t.baseShape)
	if !ok {
		return
	}
	text, rest := t.engine.CutSegment(below, false)
	if segment := below[:len(below)-len(rest)]; text != "" && pattern.StaticStart(segment) == segment {
		t.router.insert(&Route{method: plain.method, shape: t.baseShape + rest, plain: plain.plain, segment: segment})
	}
}

// UnusedPath returns a wildcard path that no client asks for, for an adapter that
// must add a route in order to list something.
func (r *Router) UnusedPath(claim *Claim) string { return fmt.Sprintf("/\x01/*%p", claim) }
