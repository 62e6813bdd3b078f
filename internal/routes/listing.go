package routes

// What Echo's own router holds of an API. Requests do not depend on it. It is there
// for route lists, for Reverse, and for handlers that ask the router to forward.

import (
	"fmt"

	"github.com/apiver/apiver/internal/pattern"
)

// A Listing tells an adapter how to make Echo know of a handler.
type Listing struct {
	Handler *Handler
	// Path is what to list: the handler's own, or with the version as a parameter if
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

func (t *Table) planListing(handler *Handler) (Listing, error) {
	r := t.router
	r.lock.RLock()
	defer r.lock.RUnlock()
	l := Listing{Handler: handler, Path: handler.Path}
	if t.Engine.Path != nil {
		l.Unlisted = t.base + "/" + t.Engine.Path.SegmentPattern() + t.below(handler.Path)
	}
	if !t.servesBareURLs {
		l.Path, l.Unlisted = l.Unlisted, l.Path
	}
	if handler.isUnused() || handler.removes {
		return Listing{Handler: handler, Path: l.Path, IsListed: true}, nil
	}

	held, isHeld := r.holders[pattern.RouteKey(handler.Method, l.Path)]
	isOwn := held.handler != nil && held.handler.Route.table == t && held.handler.Route.shape == handler.parts.Shape()
	if !t.yields(handler) && isHeld && !isOwn && !held.yields {
		return l, fmt.Errorf("Echo has a route at %s already, from outside this API; remove it, or register both through one API", handler.Path) //nolint:staticcheck // Echo is a name
	}
	l.IsFree = !isHeld || isOwn || !t.yields(handler)
	l.IsListed = r.listed[[2]string{handler.Method, l.Path}]
	if _, isHeld := r.holders[pattern.RouteKey(handler.Method, l.Unlisted)]; isHeld {
		l.Unlisted = ""
	}
	return l, nil
}

// yields reports that the app may have a route of its own at a handler's listed path.
func (t *Table) yields(handler *Handler) bool {
	return !t.servesBareURLs || handler.Method == pattern.NotFoundMethod
}

func (t *Table) record(l Listing) {
	r, handler := t.router, l.Handler
	hold := func(path string, yields bool) {
		r.holders[pattern.RouteKey(handler.Method, path)] = holder{method: handler.Method, path: path, handler: handler, yields: yields}
	}
	if l.Unlisted != "" {
		hold(l.Unlisted, true)
	}
	if l.IsFree && !l.IsListed {
		hold(l.Path, t.yields(handler))
	}
	if !handler.removes {
		key := [2]string{handler.Method, l.Path}
		r.listed[key] = r.listed[key] || !handler.isUnused()
	}
}
