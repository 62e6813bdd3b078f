package dispatch

// The second step: negotiating for good, after the middleware outside the API.

import (
	"net/http"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/negotiate"
)

// Dispatch picks the handler or the refusal, and sets the response headers.
func (x *Exchange) Dispatch(c Context, header http.Header) Decision {
	x = x.renewed(c)
	x.isDispatched = true
	if x.isServed() { // it was forwarded
		return x.run(c, x.Endpoint(x.Result.Version().Index()), nil)
	}
	r := c.Request()
	if err := x.TimedOut(r); err != nil {
		return Decision{Action: Abandon, Err: err}
	}
	if result, ok := x.Table.Engine.NamedExactly(r, x.Segment, x.Presence); ok {
		return x.serve(c, result, header, r)
	}
	return x.negotiate(c, header, r)
}

func (x *Exchange) negotiate(c Context, header http.Header, r *http.Request) Decision {
	e := x.Table.Engine
	var refusal engine.Refusal
	result, ok := e.Negotiate(r, x.Segment, x.Presence, &refusal)
	if err := x.TimedOut(r); err != nil { // in a function of the app's
		return Decision{Action: Abandon, Err: err}
	}
	if !ok && engine.IsPreflight(r) {
		result, ok = e.NewestFor(x.PreflightPresence)
	}
	if !ok {
		return x.refuse(c, &refusal, header, r)
	}
	return x.serve(c, result, header, r)
}

func (x *Exchange) serve(c Context, result engine.Result, header http.Header, r *http.Request) Decision {
	x.Result = result
	x.Table.Engine.Begin(&x.Answer, header, r, &x.Result, x.Presence)
	endpoint := x.Endpoint(result.Version().Index())
	if witnesses := x.Witnesses(c); witnesses != nil && endpoint.IsVersioned() {
		witnesses.Serve(r, result.Version(), endpoint.Handler.Registration(), endpoint.Path)
	}
	return x.run(c, endpoint, x)
}

func (x *Exchange) run(c Context, endpoint *routes.Endpoint, toAttach *Exchange) Decision {
	d := x.show(endpoint, toAttach)
	if x.changesWire() && !x.conclude(c, x.Answer.Outer != nil) {
		return x.refuseUnvetted()
	}
	return d
}

// show decides for an endpoint, and corrects the context if middleware saw another.
func (x *Exchange) show(endpoint *routes.Endpoint, toAttach *Exchange) Decision {
	looksAlike := endpoint.LooksLike(x.shown)
	if looksAlike && endpoint.Method == x.shown.Method {
		return Decision{Action: Run, Endpoint: endpoint, Exchange: toAttach}
	}
	if !looksAlike && x.Method != http.MethodOptions {
		x.Tree.Router.WarnOfLateVersion(x.shown, endpoint)
	}
	replaced := x.shown
	x.shown = endpoint
	return Decision{Action: Run, Endpoint: endpoint, Exchange: toAttach, Shown: endpoint, at: &x.Location, replaced: replaced}
}

// refuse decides a request that got no version.
func (x *Exchange) refuse(c Context, refusal *engine.Refusal, header http.Header, r *http.Request) Decision {
	e := x.Table.Engine
	if engine.IsPreflight(r) || x.NewestHandler() == nil {
		var methods []string
		for index := range e.Versions.Len() {
			methods = append(methods, x.Methods(index)...)
		}
		x.isDispatched = false // nothing was set, so a retry can go the same way
		return methodAnswer(x.Method, methods)
	}
	if plain := x.Fallback(e.GuessOf(refusal)); plain != nil {
		return x.runFallback(c, plain, header, r)
	}

	if refusal.IsNotRouted() {
		refusal.Allow = pattern.AllowHeader(x.Methods(refusal.Version))
	}
	err := asError(e.Refuse(&x.Answer, header, r, refusal, x.Presence))
	if refusal.Allow != "" && x.Method == http.MethodOptions {
		return Decision{Action: ListMethods, Exchange: x, Allow: refusal.Allow}
	}
	return Decision{Action: Refuse, Exchange: x, Err: err}
}

func (x *Exchange) runFallback(c Context, plain *routes.Endpoint, header http.Header, r *http.Request) Decision {
	x.Answer.Begin(header, x.Table.Engine.Policy(r)) // another version gets another answer
	return x.run(c, plain, x)
}

// Recheck decides a request that its version sent to a plain route, for which the mount's
// middleware does not run. Middleware may have named another version since.
func (x *Exchange) Recheck(c Context, header http.Header) Decision {
	x = x.renewed(c)
	r := c.Request()
	guess := guessVersion(&x.Location, r)
	if err := x.TimedOut(r); err != nil {
		return Decision{Action: Abandon, Err: err}
	}
	plain := x.Fallback(guess)
	if plain != nil && !guess.IsOpen {
		return x.runFallback(c, plain, header, r)
	}
	newest := x.NewestHandler()
	x.awaited, x.isDispatched = newest.Route, false
	if guess.Version == engine.None || x.Handler(guess.Version) == nil {
		return Decision{Action: Enter, Endpoint: &newest.Endpoint}
	}
	// The mount's middleware has yet to run, and is to see the right route.
	handler := x.Handler(guess.Version)
	x.awaited = handler.Route
	d := x.show(&handler.Endpoint, nil)
	if x.changesWire() {
		x.foresee(c, false)
	}
	d.Action = Enter
	return d
}

func asError(refused *engine.Error, other error) error {
	if refused != nil {
		return (*negotiate.Error)(refused)
	}
	return other
}
