// Package dispatch is what belongs to one request, for both Echo adapters. A request takes
// two steps, and an adapter carries out the [Decision] of each:
//
//  1. [Settle] runs after Echo's own match and before any middleware. It finds the route
//     in the version that the request names, so that middleware sees the path and
//     parameters that the handler will see.
//  2. [Exchange.Dispatch] runs after the middleware outside the API. It negotiates for
//     good, and gives the handler or the refusal.
//
// Nothing here is pooled, and nothing touches a context once its handler has returned.
package dispatch

import (
	"context"
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/url"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/internal/wire"
	"github.com/apiver/apiver/negotiate"
)

// A Context is what the contexts of both Echos have in common.
type Context interface {
	Request() *http.Request
	SetRequest(*http.Request)
	QueryParams() url.Values
	MultipartForm() (*multipart.Form, error)
	Path() string
	Param(name string) string
	Get(key string) any
	Set(key string, value any)
}

// What is kept in a Context.
const (
	routedKey      = "apiver"
	negotiatedKey  = "apiver.negotiated" // the exchange of Middleware
	translationKey = "apiver.translation"
	witnessKey     = "apiver.witness"
	allowKey       = "echo_header_allow" // Echo's own
)

// An Exchange is one try at answering a request to an API: where it was routed, the
// version that it got, and what that adds to the response.
type Exchange struct {
	routes.Location
	Result engine.Result
	Answer response.Answer

	// awaited is the route that the request was settled on, and shown what its context has.
	awaited *routes.Route
	shown   *routes.Endpoint

	isDispatched bool
	// isMirrored is set if the request comes through a mirror, of any of the API's routes.
	isMirrored bool
	// IsCoding is set while the app's serializer runs on behalf of a migration.
	IsCoding bool
	Pass
}

// Routed returns the exchange of a request that was routed to an API, or nil.
func Routed(c Context) *Exchange {
	x, _ := c.Get(routedKey).(*Exchange)
	return x
}

func negotiated(c Context) *Exchange {
	x, _ := c.Get(negotiatedKey).(*Exchange)
	return x
}

// Served returns the exchange of a request that has got a version, or nil.
func Served(c Context) *Exchange {
	if x := Routed(c); x.isServed() {
		return x
	}
	if x := negotiated(c); x.isServed() {
		return x
	}
	return nil
}

func (x *Exchange) isServed() bool { return x != nil && x.Result.Source() != nil }

// StartPass drops what an earlier pass through routing has left, as when Pre calls next again.
func StartPass(c Context) {
	if x := Routed(c); x != nil {
		x.Answer.Withdraw()
		c.Set(routedKey, nil)
	}
	// One that has not ended is of middleware in Pre, which this pass runs inside.
	if x := negotiated(c); x != nil && x.Answer.HasEnded() {
		x.Answer.Withdraw()
		c.Set(negotiatedKey, nil)
	}
	if negotiated(c) == nil && c.Get(translationKey) != nil {
		translate(c, wire.Reading{}, false)
		c.Set(translationKey, nil)
	}
}

// renewed returns x, or for middleware that calls next again, an exchange in its place.
func (x *Exchange) renewed(c Context) *Exchange {
	if !x.Answer.HasEnded() {
		return x
	}
	again := &Exchange{Location: x.Location, awaited: x.awaited, shown: x.shown, isMirrored: x.isMirrored}
	x.passOn(c, again)
	return again
}

// passOn gives x's place on the context to another exchange. x may be nil.
func (x *Exchange) passOn(c Context, next *Exchange) {
	if x != nil {
		x.Answer.Withdraw()
		next.Answer.Outer = x.Answer.Outer
	}
	c.Set(routedKey, next)
}

// Negotiate decides a request that has no route in the table, as middleware does. A CORS
// preflight runs with no exchange. outer is the response's header as the first middleware saw it.
func Negotiate(t *routes.Table, c Context, header, outer http.Header) Decision {
	r := c.Request()
	if engine.IsPreflight(r) {
		return Decision{Action: Run}
	}
	if earlier := negotiated(c); earlier != nil && earlier.Answer.HasEnded() {
		earlier.Answer.Withdraw()
	}
	x := &Exchange{Location: routes.Location{Table: t, Method: r.Method}, shown: t.PlainEndpoint(c.Path())}
	x.Answer.Outer = outer
	c.Set(negotiatedKey, x)

	var refusal engine.Refusal
	segment, _ := t.Engine.CutSegment(t.BelowMount(r.URL.Path), false)
	result, ok := t.Engine.Negotiate(r, segment, engine.Everywhere, &refusal)
	if err := x.TimedOut(r); err != nil {
		return Decision{Action: Abandon, Err: err}
	}
	if !ok {
		return Decision{Action: Refuse, Exchange: x, Err: asError(t.Engine.Refuse(&x.Answer, header, r, &refusal, engine.Everywhere))}
	}
	x.Result = result
	t.Engine.Begin(&x.Answer, header, r, &x.Result, engine.Everywhere)
	isAfterRouting := c.Path() != ""
	if x.changesWire() && !x.conclude(c, isAfterRouting) {
		return x.refuseUnvetted()
	}
	return Decision{Action: Run, Exchange: x}
}

// Assume puts a context in a version, as if its request had named that through the API's
// first source. It panics if the version is not declared.
func Assume(t *routes.Table, c Context, version string) {
	index, ok := t.Engine.Versions.Lookup(version)
	if !ok {
		panic(fmt.Sprintf("apiver: version %q is not declared; use one of: %s", version, t.Engine.Versions))
	}
	x := &Exchange{Location: routes.Location{Table: t}, Result: t.Engine.Assume(index)}
	c.Set(routedKey, x)
	if r := c.Request(); r != nil && t.History != nil {
		x.Method, x.shown = r.Method, t.EndpointFor(c.Path(), false)
		x.conclude(c, false)
	}
}

// Result returns the request's version, or else the one that its context.Context carries.
func Result(c Context) negotiate.Result {
	if x := Served(c); x != nil {
		x.reportLook(x.Witnesses(c))
		return negotiate.Result(x.Result)
	}
	if r := c.Request(); r != nil {
		return negotiate.FromContext(r.Context())
	}
	return negotiate.Result{}
}

// URL builds a link to a named route in the request's version.
func URL(c Context, name string, params []string) (*url.URL, error) {
	x := Served(c)
	if x == nil {
		return nil, errors.New("apiver: the request has no version to link in; use Echo's Reverse")
	}
	return x.Table.URL(&x.Result, name, params)
}

// ContextIn returns the context for the functions of a change, in a version.
func (x *Exchange) ContextIn(r *http.Request, index int) context.Context {
	if x.Table.History == nil || !x.Table.History.NeedsContext {
		return r.Context()
	}
	result := x.Result
	if index != result.Version().Index() {
		result = x.Table.Engine.Assume(index)
	}
	return negotiate.NewContext(r.Context(), negotiate.Result(result))
}
