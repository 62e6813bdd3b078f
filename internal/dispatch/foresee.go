package dispatch

// Showing app code an older client's query and headers under today's names. That is done before
// any middleware, so that a guard reads what the handler will. RequestURI keeps what was sent.

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/internal/wire"
)

// Timeline returns the changes on the request's route. The table must have a History.
func (x *Exchange) Timeline() *history.Timeline {
	h := x.Table.History
	if !h.HasRoutes() || x.shown == nil {
		return h.Everywhere
	}
	return h.On(x.shown.Key(x.Method))
}

func (x *Exchange) changesWire() bool { return x.Table.History != nil && x.Table.History.ChangesWire }

// foresee translates a request before its version is known for good.
func (x *Exchange) foresee(c Context, isFirst bool) {
	if reading := x.earlyReading(c.Request(), x.Presence); reading != (wire.Reading{}) {
		translate(c, reading, isFirst)
	}
}

func (x *Exchange) earlyReading(r *http.Request, route engine.Route) (reading wire.Reading) {
	timeline := x.Timeline()
	oldest := timeline.Wire(0)
	if oldest == nil {
		return reading
	}
	if result, ok := x.Table.Engine.NamedExactly(r, x.Segment, route); ok {
		return wire.Exactly(timeline.Wire(result.Version().Index()))
	}
	if !oldest.Concerns(r) { // so the app's functions need not be asked
		return reading
	}
	guess := x.Table.Engine.Guess(r, x.Segment, route, true)
	if guess.Version != engine.None && (!guess.IsOpen || guess.IsAppsAnswer) {
		reading = wire.Exactly(timeline.Wire(guess.Version))
	}
	if guess.Version == engine.None || guess.IsOpen || guess.IsAppsAnswer { // a function may know better once the request is authenticated
		reading.Possible = oldest
	}
	return reading
}

// conclude translates a request that has got its version and its route.
func (x *Exchange) conclude(c Context) {
	var changes *wire.Changes
	if x.isServed() {
		changes = x.Timeline().Wire(x.Result.Version().Index())
		x.Answer.Translate(changes)
	}
	reading := wire.Exactly(changes)
	isRouted := x.Tree != nil
	before := c.Request()
	query, header := before.URL.RawQuery, before.Header
	if translate(c, reading, false) && isRouted && x.Answer.Outer != nil && hasUnseenName(changes, query, header, c.Request()) {
		x.Tree.Router.WarnOfLateNames(x.shown)
	}
}

// hasUnseenName reports that the client's value has only now got a name that a guard may read.
func hasUnseenName(changes *wire.Changes, seenQuery string, seenHeader http.Header, now *http.Request) bool {
	if changes == nil {
		return false
	}
	seen, _ := url.ParseQuery(seenQuery)
	isInQuery := func(n *wire.Name) bool {
		return !seen.Has(n.Today()) && slices.ContainsFunc(n.History, seen.Has) && !n.IsLacking
	}
	isInHeader := func(n *wire.Name) bool { return seenHeader[n.Today()] == nil && now.Header[n.Today()] != nil }
	return slices.ContainsFunc(changes.Query, isInQuery) || slices.ContainsFunc(changes.Headers, isInHeader)
}

// hideBoundNames takes back the names that were shown to middleware in case they are bound.
func hideBoundNames(c Context) {
	// Behind a timeout, other middleware may be reading the query that Echo has parsed.
	if _, hasTimeout := c.Request().Context().Deadline(); hasTimeout {
		return
	}
	if shown, ok := c.Get(translationKey).(*translation); ok && shown.reading.ShowsBound {
		c.Set(vettedKey, c.Request().URL.RawQuery)
		translate(c, wire.Reading{Exact: shown.reading.Exact}, false)
	}
}

// VettedQuery returns the query that middleware has passed, if the handler was shown another.
func VettedQuery(c Context) url.Values {
	query, _ := c.Get(vettedKey).(string)
	values, _ := url.ParseQuery(query)
	return values
}

// Foresee is for the tables of Middleware, and comes after Echo's match. isFirst says that no app
// code has run yet.
func Foresee(tables []*routes.Table, c Context, isFirst bool) {
	if x := negotiated(c); x != nil && !x.Answer.HasEnded() { // in Pre, where no route was known
		x.shown = x.Table.PlainEndpoint(c.Path())
		if x.changesWire() {
			x.conclude(c)
		}
		return
	}
	r := c.Request()
	if Routed(c) != nil || engine.IsPreflight(r) {
		return
	}
	var reading wire.Reading
	for _, t := range tables {
		if !t.History.ChangesWire || !t.IsBelowMount(r.URL.Path) {
			continue
		}
		x := Exchange{Location: routes.Location{Table: t, Method: r.Method}, shown: t.PlainEndpoint(c.Path())}
		x.Segment, _ = t.Engine.CutSegment(t.BelowMount(r.URL.Path), false)
		own := x.earlyReading(r, engine.Everywhere)
		if x.Timeline() == t.History.Everywhere { // the middleware may not be on this route, so nothing is taken away
			own = wire.Reading{Possible: cmp.Or(own.Possible, own.Exact)}
		}
		reading = reading.Or(own)
	}
	if reading != (wire.Reading{}) {
		translate(c, reading, isFirst)
	}
}

// Skip shows a request that Middleware passes over as it was sent.
func Skip(t *routes.Table, c Context) {
	if t.History != nil && t.History.ChangesWire && Served(c) == nil && Routed(c) == nil {
		translate(c, wire.Reading{}, false)
	}
}
