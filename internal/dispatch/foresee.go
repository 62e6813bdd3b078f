package dispatch

// Showing app code an older client's query and headers under today's names. That is done before
// any middleware, so that a guard reads what the handler will. RequestURI keeps what was sent.

import (
	"cmp"
	"errors"
	"net/http"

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

// Wire returns the changes outside the body for the request's version, or nil.
func (x *Exchange) Wire() *wire.Changes {
	if x.Table.History == nil {
		return nil
	}
	return x.Timeline().Wire(x.Result.Version().Index())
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

// ErrUnvetted is a 400, for a request that cannot be shown to middleware as its handler would get it.
var ErrUnvetted = errors.New("the parameters or headers of this request cannot be checked in its version; name the version, give each under one name, and send fewer")

// conclude translates a request that has got its version and its route. isSeen says that middleware
// may have read it. It reports false if the handler is not to get it.
func (x *Exchange) conclude(c Context, isSeen bool) (isVetted bool) {
	var changes *wire.Changes
	if x.isServed() {
		changes = x.Wire()
		x.Answer.Translate(changes)
	}
	reading, earlier, before := wire.Exactly(changes), translationOf(c), c.Request()
	query, header := before.URL.RawQuery, before.Header
	isChanged := translate(c, reading, false)
	if earlier == nil && !isChanged {
		return true
	}
	if earlier == nil {
		earlier = &translation{sentQuery: query, sentHeader: header}
	}
	now := c.Request().URL.RawQuery
	switch {
	case len(now) > len(earlier.sentQuery) && reading.Exact != nil && reading.Exact.Bound != nil && wire.IsTooLong(now):
		return false
	case !isChanged || !isSeen:
		return true
	case wire.IsTooLong(query): // so middleware has seen none of it
		return false
	case !earlier.hasUnseenValue(reading):
		return true
	case earlier.reading.Possible != nil:
		return false
	}
	x.Table.WarnOfLateNames()
	return true
}

func (x *Exchange) refuseUnvetted() Decision {
	x.Answer.Refuse(nil)
	return Decision{Action: Refuse, Exchange: x, Err: ErrUnvetted}
}

// Foresee is for the tables of Middleware, and comes after Echo's match. isFirst says that no app
// code has run yet.
func Foresee(tables []*routes.Table, c Context, isFirst bool) {
	if x := negotiated(c); x != nil && !x.Answer.HasEnded() { // in Pre, where no route was known
		x.shown = x.Table.PlainEndpoint(c.Path())
		if x.changesWire() {
			x.conclude(c, false)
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
		// The middleware may not be on this route, so nothing is taken away if both names can be shown.
		if x.Timeline() == t.History.Everywhere && !own.Exact.ReusesName() {
			own = wire.Reading{Possible: cmp.Or(own.Possible, own.Exact)}
		}
		reading = reading.Or(own)
	}
	if reading != (wire.Reading{}) {
		translate(c, reading, isFirst)
	}
}

// Skip takes back what was only added to a request that Middleware passes over. What was dropped
// or renamed stays so, as a guard has seen it.
func Skip(t *routes.Table, c Context) {
	if t.History == nil || !t.History.ChangesWire || Served(c) != nil || Routed(c) != nil {
		return
	}
	if shown := translationOf(c); shown != nil && !wire.IsTooLong(c.Request().URL.RawQuery) {
		translate(c, wire.Reading{Exact: shown.reading.Exact}, false)
	}
}
