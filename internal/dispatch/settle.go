package dispatch

// The first step: settling the route before any middleware runs.

import (
	"cmp"
	"net/http"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/routes"
)

// Settle decides a request that Echo has matched, and keeps its exchange on the context. isFirst
// says that no app code has run yet.
func Settle(router *routes.Router, c Context, isFirst bool) Decision {
	tree, r := router.Tree(), c.Request()
	match, isKnown := tree.Matched(r.Method, c.Path())
	var d Decision
	switch {
	case match.IsMirror:
		d = settleMirror(tree, r, match.Handler)
	case tree.IsContested:
		d = settleAnew(tree, c, isKnown)
	case match.Handler != nil:
		d = enter(match.Handler.At(tree, r), match.Handler)
		d.keepEchosMatch()
	}
	if d.Exchange != nil {
		c.Set(routedKey, d.Exchange)
		if d.Exchange.Table.Engine.IsGuarded.Load() {
			claimWitnesses(c)
		}
		if x := d.Exchange; x.changesWire() && x.shown.IsVersioned() {
			x.foresee(c, isFirst)
		}
	}
	return d
}

// settleMirror shows middleware the route that a mirror would lead to in the request's version.
func settleMirror(tree *routes.Tree, r *http.Request, mirrored *routes.Handler) Decision {
	location := tree.Locate(r)
	location.Method = mirrored.Method
	d := decide(new(location.Search(routes.AnyVersion)), r)
	if d.Exchange == nil {
		return Decision{}
	}
	d.Action, d.Exchange.isMirrored = Show, true
	return d
}

// settleAnew searches our own tree, where Echo's match may not be the version's.
func settleAnew(tree *routes.Tree, c Context, isKnown bool) Decision {
	r, matched := c.Request(), c.Path()
	location := tree.Locate(r)
	search := location.Search(routes.AnyVersion)
	// A route that is added straight to Echo's router passes no hook.
	if !isKnown && matched != "" && c.Get(allowKey) == nil {
		return settleBesideUnknown(&search, r, matched)
	}
	if search.Table == nil && leavesToEcho(&search, matched) {
		return Decision{}
	}

	d := decide(&search, r)
	switch {
	case d.Action == NotFound && !tree.IsVersioned(matched):
		return Decision{}
	case d.Action == Run && isEchosMatch(&search, d.Shown, matched):
		return Decision{}
	case d.Action == Enter && !search.HasSegment() && isEchosMatch(&search, d.Shown, matched) && d.Shown == d.Endpoint:
		d.keepEchosMatch()
	case d.Shown.IsPlain() && tree.Router.IsRemoved != nil && tree.Router.IsRemoved(d.Shown):
		return settleAnew(tree.Without(d.Shown), c, isKnown)
	}
	return d
}

// leavesToEcho reports that a search which met no API has found no more than Echo has.
func leavesToEcho(search *routes.Search, matched string) bool {
	if search.Found == nil {
		return !search.Tree.IsVersioned(matched)
	}
	return isEchosMatch(search, search.Found, matched)
}

// isEchosMatch reports that Echo holds a path for an endpoint, or for another handler of
// its route that looks the same.
func isEchosMatch(search *routes.Search, endpoint *routes.Endpoint, matched string) bool {
	if endpoint.Path != matched {
		return false
	}
	match, ok := search.Tree.Matched(search.Method, matched)
	held := match.Handler
	if held == nil {
		return endpoint.IsPlain() && ok
	}
	return endpoint.IsVersioned() && held.Route == endpoint.Handler.Route && held.Route.IsAlike()
}

// settleBesideUnknown ranks an unknown route among those of the version, if the URL has a segment
// and so Echo could not.
func settleBesideUnknown(search *routes.Search, r *http.Request, matched string) Decision {
	if !search.HasSegment() {
		return Decision{}
	}
	location := search.Tree.With(r.Method, matched).Locate(r)
	d := decide(new(location.Search(routes.AnyVersion)), r)
	if d.Shown.IsPlain() && d.Shown.Path == matched {
		return Decision{}
	}
	return d
}

// decide goes on from a search that has run as far as it can without a version.
func decide(search *routes.Search, r *http.Request) Decision {
	hasPlainRoute := search.Found != nil && search.Found.Method != pattern.NotFoundMethod
	if search.Table == nil || hasPlainRoute && !search.Tree.HasSeveralAPIs() {
		return answerAsEcho(search, search.OtherMethods())
	}
	e := search.Table.Engine
	mayBeNoVersion := search.HasSegment() && !e.IsDeclared(search.Segment)
	if handler := search.Uniform(); handler != nil && !mayBeNoVersion {
		return enter(search.Location, handler)
	}

	guess := guessVersion(&search.Location, r)
	if guess.Version != engine.None {
		if handler := search.Handler(guess.Version); handler != nil {
			return enter(search.Location, handler)
		}
	}
	newest := search.NewestHandler()
	if newest == nil {
		return decideUnrouted(search, guess, r)
	}
	d := enter(search.Location, newest) // to be refused there, after the mount's middleware
	if plain := search.Fallback(guess); plain != nil {
		d.Shown, d.Exchange.shown = plain, plain
		if !guess.IsOpen {
			d.Action = Recheck
		}
	}
	return d
}

// guessVersion asks the app's functions too where the route depends on their answer. A
// version that the caller chooses then leads past no guard.
func guessVersion(l *routes.Location, r *http.Request) engine.Guess {
	e := l.Table.Engine
	return e.Guess(r, l.Segment, l.Presence, e.HasLateSources() && l.IsContested())
}

func enter(l routes.Location, handler *routes.Handler) Decision {
	x := &Exchange{Location: l, awaited: handler.Route, shown: &handler.Endpoint}
	return Decision{Action: Enter, Endpoint: x.shown, Shown: x.shown, Exchange: x, at: &x.Location}
}

// decideUnrouted decides a request whose method and path no version of an API has.
func decideUnrouted(search *routes.Search, guess engine.Guess, r *http.Request) Decision {
	rest := search.WithoutAPI()
	if rest.Table != nil {
		if d := decide(&rest, r); d.Exchange != nil {
			return d
		}
	}

	// Echo's answer is one for all versions.
	all := routes.Search{Location: search.Location}
	var methods []string
	for index := range search.Table.Engine.Versions.Len() {
		own := search.Search(index)
		methods = append(methods, own.OtherMethods()...)
		all.Other = cmp.Or(own.Other, all.Other)
		if index == guess.Version || guess.Version == engine.None && isMiss(all.Found) {
			all.Found = own.Found
		}
	}
	if guess.IsUnknownSegment {
		all.Found = rest.Found
	}
	// The mount's middleware, CORS for one, has no not-found route of its own below a segment.
	if search.HasSegment() && all.Other.IsVersioned() && isMiss(all.Found) {
		d := enter(search.Location, all.Other.Handler)
		d.Allow = pattern.AllowHeader(methods)
		return d
	}
	return answerAsEcho(&all, methods)
}

func isMiss(found *routes.Endpoint) bool {
	return found == nil || found.Method == pattern.NotFoundMethod
}

// answerAsEcho decides for the plain route that a search found, or else for none.
func answerAsEcho(search *routes.Search, otherMethods []string) Decision {
	if search.Found != nil {
		return Decision{Action: Run, Endpoint: search.Found, Shown: search.Found, at: new(search.Location)}
	}
	d := methodAnswer(search.Method, otherMethods)
	if search.Other != nil {
		d.Path = search.Other.Path
	}
	return d
}
