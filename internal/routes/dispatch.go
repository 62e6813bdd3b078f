package routes

// The second step: negotiating for good, after the middleware outside the API.

import (
	"fmt"
	"net/http"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/negotiate"
)

// An Exchange is a request to an API: where it was routed, the version that it got,
// and the writer for its response.
type Exchange struct {
	Answer response.Answer
	Result engine.Result

	*location
	awaited *Route // until Dispatch
	// isCoding is set while the app's serializer runs on behalf of a migration.
	isCoding bool
}

// IsServed reports that the request has got a version. x may be nil.
func (x *Exchange) IsServed() bool { return x != nil && x.Result.Source() != nil }

// Negotiated returns the request's version, or else the one that its context
// carries. x and r may be nil.
func (x *Exchange) Negotiated(r *http.Request) negotiate.Result {
	switch {
	case x.IsServed():
		return negotiate.Result(x.Result)
	case r == nil:
		return negotiate.Result{}
	default:
		return negotiate.FromContext(r.Context())
	}
}

// Dispatch fills d and sets the response headers. d has an Exchange if its writer is
// yet to be attached.
func (x *Exchange) Dispatch(d *Decision, header http.Header, r *http.Request) {
	e := x.table.engine
	x.awaited, d.at = nil, x.location
	if !x.IsServed() { // else it was forwarded
		var refusal engine.Refusal
		if !e.Negotiate(&x.Result, &refusal, r, x.segment, x.route) {
			if !engine.IsPreflight(r) || !e.NewestFor(&x.Result, x.preflightRoute) {
				x.refuse(d, &refusal, header, r)
				return
			}
		}
		e.Begin(&x.Answer, header, r, &x.Result, x.route)
		d.Exchange = x
	}
	d.Action, d.Claim = Serve, x.claim(x.Result.Version().Index())
	if endpoint := &d.Claim.Endpoint; endpoint != x.shown && (x.entry == nil || !x.entry.isUniform) {
		x.show(d, endpoint)
	}
}

// show corrects the route on the context, for a version that was known only late.
func (x *Exchange) show(d *Decision, endpoint *Endpoint) {
	if endpoint.Path != x.shown.Path && x.method != http.MethodOptions {
		x.router.warnOfLateVersion(x.shown, endpoint)
	}
	d.Shown, x.shown = endpoint, endpoint
}

// refuse decides a request that got no version.
func (x *Exchange) refuse(d *Decision, refusal *engine.Refusal, header http.Header, r *http.Request) {
	e := x.table.engine
	if engine.IsPreflight(r) || x.newestClaim() == nil {
		var methods []string
		for index := range e.Versions.Len() {
			methods = x.appendMethods(methods, index)
		}
		*d = methodAnswer(x.method, methods)
		return
	}
	d.Exchange = x
	if plain := x.standIn(e.GuessOf(refusal)); plain != nil {
		d.Action = Plain
		x.show(d, plain)
		x.Answer.Begin(header, e.Policy(r))
		return
	}

	if refusal.IsNotRouted() {
		refusal.Allow = allowHeader(x.appendMethods(nil, refusal.Version))
	}
	d.Action, d.Err = Refuse, asError(e.Refuse(&x.Answer, header, r, refusal, x.route))
	if refusal.Allow != "" && x.method == http.MethodOptions {
		d.Action, d.Allow = ListMethods, refusal.Allow
	}
}

// Negotiate gives a version to a request that has no route in the table, as
// middleware does. It returns nil and no error for a CORS preflight. outer is the
// response's header as the first middleware saw it, or nil.
func (t *Table) Negotiate(header, outer http.Header, r *http.Request) (*Exchange, error) {
	if engine.IsPreflight(r) {
		return nil, nil
	}
	x := &Exchange{location: &t.nowhere}
	x.Answer.Outer = outer
	below, _ := t.baseParts.Skip(r.URL.Path)
	return x, asError(t.engine.BeginUnrouted(&x.Answer, header, r, &x.Result, below))
}

func asError(refused *engine.Error, other error) error {
	if refused != nil {
		return (*negotiate.Error)(refused)
	}
	return other
}

// Assume returns the exchange of a request that named a version through the API's first
// source, for a test of a handler. It panics if the version is not declared.
func (t *Table) Assume(text string) *Exchange {
	index, ok := t.engine.Versions.Lookup(text)
	if !ok {
		panic(fmt.Sprintf("apiver: version %q is not declared; use one of: %s", text, t.engine.Versions))
	}
	return &Exchange{location: &t.nowhere, Result: t.engine.Assume(index)}
}
