package routes

import (
	"fmt"

	"github.com/apiver/apiver/internal/pattern"
)

// A ledger knows whose each route in Echo's router is. Echo lets a second
// registration replace the first, which would hand every version to one handler.
type ledger struct {
	ours     map[string]func() string // to what the route is, for a message
	others   map[string]bool
	isAdding bool
}

func ledgerKey(method, path string) string {
	return method + " " + pattern.Parse(withLeadingSlash(path)).Shape()
}

func (l *ledger) add(method, path string, describe func() string, addToEcho func() error) error {
	key := ledgerKey(method, path)
	if l.others[key] {
		return fmt.Errorf("Echo has a route at %s already, from outside this API; remove it, or register both through one API", path) //nolint:staticcheck // Echo is a name
	}
	l.isAdding = true
	defer func() { l.isAdding = false }()
	if err := addToEcho(); err != nil {
		return err
	}
	l.ours[key] = describe
	return nil
}

func (t *Table) addRoute(router Router, route *Route, claim *Claim) error {
	if !t.engine.ServesBareURLs() {
		return nil
	}
	return t.ledger.add(claim.Method, claim.Path, claim.describe, func() error { return router.AddRoute(route, claim) })
}

// Observe is told of every route in the router that holds the table's routes.
// It returns an error for one that would replace one of those.
func (t *Table) Observe(method, path string) error {
	if t.ledger.isAdding {
		return nil
	}
	key := ledgerKey(method, path)
	if describe, isOurs := t.ledger.ours[key]; isOurs {
		return fmt.Errorf("apiver: %s %s would replace %s; register both through one API, or move one to another path", method, path, describe())
	}
	t.ledger.others[key] = true
	return nil
}
