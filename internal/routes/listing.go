package routes

// What Echo's own router holds of an API. Requests do not depend on it. It is there
// for route lists, for Reverse, and for handlers that ask the router to forward.

import (
	"fmt"

	"github.com/apiver/apiver/internal/pattern"
)

// A Listing tells an adapter how to make Echo know of a handler.
type Listing struct {
	Claim *Claim
	// Path is what to list: the claim's own, or with the version as a parameter if
	// there are no URLs without it.
	Path string
	// IsListed is set if the list has an earlier handler with this method and Path.
	IsListed bool
	// IsFree is set if the router may be given Path: that replaces no route of another.
	IsFree bool
	// Unlisted, if not empty, is the route's other form, with or without the version,
	// for the router alone.
	Unlisted string
}

func (t *Table) planListing(claim *Claim) (Listing, error) {
	r := t.router
	r.lock.RLock()
	defer r.lock.RUnlock()
	l := Listing{Claim: claim, Path: claim.Path}
	if t.engine.Path != nil {
		l.Unlisted = t.base + "/" + t.engine.Path.SegmentPattern() + t.below(claim.Path)
	}
	if !t.servesBareURLs {
		l.Path, l.Unlisted = l.Unlisted, l.Path
	}
	if claim.isUnused() || claim.removes {
		return Listing{Claim: claim, Path: l.Path, IsListed: true}, nil
	}

	held, isHeld := r.holders[pattern.RouteKey(claim.Method, l.Path)]
	isOwn := held.claim != nil && held.claim.route.table == t && held.claim.route.shape == claim.parts.Shape()
	if !t.yields(claim) && isHeld && !isOwn && !held.yields {
		return l, fmt.Errorf("Echo has a route at %s already, from outside this API; remove it, or register both through one API", claim.Path) //nolint:staticcheck // Echo is a name
	}
	l.IsFree, l.IsListed = !isHeld || isOwn || !t.yields(claim), r.listed[[2]string{claim.Method, l.Path}]
	if _, isHeld := r.holders[pattern.RouteKey(claim.Method, l.Unlisted)]; isHeld {
		l.Unlisted = ""
	}
	return l, nil
}

// yields reports that the app may have a route of its own at a claim's listed path.
func (t *Table) yields(claim *Claim) bool { return !t.servesBareURLs || claim.Method == NotFoundMethod }

func (t *Table) record(l Listing) {
	r, claim := t.router, l.Claim
	hold := func(path string, yields bool) {
		r.holders[pattern.RouteKey(claim.Method, path)], r.paths[path] = holder{claim, yields}, true
		r.change(pattern.Parse(path).Shape(), func(n *node) { n.isHeld = true })
	}
	if l.Unlisted != "" {
		hold(l.Unlisted, true)
	}
	if l.IsFree && !l.IsListed {
		hold(l.Path, t.yields(claim))
	}
	if !claim.removes {
		key := [2]string{claim.Method, l.Path}
		r.listed[key] = r.listed[key] || !claim.isUnused()
	}
}
