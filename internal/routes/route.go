package routes

import (
	"slices"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/version"
)

// A resource is an API's routes of one path, whatever its parameters are named.
type resource struct{ routes []*Route }

// A Route is one method of one path: a plain one, or an API's in every version.
type Route struct {
	method, shape string

	plain *Endpoint // nil for an API's route
	// segment is set on the copy of a plain route that stands below a version segment.
	segment string

	table    *Table // nil for a plain route
	resource *resource
	handlers []*Handler
	// sharedURLs are those to check for versions that disagree on their route.
	sharedURLs []string

	// What the handlers come to. None of it depends on their order.
	ranged   []*Handler  // by version: the best range that holds it
	starts   version.Set // where ranges begin, and so baselines end
	ruling   []*Handler  // by version: that range, unless it is a baseline that has ended
	unranged *Handler
	owners   []*Handler // by version: who serves it
	// isAlike is set if all handlers show the same path and name, and isUniform if
	// every version has one of them too.
	isAlike, isUniform bool
}

func (t *Table) newRoute(handler *Handler, res *resource) *Route {
	versions := t.Engine.Versions.Len()
	route := &Route{
		method: handler.Method, shape: handler.parts.Shape(), table: t, resource: res,
		ranged: make([]*Handler, versions), ruling: make([]*Handler, versions), owners: make([]*Handler, versions),
	}
	res.routes, t.routes = append(res.routes, route), append(t.routes, route)
	t.router.setRoot(t.router.root.withRoute(route))
	t.findOverlaps(route)
	return route
}

func (t *Table) admit(route *Route, handler *Handler) {
	handler.Route = route
	route.handlers = append(route.handlers, handler)
	if !handler.isRanged() {
		route.unranged = handler
	} else if handler.start >= 0 {
		route.starts.Add(handler.start)
	}
	for index, holder := range route.ranged {
		if handler.versions.Versions.Has(index) && (holder == nil || t.takes(handler, holder, index)) {
			route.ranged[index] = handler
		}
	}

	if route.method != pattern.AnyMethod {
		route.assign(route.resource.route(pattern.AnyMethod))
		return
	}
	route.assign(nil)
	for _, other := range route.resource.routes {
		if other != route {
			other.assign(route)
		}
	}
}

// assign fills owners. The ranges of the path's pattern.AnyMethod route end baselines and
// outrank a handler with no range, as they do on Echo v4, where Any registers
// each method.
func (r *Route) assign(anyMethod *Route) {
	if r.method == pattern.NotFoundMethod {
		anyMethod = nil
	}
	latestStart := -1
	r.isAlike = !slices.ContainsFunc(r.handlers, func(h *Handler) bool { return !h.LooksLike(&r.handlers[0].Endpoint) })
	r.isUniform = r.isAlike
	for index, owner := range r.ranged {
		if r.starts.Has(index) || anyMethod != nil && anyMethod.starts.Has(index) {
			latestStart = index
		}
		hasEnded := owner != nil && owner.versions.IsBaseline && owner.start < latestStart && !owner.versions.Singled.Has(index)
		if hasEnded {
			owner = nil
		}
		r.ruling[index] = owner
		isOutranked := anyMethod != nil && anyMethod.ruling[index] != nil
		if owner == nil && !isOutranked {
			owner = r.unranged
		}
		if owner != nil && owner.removes {
			owner = nil
		}
		r.owners[index] = owner
		r.isUniform = r.isUniform && owner != nil
	}
}

// IsAlike reports that all the route's handlers show the same path and name.
func (r *Route) IsAlike() bool { return r.isAlike }

func (r *Route) owner(index int) *Handler {
	if r == nil {
		return nil
	}
	return r.owners[index]
}

func (res *resource) route(method string) *Route {
	for _, route := range res.routes {
		if route.method == method {
			return route
		}
	}
	return nil
}

// owner returns who serves a method in a version, in Echo's order of preference.
func (res *resource) owner(method string, index int) *Handler {
	if handler := res.route(method).owner(index); handler != nil || res.route(method).isRemoved(index) {
		return handler
	}
	return res.route(pattern.AnyMethod).owner(index)
}

func (r *Route) isRemoved(index int) bool {
	return r != nil && r.table != nil && r.ruling[index] != nil && r.ruling[index].removes
}

// checkRemovals warns of a removal that removes nothing, which is likely a slip that
// leaves the route served. Order never matters, so registration cannot tell.
func (res *resource) checkRemovals(router *Router) {
	for _, route := range res.routes {
		hasHandler := slices.ContainsFunc(res.routes, func(other *Route) bool {
			return (other == route || other.method == pattern.AnyMethod || route.method == pattern.AnyMethod) &&
				slices.ContainsFunc(other.handlers, func(c *Handler) bool { return !c.removes })
		})
		if !hasHandler {
			router.Warn("apiver: " + route.handlers[0].describe() + " removes nothing; correct its method and path, or delete it.")
		}
	}
}

// methods returns those that the path has in a version.
func (res *resource) methods(index int) (methods []string) {
	for _, route := range res.routes {
		switch {
		case route.owners[index] == nil || route.method == pattern.NotFoundMethod:
		case route.method == pattern.AnyMethod:
			methods = append(methods, slices.DeleteFunc(pattern.KnownMethods(), func(method string) bool { return res.route(method).isRemoved(index) })...)
		default:
			methods = append(methods, route.method)
		}
	}
	return methods
}
