package dispatch

// Requests that reach a versioned route in another way than they were settled: app code
// has asked Echo's router, or calls the route's handler on another context or at another path.

import (
	"cmp"
	"net/url"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/routes"
)

// Awaits reports that the request of c was settled on a handler's route, and comes there
// for the first time or because middleware calls next again. x may be nil.
func (x *Exchange) Awaits(handler *routes.Handler, c Context) bool {
	if x == nil || x.awaited == nil || x.isClosed.Load() {
		return false
	}
	if !x.isDispatched {
		return x.awaited == handler.Route || x.isMirrored
	}
	return (x.awaited == handler.Route || x.isMirrored) && x.Answer.HasEnded() && c.Path() == x.shown.Path
}

// Forward settles a request that no exchange awaits at a handler. path is what Echo's
// router was asked for, or empty for that of the request.
func Forward(handler *routes.Handler, c Context, path string) Decision {
	if handler.Route == nil {
		return Decision{Action: NotFound}
	}
	isRouted := handler.IsHeldAt(c.Path())
	if !isRouted && c.Path() != "" { // so the path says nothing of the route
		path = pattern.Parse(handler.Path).Fill(func(part pattern.Part) string { return url.PathEscape(cmp.Or(c.Param(part.Text), "-")) })
	}
	x := Routed(c)
	location := handler.Forwarded(c.Request(), path)
	search := location.Search(routes.AnyVersion)
	keepsVersion := x != nil && x.Table == search.Table && !search.HasSegment()
	if keepsVersion {
		search.Segment = x.Segment
	}

	var d Decision
	if keepsVersion && x.isServed() && !x.Answer.HasEnded() && !x.isClosed.Load() {
		d = x.moveTo(search.Location)
	} else {
		d = decide(&search, c.Request())
	}
	if d.Exchange != nil && d.Exchange != x {
		x.passOn(c, d.Exchange)
	}
	if next := d.Exchange; next != nil && next.changesWire() && next.shown.IsVersioned() {
		next.foresee(c, false)
	}
	if isRouted {
		d.replaced = routes.EndpointAt(c.Path())
	} else if c.Path() != "" {
		d.replaced = d.Shown // which keeps the parameters as they are
	}
	return d
}

// moveTo takes a request that is being served to another route of its version.
func (x *Exchange) moveTo(l routes.Location) Decision {
	own := l.Search(x.Result.Version().Index())
	if !own.Found.IsVersioned() {
		return answerAsEcho(&own, own.OtherMethods())
	}
	x.Location, x.awaited, x.shown, x.isDispatched = l, own.Found.Handler.Route, own.Found, false
	return Decision{Action: Enter, Endpoint: own.Found, Shown: own.Found, Exchange: x, at: &x.Location}
}
