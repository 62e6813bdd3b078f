package history

// Changes that are confined to one route.

import (
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/pattern"
)

// A Route is a method, and a path below the API's mount point.
type Route struct{ Method, Path string }

func (r Route) String() string { return r.Method + " " + r.Path }

// A RouteKey is a Route whatever its parameters are named.
type RouteKey struct{ Method, Shape string }

// Key returns the route's.
func (r Route) Key() RouteKey {
	if r == (Route{}) {
		return RouteKey{}
	}
	return RouteKey{r.Method, ShapeBelowMount(r.Path)}
}

// ShapeBelowMount is the same for all ways to write one path there.
func ShapeBelowMount(path string) string {
	if path == "" { // the mount point itself
		return "/"
	}
	return pattern.Parse(pattern.WithLeadingSlash(path)).Shape()
}

func (r Route) check() error {
	if r != (Route{}) && (r.Method == "" || strings.ContainsFunc(r.Method, func(c rune) bool { return (c < 'A' || c > 'Z') && c != '-' && c != '_' })) {
		return errors.New(`give On one method in capitals, such as http.MethodGet`)
	}
	return nil
}

// On returns the timeline of a route. A HEAD is a GET with no body, so it has those changes
// unless it has its own.
func (h *History) On(key RouteKey) *Timeline {
	if len(h.routes) == 0 {
		return h.Everywhere
	}
	if own := h.routes[key]; own != nil {
		return own
	}
	if key.Method == http.MethodHead {
		return h.On(RouteKey{http.MethodGet, key.Shape})
	}
	return h.Everywhere
}

// HasRoutes reports that some change is confined to a route. h may be nil.
func (h *History) HasRoutes() bool { return h != nil && len(h.routes) > 0 }

// Strays are warnings of changes on routes that the API lacks.
type Strays []string

// AnnotatesRoutes lets Strays travel in a negotiate.Table, to package apitest.
func (Strays) AnnotatesRoutes() {}

// Strays finds the routes of On that no version before the release has, which is likely a slip
// that leaves old clients with today's behaviour. h may be nil.
func (h *History) Strays(exists func(key RouteKey, before int) bool) (strays Strays) {
	if !h.HasRoutes() {
		return nil
	}
	for _, release := range h.Releases {
		for _, step := range release.Steps {
			if step.Route == (Route{}) || exists(step.Route.Key(), release.Version.Index()) {
				continue
			}
			warning := "the changes of version " + release.Version.Declared() + " on " + step.Route.String() +
				" match no route of an older version; correct the method and path, which starts below the mount point, or delete them."
			if !slices.Contains(strays, warning) {
				strays = append(strays, warning)
			}
		}
	}
	return strays
}

// PutsOf lists the PUT routes with changes of their own that reach a type, in a version.
func (h *History) PutsOf(t reflect.Type, index int) (keys []RouteKey) {
	for key, own := range h.routes {
		if plan, _ := own.eras[index].Plan(t); key.Method == http.MethodPut && plan.IsForRoute() {
			keys = append(keys, key)
		}
	}
	return keys
}

// IsForRoute reports that a change on one route makes the plan what it is. p may be nil.
func (p *Plan) IsForRoute() bool { return p.isForRoute(map[*Plan]bool{}) }

func (p *Plan) isForRoute(seen map[*Plan]bool) bool {
	if p == nil || seen[p] {
		return false
	}
	seen[p] = true
	return p.hasRouteStep || p.Elem.isForRoute(seen) || p.Key.isForRoute(seen) ||
		slices.ContainsFunc(p.Members, func(m *Member) bool { return m.Plan.isForRoute(seen) }) ||
		slices.ContainsFunc(p.Inlines, func(in Inline) bool { return in.Plan.isForRoute(seen) })
}

// hasRouteStep reports that a type, or a struct that is embedded in it, has one.
func (e *Era) hasRouteStep(t reflect.Type) bool {
	types := []reflect.Type{t}
	if t.Kind() == reflect.Struct {
		for _, part := range jsonfields.Parts(t) {
			types = append(types, part.Type)
		}
	}
	return slices.ContainsFunc(types, func(t reflect.Type) bool {
		return slices.ContainsFunc(e.steps[t], func(step *Step) bool { return step.Route != Route{} })
	})
}
