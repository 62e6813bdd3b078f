// Package routes is what both Echo adapters work out at start-up: which handler serves
// each route in each version. Requests only read it, through a [Tree].
//
// Each version behaves like an Echo app that holds the plain routes and its own. All of
// them share one tree, since an Echo router for each version would take memory in
// proportion to routes × versions.
package routes

import (
	"crypto/rand"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/apiver/apiver/internal/pattern"
)

// Options describe one of Echo's routers.
type Options struct {
	// Those of Echo v5's router.
	HeadFallsBackToGet, UnescapesValues, MatchesDecodedPath bool
	// IsRemoved, if set, reports that Echo no longer has a plain route.
	IsRemoved func(*Endpoint) bool
	// Warn writes to the app's log.
	Warn func(message string)
}

// A Router knows all routes in one of Echo's routers, and whose each is.
type Router struct {
	Options

	tree atomic.Pointer[Tree] // nil after a change
	// secret starts the paths that no client can ask for.
	secret      string
	unusedPaths int

	// The rest changes under the lock. Requests take it only on rare ways.
	lock   sync.RWMutex
	root   *node
	tables []*Table
	plain  []*Route
	// holders has each method and path of Echo's router, by [pattern.RouteKey].
	holders map[string]holder
	// listed has the method and path of the APIs' entries in Echo's list, with false
	// for those that serve no version.
	listed map[[2]string]bool
	warned map[[2]string]bool
	// announced is the handler that the app's add-route hook may be being told of.
	announced Listing
}

// A holder is who put a route in Echo's router.
type holder struct {
	method, path string
	handler      *Handler // nil for the app
	// yields is set where requests do not need the route, only forwarding handlers.
	yields bool
	// mirrored is set for a plain route that the hook added at the path of that handler.
	mirrored *Handler
}

// NewRouter returns a Router with no routes.
func NewRouter(options Options) *Router {
	return &Router{
		Options: options, secret: rand.Text(), root: &node{},
		holders: map[string]holder{}, listed: map[[2]string]bool{}, warned: map[[2]string]bool{},
	}
}

func (r *Router) setRoot(root *node) {
	r.root = root
	r.tree.Store(nil)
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

// AddPlain records a route that the app registers on Echo itself. Echo would let it
// replace a versioned one, for every version, so that is an error.
func (r *Router) AddPlain(method, path, name string, native Native) error {
	r.lock.Lock()
	defer r.lock.Unlock()
	path = pattern.WithLeadingSlash(path)
	key := pattern.RouteKey(method, path)
	if held := r.holders[key]; held.handler != nil && !held.yields {
		return fmt.Errorf("apiver: %s %s would replace %s; register both through one API, or move one to another path", method, path, held.handler.describe())
	}
	held := holder{method: method, path: path}
	if path == r.announced.Path {
		held.mirrored = r.announced.Handler
	}
	r.holders[key] = held

	route := newPlainRoute(newEndpoint(method, path, name, native))
	r.plain = append(r.plain, route)
	r.setRoot(r.root.withPlain(route, r.tables))
	for _, t := range r.tables {
		t.findOverlaps(route)
	}
	return nil
}

func (r *Router) announce(l Listing) {
	r.lock.Lock()
	defer r.lock.Unlock()
	r.announced = l
}

func newPlainRoute(endpoint Endpoint) *Route {
	return &Route{method: endpoint.Method, shape: endpoint.parts.Shape(), plain: &endpoint}
}

// UnusedPath returns a new wildcard path that no client can guess, for an adapter that
// must add a route in order to list something. What follows the wildcard tells such paths
// apart, and adds nothing to Echo's tree.
func (r *Router) UnusedPath() string {
	r.unusedPaths++
	return fmt.Sprintf("/%s/*%d", r.secret, r.unusedPaths)
}

// Tree returns the routes as they are now.
func (r *Router) Tree() *Tree {
	if tree := r.tree.Load(); tree != nil {
		return tree
	}
	return r.newTree()
}

func (r *Router) newTree() *Tree {
	r.lock.RLock()
	defer r.lock.RUnlock()
	tree := &Tree{Router: r, root: r.root, tables: r.tables, holders: map[string][]holder{}}
	tree.IsContested = slices.ContainsFunc(r.tables, (*Table).mayBeContested)
	for _, held := range r.holders {
		tree.holders[held.path] = append(tree.holders[held.path], held)
	}
	r.tree.Store(tree)
	return tree
}
