package routes

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// A Table is one API's routes. Registration must end before requests begin.
type Table struct {
	Engine  *engine.Engine
	History *history.History // nil if bodies are not migrated

	router         *Router // nil for middleware, which has no routes
	negotiator     *negotiate.Negotiator
	servesBareURLs bool

	prefix    string
	base      string // the prefix, less a trailing slash
	baseParts pattern.Pattern
	baseShape string

	resources map[string]*resource // by shape
	routes    []*Route
	handlers  []*Handler
	ranges    *version.RangeParser
	// plain has the endpoints of Echo's routes by path, for middleware with changes on some.
	plain           map[string]*Endpoint
	warnOfLateNames func()
	guards          int // the mount's middleware, when the first route came
}

// New returns an empty table at a mount point. It panics if n or that cannot be used.
func New(router *Router, n *negotiate.Negotiator, prefix string) *Table {
	t := &Table{
		router:     router,
		negotiator: n,
		Engine:     (*engine.Handle)(n).Engine(),
		prefix:     prefix,
		base:       strings.TrimSuffix(prefix, "/"),
		resources:  map[string]*resource{},
	}
	if strings.Contains(t.base, "*") || t.base != "" && t.base[0] != '/' {
		panic(fmt.Sprintf(`apiver: %q cannot be a mount point; start it with "/" and leave out the wildcard`, prefix))
	}
	t.servesBareURLs = t.Engine.ServesBareURLs()
	t.ranges = t.Engine.Versions.NewRangeParser()
	t.baseParts = pattern.Parse(t.base)
	t.baseShape = t.baseParts.Shape()
	return t
}

// A Registration is one call that adds a handler, or removes a route.
type Registration struct {
	Scope        Scope
	Method, Path string
	// HandlerName is empty for a nil handler.
	HandlerName string
	// Name is the route's name, if middleware can read it.
	Name    string
	Native  Native
	Removes bool
	// ViaAny is set for each method that Echo v4's Any stands for.
	ViaAny bool
	// IsOptional is set for a route that is left out if there is one already.
	IsOptional bool
	// Guards counts the middleware that the mount's group has now.
	Guards int
}

// Register adds a handler, and calls list to have Echo know of it. After an error,
// the handler serves nothing.
func (t *Table) Register(reg Registration, list func(Listing) error) error {
	handler := t.newHandler(reg)
	err := t.check(handler, reg)
	if err == nil {
		err = t.applyScope(handler, reg.Scope)
	}
	if err == nil && reg.IsOptional && t.isTaken(handler) {
		return nil
	}
	if err == nil {
		err = t.register(handler, list)
	}
	if err != nil {
		return fmt.Errorf("apiver: %s: %w", handler.describe(), err)
	}
	if len(t.handlers) == 0 {
		t.guards = reg.Guards
	}
	t.handlers = append(t.handlers, handler)
	return nil
}

func (t *Table) register(handler *Handler, list func(Listing) error) error {
	shape := handler.parts.Shape()
	res := t.resources[shape]
	if res == nil {
		res = &resource{}
	}
	route := res.route(handler.Method)
	if route != nil && !handler.isUnused() {
		if err := t.findConflict(route, handler); err != nil {
			return err
		}
	}
	listing, err := t.planListing(handler)
	if err == nil && !handler.removes {
		t.router.announce(listing)
		err = list(listing) // with no lock held, as the app's hook may add routes
		t.router.announce(Listing{})
	}
	if err != nil {
		return err
	}

	t.router.lock.Lock()
	defer t.router.lock.Unlock()
	t.record(listing)
	t.router.tree.Store(nil)
	if handler.isUnused() {
		return nil
	}
	if !slices.Contains(t.router.tables, t) {
		t.join()
	}
	if route == nil {
		route = t.newRoute(handler, res)
		t.resources[shape] = res
	}
	t.admit(route, handler)
	t.warnOfContest(route, false)
	return nil
}

// join puts the table in its router.
func (t *Table) join() {
	t.router.tables = append(t.router.tables, t)
	if t.Engine.Path == nil {
		return
	}
	root := t.router.root.with(t.baseShape, func(n *node) { n.mount = t })
	for _, plain := range t.router.plain {
		root = t.adopt(root, plain)
	}
	t.router.setRoot(root)
}

// adopt ranks a plain route such as "/api/v1/legacy" among the routes of that version.
func (t *Table) adopt(root *node, plain *Route) *node {
	below, isBelow := strings.CutPrefix(plain.shape, t.baseShape)
	text, rest := t.Engine.CutSegment(below, false)
	segment := below[:len(below)-len(rest)]
	if !isBelow || text == "" || pattern.StaticStart(segment) != segment {
		return root
	}
	return root.withRoute(&Route{method: plain.method, shape: t.baseShape + rest, plain: plain.plain, segment: segment})
}

func (t *Table) check(handler *Handler, reg Registration) error {
	below := t.below(handler.Path)
	switch {
	case reg.HandlerName == "" && !reg.Removes:
		return errors.New("the handler is nil")
	case reg.Method == "":
		return errors.New(`the method is empty; name one, such as "GET"`)
	case reg.Removes && len(reg.Scope.ranges) == 0:
		return errors.New(`it would remove the route from every version; say from which, as in Version("3+").Remove(...)`)
	case t.Engine.Path != nil && below != "" && below[0] != '/':
		return fmt.Errorf(`the version segment cannot go between %q and %q; start the route's path with "/"`, t.base, below)
	case len(t.handlers) > 0 && reg.Guards != t.guards:
		// It runs before the version is known, so it must be the same for all handlers.
		return fmt.Errorf("the group given to Mount got middleware after %s, so that it would run for some handlers and not others; add it before the first route, or with the API's own Use", t.handlers[0].describe())
	case t.Engine.Path != nil && slices.ContainsFunc(t.router.tables, t.sharesSegmentWith):
		return fmt.Errorf("another API reads its version from the segment after %s/; register both through one API, or mount one elsewhere", t.base)
	}
	return nil
}

func (t *Table) sharesSegmentWith(other *Table) bool {
	return other != t && other.Engine.Path != nil && other.baseShape == t.baseShape
}

// isTaken reports that an optional route would stand where another does.
func (t *Table) isTaken(handler *Handler) bool {
	if _, err := t.planListing(handler); err != nil {
		return true
	}
	res := t.resources[handler.parts.Shape()]
	for index := range t.Engine.Versions.Len() {
		if res == nil || handler.isRanged() && !handler.versions.Versions.Has(index) {
			continue
		}
		if owner := res.owner(handler.Method, index); owner != nil && !owner.isOptional {
			return true
		}
	}
	return false
}

// BelowMount returns what follows the mount point in a request's path.
func (t *Table) BelowMount(path string) string {
	below, _ := t.baseParts.Skip(path)
	return below
}

func (t *Table) below(path string) string { return path[len(t.base):] }

// StaticPaths returns the paths that Echo registers for a folder of files: the
// wildcard, and the prefix alone if it does not end in a slash.
func (t *Table) StaticPaths(scope Scope, prefix string) (wildcard string, hasPrefixRoute bool) {
	if full := t.prefix + scope.prefix + prefix; full == "" || strings.HasSuffix(full, "/") {
		return prefix + "*", false
	}
	return prefix + "/*", true
}
