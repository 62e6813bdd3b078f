package routes

// A URL is contested if two versions, or a version and a plain route, disagree on which
// route it is. Only there must the version be known before middleware runs.

import (
	"iter"
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/pattern"
)

// mayBeContested is false only if no URL is, and the paths have no segment to take out.
func (t *Table) mayBeContested() bool {
	return t.Engine.Path != nil || slices.ContainsFunc(t.routes, func(route *Route) bool {
		return !route.isAlike || !route.isUniform && route.hasFallback(t.router.root)
	})
}

// hasFallback reports that a version which lacks the route may give its URLs to another:
// one that Echo tries later, or a parameter above it that then takes slashes too.
func (r *Route) hasFallback(n *node) bool {
	for shape := r.shape; ; {
		isAtWildcard := shape != "" && shape[0] == pattern.WildcardMark
		if !isAtWildcard && n.wildcard != nil && slices.ContainsFunc(n.wildcard.routes, r.losesToWildcard) {
			return true
		}
		switch {
		case shape == "":
			return slices.ContainsFunc(n.routes, r.losesToMethodOf)
		case isAtWildcard:
			n, shape = n.wildcard, ""
		case shape[0] == pattern.ParamMark:
			n, shape = n.param, shape[1:]
			if shape != "" && (len(n.routes) > 0 || shape[0] != '/') {
				return true
			}
		case n.param != nil:
			return true
		default:
			n = n.child(shape[0])
			shape = shape[len(n.text):]
		}
	}
}

// losesToWildcard is false for a plain catch-all, as a refusal goes before that. But a
// wildcard also keeps other methods from it.
func (r *Route) losesToWildcard(above *Route) bool {
	takesWholeAPI := len(above.shape) <= len(r.table.baseShape)+len("/*")
	isCatchAll := above.table == nil && (takesWholeAPI || above.method == pattern.NotFoundMethod)
	return !isCatchAll || r.shape[len(r.shape)-1] == pattern.WildcardMark
}

func (r *Route) losesToMethodOf(other *Route) bool {
	isGetForHead := r.method == http.MethodHead && other.method == http.MethodGet
	return other != r && (isGetForHead || other.method == pattern.AnyMethod || other.method == pattern.NotFoundMethod)
}

// IsContested reports whether this URL is.
func (l *Location) IsContested() bool {
	if l.NewestHandler() == nil {
		return l.hasSeveralAnswers()
	}
	for range l.disagreements() {
		return true
	}
	return false
}

// hasSeveralAnswers reports that the routes of some versions keep a plain one from the URL.
func (l *Location) hasSeveralAnswers() bool {
	for index := 1; index < l.Table.Engine.Versions.Len(); index++ {
		if l.Endpoint(index) != l.Endpoint(index-1) {
			return true
		}
	}
	return false
}

// A versionsRoute is the route that a URL is in one version.
type versionsRoute struct {
	*Endpoint
	index int
}

// disagreements yields each pair of successive versions that take the URL for different routes.
func (l *Location) disagreements() iter.Seq2[versionsRoute, versionsRoute] {
	return func(yield func(older, newer versionsRoute) bool) {
		var older versionsRoute
		for index := range l.Table.Engine.Versions.Len() {
			newer := versionsRoute{l.Endpoint(index), index}
			if newer.Endpoint == nil || newer.IsPlain() && l.isCatchAll(newer.Endpoint) {
				continue
			}
			disagrees := older.Endpoint != nil && !older.LooksLike(newer.Endpoint)
			if disagrees && !yield(older, newer) {
				return
			}
			older = newer
		}
	}
}
