package routes

import (
	"net/http"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/version"
)

// A resource is an API's routes of one path, whatever its parameters are named.
type resource struct{ routes []*Route }

// A Route is one method of one path: a plain one, or an API's in every version.
type Route struct {
	method, shape string

	plain *Endpoint
	// segment is set on the copy of a plain route that stands below a version segment.
	segment string

	table    *Table // nil for a plain route
	path     string // as first registered
	resource *resource
	claims   []*Claim
	// sharedURLs are those to check for versions that disagree on their route.
	sharedURLs []string

	// What the claims come to. None of it depends on their order.
	ranged   []*Claim    // by version: the best range that holds it
	starts   version.Set // where ranges begin, and so baselines end
	ruling   []*Claim    // by version: that range, unless it is a baseline that has ended
	unranged *Claim
	owners   []*Claim // by version: who serves it
	// isUniform is set if every version has the route, and shows it alike.
	isUniform bool
}

func (t *Table) newRoute(claim *Claim, res *resource) *Route {
	versions := t.engine.Versions.Len()
	route := &Route{
		method: claim.Method, shape: claim.parts.Shape(), table: t, path: claim.Path, resource: res,
		ranged: make([]*Claim, versions), ruling: make([]*Claim, versions), owners: make([]*Claim, versions),
	}
	res.routes, t.routes = append(res.routes, route), append(t.routes, route)
	t.router.insert(route)
	t.findRivals(route)
	return route
}

func (t *Table) admit(route *Route, claim *Claim) {
	claim.route = route
	route.claims = append(route.claims, claim)
	if !claim.isRanged() {
		route.unranged = claim
	} else if claim.start >= 0 {
		route.starts.Add(claim.start)
	}
	for index, holder := range route.ranged {
		if claim.versions.Versions.Has(index) && (holder == nil || t.takes(claim, holder, index)) {
			route.ranged[index] = claim
		}
	}

	if route.method != AnyMethod {
		route.assign(route.resource.route(AnyMethod))
		return
	}
	route.assign(nil)
	for _, other := range route.resource.routes {
		if other != route {
			other.assign(route)
		}
	}
}

// assign fills owners. The ranges of the path's AnyMethod route end baselines and
// outrank a handler with no range, as they do on Echo v4, where Any registers
// each method.
func (r *Route) assign(anyMethod *Route) {
	if r.method == NotFoundMethod {
		anyMethod = nil
	}
	latestStart := -1
	r.isUniform = !slices.ContainsFunc(r.claims, func(c *Claim) bool { return c.Path != r.path || c.name != r.claims[0].name })
	for index, owner := range r.ranged {
		if r.starts.Has(index) || anyMethod != nil && anyMethod.starts.Has(index) {
			latestStart = index
		}
		if owner != nil && owner.versions.IsBaseline && owner.start < latestStart && !owner.versions.Singled.Has(index) {
			owner = nil
		}
		if r.ruling[index] = owner; owner == nil && (anyMethod == nil || anyMethod.ruling[index] == nil) {
			owner = r.unranged
		}
		if owner != nil && owner.removes {
			owner = nil
		}
		r.owners[index] = owner
		r.isUniform = r.isUniform && owner != nil
	}
}

func (r *Route) owner(index int) *Claim {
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
func (res *resource) owner(method string, index int) *Claim {
	if claim := res.route(method).owner(index); claim != nil || res.route(method).isRemoved(index) {
		return claim
	}
	return res.route(AnyMethod).owner(index)
}

func (r *Route) isRemoved(index int) bool {
	return r != nil && r.table != nil && r.ruling[index] != nil && r.ruling[index].removes
}

// checkRemovals warns of a removal that removes nothing, which is likely a slip that
// leaves the route served. Order never matters, so registration cannot tell.
func (res *resource) checkRemovals(router *Router) {
	for _, route := range res.routes {
		hasHandler := slices.ContainsFunc(res.routes, func(other *Route) bool {
			return (other == route || other.method == AnyMethod || route.method == AnyMethod) &&
				slices.ContainsFunc(other.claims, func(c *Claim) bool { return !c.removes })
		})
		if !hasHandler {
			router.options.Warn("apiver: " + route.claims[0].describe() + " removes nothing; correct its method and path, or delete it.")
		}
	}
}

// appendMethods adds the methods that the path has in a version.
func (res *resource) appendMethods(methods []string, index int) []string {
	for _, route := range res.routes {
		switch {
		case route.owners[index] == nil || route.method == NotFoundMethod:
		case route.method == AnyMethod:
			methods = append(methods, slices.DeleteFunc(knownMethods(), func(method string) bool { return res.route(method).isRemoved(index) })...)
		default:
			methods = append(methods, route.method)
		}
	}
	return methods
}

func knownMethods() []string {
	return []string{"CONNECT", "DELETE", "GET", "HEAD", "PATCH", "POST", "PROPFIND", "PUT", "TRACE", "REPORT", "QUERY"}
}

// allowHeader lists methods in the order that Echo does.
func allowHeader(methods []string) string {
	if len(methods) == 0 {
		return ""
	}
	allow := []string{http.MethodOptions}
	for _, method := range append(knownMethods(), slices.Sorted(slices.Values(methods))...) {
		isAllowed := slices.Contains(methods, method) || slices.Contains(methods, AnyMethod)
		if isAllowed && method != AnyMethod && !slices.Contains(allow, method) {
			allow = append(allow, method)
		}
	}
	return strings.Join(allow, ", ")
}
