// Package routes is the route table that both Echo adapters share.
//
// Each version behaves like an Echo app that holds only its own routes. Ranges
// are worked out at registration into route × version → [Claim]. Echo's router
// holds each method and path once, and when the route that it matched exists in
// the request's version, that settles it. Otherwise the request is routed again
// in the table's own tree, which sees only that version: a real router for each
// version would take memory in proportion to routes × versions.
//
// An adapter adds to Echo what a [Router] is told to, and carries out a [Decision].
package routes

import (
	"errors"
	"fmt"
	"strings"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// Method values with a meaning of their own.
const (
	// AnyMethod takes every method that its path has no other handler for.
	AnyMethod = "*"
	// NotFoundMethod is Echo's RouteNotFound.
	NotFoundMethod = "echo_route_not_found"
)

// A Mount describes the place where a table's routes live.
type Mount struct {
	Prefix string

	// Options of Echo v5's router.
	HeadFallsBackToGet, UnescapesValues, MatchesDecodedPath bool
}

// A Router is an adapter's side of registration.
type Router interface {
	// AddRoute sends requests for the claim's method and path to [Table.Dispatch].
	AddRoute(route *Route, claim *Claim) error
	// AddGate sends it the requests at the gate's path that no route takes.
	AddGate(gate Gate) error
}

// A Table is one API's routes. Registration must end before requests begin.
type Table struct {
	negotiator *negotiate.Negotiator
	engine     *engine.Engine
	mount      Mount
	base       string // the prefix, less a trailing slash
	baseParts  pattern.Pattern
	baseParams int

	root      node
	resources map[string]*resource // by shape
	claims    []*Claim
	ranges    *version.RangeParser
	guards    int // the mount's middleware, when the first route came
	ledger    ledger
}

// New returns an empty table. It panics if n or the mount cannot be used.
func New(n *negotiate.Negotiator, mount Mount) *Table {
	t := &Table{
		negotiator: n,
		engine:     (*engine.Handle)(n).Engine(),
		mount:      mount,
		base:       strings.TrimSuffix(mount.Prefix, "/"),
		resources:  map[string]*resource{},
		ledger:     ledger{ours: map[string]func() string{}, others: map[string]bool{}},
	}
	if strings.Contains(t.base, "*") || t.base != "" && t.base[0] != '/' {
		panic(fmt.Sprintf(`apiver: %q cannot be a mount point; start it with "/" and leave out the wildcard`, mount.Prefix))
	}
	t.ranges = t.engine.Versions.NewRangeParser()
	t.baseParts = pattern.Parse(t.base)
	t.baseParams = len(t.baseParts.Names())
	return t
}

// A Registration is one call that adds a handler.
type Registration struct {
	Scope        Scope
	Method, Path string
	// HandlerName is empty for a nil handler.
	HandlerName string
	// ViaAny is set for each method that Echo v4's Any stands for.
	ViaAny bool
	// Guards counts the middleware that the mount's group has now.
	Guards int
}

// Register adds a handler. After an error, the handler serves nothing.
func (t *Table) Register(reg Registration, router Router) (*Claim, error) {
	claim := t.newClaim(reg)
	if err := t.register(claim, reg, router); err != nil {
		return nil, fmt.Errorf("apiver: %s: %w", claim.describe(), err)
	}
	if len(t.claims) == 0 {
		t.guards = reg.Guards
	}
	t.claims = append(t.claims, claim)
	return claim, nil
}

func (t *Table) register(claim *Claim, reg Registration, router Router) error {
	if err := t.check(claim, reg); err != nil {
		return err
	}
	if err := t.applyScope(claim, reg.Scope); err != nil {
		return err
	}
	if claim.isRanged() && claim.versions.Versions.IsEmpty() {
		return nil
	}

	parts := pattern.Parse(t.below(claim.Path))
	shape := parts.Shape()
	res, isKnown := t.resources[shape]
	if !isKnown {
		res = &resource{path: claim.Path}
	}
	route := res.route(claim.Method)
	if route != nil {
		if err := t.findConflict(route, claim); err != nil {
			return err
		}
	}
	if err := t.addVersionGates(router); err != nil {
		return err
	}
	if route == nil {
		route = newRoute(claim.Method, res, t.engine.Versions.Len())
		if err := t.addRoute(router, route, claim); err != nil {
			return err
		}
		res.routes = append(res.routes, route)
	}
	if !isKnown {
		t.resources[shape] = res
		if err := t.addWildcardGates(router, t.root.insert(parts, res)); err != nil {
			return err
		}
	}
	// Last, since the ID of a claim that fails goes to the next one.
	t.admit(route, claim)
	return nil
}

func (t *Table) check(claim *Claim, reg Registration) error {
	below := t.below(claim.Path)
	switch {
	case reg.HandlerName == "":
		return errors.New("the handler is nil")
	case reg.Method == "":
		return errors.New(`the method is empty; name one, such as "GET"`)
	case reg.Method == NotFoundMethod:
		return errors.New("a not-found handler has no version; register it on Echo, or on the group given to Mount")
	case t.engine.Path != nil && below != "" && below[0] != '/':
		return fmt.Errorf(`the version segment cannot go between %q and %q; start the route's path with "/"`, t.base, below)
	case len(t.claims) > 0 && reg.Guards != t.guards:
		// Versions of a route share one Echo route, and so its middleware.
		return fmt.Errorf("the group given to Mount got middleware after %s, so that it would run for some handlers and not others; add it before the first route, or with the API's own Use", t.claims[0].describe())
	}
	return nil
}

func (t *Table) below(path string) string { return path[len(t.base):] }

// BaseParams counts the path parameters of the mount point.
func (t *Table) BaseParams() int { return t.baseParams }
