package dispatch

// Telling a test's guard what happens to a request.

import (
	"context"

	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/internal/witness"
	"github.com/apiver/apiver/negotiate"
)

// Witnesses returns those of the request, which are nil outside tests. x may be nil.
func (x *Exchange) Witnesses(c Context) witness.Group {
	if x == nil || !x.Table.Engine.IsGuarded.Load() {
		return nil
	}
	group, _ := c.Get(witnessKey).(witness.Group)
	return group
}

// claimWitnesses comes before middleware, which may give the request another context.
func claimWitnesses(c Context) {
	if group := witness.Claim(c.Request().Context()); group != nil {
		c.Set(witnessKey, group)
	}
}

// BeforeHandler comes between a route's middleware and its handler.
func BeforeHandler(t *routes.Table, c Context) {
	if t.Engine.IsGuarded.Load() {
		Routed(c).Witnesses(c).EnterHandler()
	}
}

func (x *Exchange) reportLook(witnesses witness.Group) {
	if witnesses != nil && !x.Answer.HasEnded() { // a logger's look afterwards changes nothing
		witnesses.LookAtVersion()
	}
}

// ContextWithResult returns the request's context with its [Result] added.
func ContextWithResult(c Context) context.Context {
	x := Served(c)
	witnesses := x.Witnesses(c)
	if witnesses == nil {
		return negotiate.NewContext(c.Request().Context(), Result(c))
	}
	ctx := negotiate.NewContext(c.Request().Context(), negotiate.Result(x.Result))
	return &watchedContext{ctx, x, witnesses}
}

// A watchedContext counts as a look at the version only once that is read from it.
type watchedContext struct {
	context.Context

	exchange  *Exchange
	witnesses witness.Group
}

func (ctx *watchedContext) Value(key any) any {
	value := ctx.Context.Value(key)
	if _, isResult := value.(negotiate.Result); isResult {
		ctx.exchange.reportLook(ctx.witnesses)
	}
	return value
}
