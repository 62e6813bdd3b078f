package routes

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/pattern"
)

// A Location is a request's method and path as they were routed, whatever middleware
// does to the request later, and the API that they fall in. It can be asked about
// any version of that API.
type Location struct {
	Tree         *Tree
	Method, path string

	Table *Table
	// route takes the request in every version that has it. It may be nil.
	route *Route
	// Segment is the version text of the path, and path[cutStart:cutEnd] its segment.
	Segment          string
	cutStart, cutEnd int32

	isEscaped bool
	// isForward is set for a path that a handler gave, which needs no segment.
	isForward bool
}

// At returns the location of a request that is known to fit a handler's route.
func (h *Handler) At(tree *Tree, r *http.Request) Location {
	l := tree.Locate(r)
	l.Table, l.route = h.Route.table, h.Route
	return l
}

// Forwarded returns the location of a request that app code has led to a handler, by its
// own path or, if that is not empty, by another.
func (h *Handler) Forwarded(r *http.Request, path string) Location {
	t := h.Route.table
	l := t.router.Tree().Locate(r)
	l.Table, l.isForward = t, true
	l.Segment, _ = t.Engine.CutSegment(t.BelowMount(l.path), l.isEscaped)
	if path != "" {
		l.path = path
	}
	isAutoHead := l.Method == http.MethodHead && t.router.HeadFallsBackToGet
	if !isAutoHead && h.Method != pattern.AnyMethod && h.Method != pattern.NotFoundMethod {
		l.Method = h.Method
	}
	return l
}

// IsHeldAt reports that Echo's router has a path for the handler's route.
func (h *Handler) IsHeldAt(path string) bool {
	isOwn := func(other *Handler) bool { return other != nil && other.Route == h.Route }
	return slices.ContainsFunc(h.Route.handlers, func(other *Handler) bool { return other.Path == path }) ||
		slices.ContainsFunc(h.Route.table.router.Tree().holders[path], func(held holder) bool { return isOwn(held.handler) || isOwn(held.mirrored) })
}

// HasSegment reports that the path has a version segment.
func (l *Location) HasSegment() bool { return l.cutEnd > 0 }

// Uniform returns a handler that looks like the request's in every version, or nil.
func (l *Location) Uniform() *Handler {
	if l.route == nil || !l.route.isUniform {
		return nil
	}
	return l.route.owners[0]
}

// Endpoint returns who takes the request in a version, or nil.
func (l *Location) Endpoint(index int) *Endpoint {
	if handler := l.route.owner(index); handler != nil {
		return &handler.Endpoint
	}
	return l.Search(index).Found
}

// Handler returns nil if the version lacks the request's method and path.
func (l *Location) Handler(index int) *Handler {
	if endpoint := l.Endpoint(index); endpoint != nil {
		return endpoint.Handler
	}
	return nil
}

// NewestHandler returns nil if no version has the request's method and path.
func (l *Location) NewestHandler() *Handler {
	for index := l.Table.Engine.Versions.Len() - 1; index >= 0; index-- {
		if handler := l.Handler(index); handler != nil {
			return handler
		}
	}
	return nil
}

// Presence is the request's [engine.Route].
func (l *Location) Presence(index int) (*lifecycle.Notice, engine.Presence) {
	handler := l.Handler(index)
	if handler == nil {
		return nil, engine.Absent
	}
	presence := engine.Present
	if handler.Method == pattern.NotFoundMethod {
		presence = engine.LastResort
	}
	if handler.notices == nil {
		return nil, presence
	}
	return handler.notices[index], presence
}

// PreflightPresence has only the handlers that were written for OPTIONS.
func (l *Location) PreflightPresence(index int) (*lifecycle.Notice, engine.Presence) {
	handler := l.Handler(index)
	if handler == nil || handler.Method != http.MethodOptions || handler.viaAny {
		return nil, engine.Absent
	}
	return l.Presence(index)
}

// Methods returns those that the request's path has in a version.
func (l *Location) Methods(index int) []string {
	s := l.Search(index)
	if s.Found.IsVersioned() && s.Found.Method != pattern.NotFoundMethod {
		return s.Found.Handler.Route.resource.methods(index)
	}
	methods := s.OtherMethods()
	if slices.Contains(methods, pattern.AnyMethod) && s.Other.IsVersioned() { // less those that were removed
		return s.Other.Handler.Route.resource.methods(index)
	}
	return methods
}

// Fallback returns the plain route that takes the request in place of a refusal, or nil.
// Catch-alls are for URLs that no version has.
func (l *Location) Fallback(guess engine.Guess) *Endpoint {
	var endpoint *Endpoint
	if guess.IsUnknownSegment {
		endpoint = l.searchWithout(nil).Found
	} else if guess.Version != engine.None {
		endpoint = l.Endpoint(guess.Version)
	}
	if !endpoint.IsPlain() || l.isCatchAll(endpoint) {
		return nil
	}
	return endpoint
}

// isCatchAll reports a not-found route, or one whose last parameter took all that follows
// the mount point.
func (l *Location) isCatchAll(plain *Endpoint) bool {
	if plain.Method == pattern.NotFoundMethod {
		return true
	}
	values := plain.parts.AppendValues(nil, l.path)
	if len(values) == 0 {
		return false
	}
	last, kind := values[len(values)-1], plain.parts[len(plain.parts)-1].Kind
	takesSlashes := kind == pattern.Wildcard || kind == pattern.Param && strings.Contains(last, "/")
	return takesSlashes && len(last) >= len(l.Table.BelowMount(l.path))-len("/")
}

// AppendValues adds the values of an endpoint's parameters, as Echo would give them.
func (l *Location) AppendValues(values []string, endpoint *Endpoint) []string {
	if len(endpoint.ParamNames) == 0 {
		return values
	}
	if endpoint.IsVersioned() && l.HasSegment() {
		values = l.Table.baseParts.AppendValues(values, l.path[:l.cutStart])
		values = endpoint.Handler.belowParts.AppendValues(values, l.path[l.cutEnd:])
	} else {
		values = endpoint.parts.AppendValues(values, l.path)
	}
	if l.isEscaped && l.Tree.Router.UnescapesValues {
		for i, value := range values {
			if plain, err := url.PathUnescape(value); err == nil {
				values[i] = plain
			}
		}
	}
	return values
}
