package routes

import (
	"net/http"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/version"
)

// A resource is the routes of one path, whatever its parameters are named.
type resource struct {
	path    string // as first registered
	routes  []*Route
	isGated bool
}

// A Route is one method of one path, in every version.
type Route struct {
	method   string
	resource *resource
	claims   []*Claim

	// What the claims come to. None of it depends on their order.
	ranged   []*Claim    // by version: the best range that holds it
	starts   version.Set // where ranges begin, and so baselines end
	unranged *Claim
	owners   []*Claim // by version: who serves it
}

func newRoute(method string, res *resource, versions int) *Route {
	return &Route{method: method, resource: res, ranged: make([]*Claim, versions), owners: make([]*Claim, versions)}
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
	latestStart := -1
	for index, owner := range r.ranged {
		if r.starts.Has(index) || anyMethod != nil && anyMethod.starts.Has(index) {
			latestStart = index
		}
		if owner != nil && owner.versions.IsBaseline && owner.start < latestStart && !owner.versions.Singled.Has(index) {
			owner = nil
		}
		if rival := anyMethod.owner(index); owner == nil && (rival == nil || !rival.isRanged()) {
			owner = r.unranged
		}
		r.owners[index] = owner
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
func (res *resource) owner(method string, index int, headFallsBackToGet bool) *Claim {
	if claim := res.route(method).owner(index); claim != nil {
		return claim
	}
	if method == http.MethodHead && headFallsBackToGet {
		return res.owner(http.MethodGet, index, false)
	}
	return res.route(AnyMethod).owner(index)
}

func (res *resource) isIn(index int) bool {
	return slices.ContainsFunc(res.routes, func(route *Route) bool { return route.owners[index] != nil })
}

// appendMethods adds the methods that the path has in a version.
func (res *resource) appendMethods(methods []string, index int) []string {
	for _, route := range res.routes {
		if route.owners[index] != nil && !slices.Contains(methods, route.method) {
			methods = append(methods, route.method)
		}
	}
	return methods
}

// allowHeader lists methods in the order that Echo does.
func allowHeader(methods []string) string {
	if len(methods) == 0 {
		return ""
	}
	known := []string{"CONNECT", "DELETE", "GET", "HEAD", "PATCH", "POST", "PROPFIND", "PUT", "TRACE", "REPORT", "QUERY"}
	allow := []string{http.MethodOptions}
	for _, method := range append(known, slices.Sorted(slices.Values(methods))...) {
		isAllowed := slices.Contains(methods, method) || slices.Contains(methods, AnyMethod)
		if isAllowed && method != AnyMethod && !slices.Contains(allow, method) {
			allow = append(allow, method)
		}
	}
	return strings.Join(allow, ", ")
}
