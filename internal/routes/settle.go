package routes

// The first step: settling the route before any middleware runs.

import (
	"net/http"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/pattern"
)

// Settle fills d for a request that Echo has matched to a path. c is Echo's own context.
func (r *Router) Settle(d *Decision, c Carrier, matched string) {
	request := c.Request()
	var s search
	s.locate(r, request)
	s.index = anyVersion
	result := s.run()
	isExpected := s.entry != nil && s.entry.path == matched && s.cutEnd == 0
	if isExpected && s.entry.isUniform {
		x := exchangeAt(&s.location)
		d.Action, d.Claim, d.Exchange, d.IsEchosMatch, x.awaited = Enter, s.entry.owners[0], x, true, s.entry
		return
	}
	isPlainMatch := result == found && s.found.Path == matched && (!s.isAtHeld || s.found.Method == s.method)
	if s.table == nil && !s.isEchoMisled || isPlainMatch {
		return
	}
	// A route added straight to Echo v4's router passes no hook and is in no list.
	if !isExpected && s.cutEnd == 0 && matched != "" && !r.knowsPath(matched) {
		return
	}
	if d.settle(&s, request); d.Action == Plain && d.Shown.Path == matched && d.Shown.Method == s.method {
		*d = Decision{}
	}
	d.IsEchosMatch = d.Action == Enter && s.cutEnd == 0 && d.Claim.route == s.entry && d.Shown == &d.Claim.Endpoint && d.Shown.Path == matched
}

// settle goes on from a search that has run as far as it can without a version.
func (d *Decision) settle(s *search, request *http.Request) {
	if s.table == nil || s.found != nil && s.found.Method != NotFoundMethod && len(s.router.tables) == 1 {
		d.answerAsEcho(s)
		return
	}
	x := exchangeAt(&s.location)
	if x.entry != nil && x.entry.isUniform && (x.cutEnd == 0 || x.table.engine.IsDeclared(x.segment)) {
		d.enter(x, x.entry.owners[0])
		return
	}
	guess := x.table.engine.Guess(request, x.segment, x.route)
	if guess.Version != engine.None {
		if claim := x.claim(guess.Version); claim != nil {
			d.enter(x, claim)
			return
		}
	}
	claim := x.newestClaim()
	if claim == nil {
		d.settleUnclaimed(x, guess, s.passed, request)
		return
	}
	d.enter(x, claim) // to be refused there, after the mount's middleware
	if plain := x.standIn(guess); plain != nil {
		if d.Shown, x.shown = plain, plain; !guess.IsOpen {
			d.Action = Recheck
		}
	}
}

func (d *Decision) enter(x *Exchange, claim *Claim) {
	x.awaited, x.shown = claim.route, &claim.Endpoint
	d.Action, d.Claim, d.Shown, d.Exchange, d.at = Enter, claim, x.shown, x, x.location
}

// settleUnclaimed decides a request whose method and path no version has.
func (d *Decision) settleUnclaimed(x *Exchange, guess engine.Guess, passed []*Table, request *http.Request) {
	rest := x.without(passed)
	if rest.table != nil {
		if d.settle(&rest, request); d.Exchange != nil {
			return
		}
		*d = Decision{}
	}

	all := search{location: *x.location, listsMethods: true}
	for index := range x.table.engine.Versions.Len() {
		s := x.search(index, true)
		if all.methods = append(all.methods, s.methods...); s.first != nil {
			all.first = s.first
		}
		if index == guess.Version || guess.Version == engine.None && (all.found == nil || all.found.Method == NotFoundMethod) {
			all.found = s.found
		}
	}
	if guess.IsUnknownSegment {
		all.found = rest.found
	}
	// The mount's middleware, CORS for one, has no not-found route of its own below a segment.
	if x.cutEnd > 0 && all.first != nil && all.first.claim != nil && (all.found == nil || all.found.Method == NotFoundMethod) {
		d.enter(x, all.first.claim)
		d.Allow = allowHeader(all.methods)
		return
	}
	d.answerAsEcho(&all)
}

// answerAsEcho decides for the plain route that a search found, or else for none.
func (d *Decision) answerAsEcho(s *search) {
	at := s.location
	switch {
	case s.found != nil:
		*d = Decision{Action: Plain, Shown: s.found, at: &at}
	case s.first == nil:
		*d = Decision{Action: NotFound}
	case s.listsMethods:
		*d = methodAnswer(s.method, s.methods)
		d.Path = s.first.Path
	default:
		again := search{location: at, index: s.index, passed: s.passed, listsMethods: true}
		again.run()
		d.answerAsEcho(&again)
	}
}

func methodAnswer(method string, methods []string) Decision {
	switch {
	case len(methods) == 0:
		return Decision{Action: NotFound}
	case method == http.MethodOptions:
		return Decision{Action: ListMethods, Allow: allowHeader(methods)}
	default:
		return Decision{Action: MethodNotAllowed, Allow: allowHeader(methods)}
	}
}

// Resettle fills d for a request that its version sent to a plain route. Middleware
// may have named another version since, which has the route.
func (x *Exchange) Resettle(d *Decision, header http.Header, request *http.Request) {
	s := search{location: *x.location}
	if d.settle(&s, request); d.Exchange != nil {
		d.Exchange.Answer.Outer = x.Answer.Outer
	}
	if d.Action == Recheck {
		d.Action = Plain
		d.Exchange.Answer.Begin(header, x.table.engine.Policy(request)) // another version gets another answer
	} else if d.Exchange != nil {
		d.Exchange.shown = x.shown // for Dispatch to warn of
	}
}

// Awaits reports that a request was settled on a claim's route, and has not been
// dispatched. If not, a handler has forwarded it there. x may be nil.
func (x *Exchange) Awaits(claim *Claim) bool {
	return x != nil && x.awaited != nil && x.awaited == claim.route
}

// Forward fills d for a request that Echo's router was asked to find again, and led
// to a claim by a path with some values. x, if not nil, lends it its version.
func (c *Claim) Forward(d *Decision, x *Exchange, request *http.Request, path string, values []string) {
	if c.route == nil {
		d.Action = NotFound
		return
	}
	t := c.route.table
	s := search{index: anyVersion}
	s.locate(t.router, request)
	below, _ := t.baseParts.Skip(s.path)
	s.table, s.isForward = t, true
	s.segment, _ = t.engine.CutSegment(below, s.isEscaped)
	if path != "" {
		s.path = pattern.Parse(path).FillIn(values)
	}
	if isAutoHead := s.method == http.MethodHead && t.router.options.HeadFallsBackToGet; c.Method != AnyMethod && c.Method != NotFoundMethod && !isAutoHead {
		s.method = c.Method
	}
	s.run()

	isSameVersion := x != nil && x.table == t && s.cutEnd == 0
	if isSameVersion {
		s.segment = x.segment
	}
	if !isSameVersion || !x.IsServed() {
		d.settle(&s, request)
		return
	}
	own := s.search(x.Result.Version().Index(), true)
	if own.found == nil || own.found.claim == nil {
		d.answerAsEcho(&own)
		return
	}
	x.location = new(s.location)
	d.enter(x, own.found.claim)
}

// exchangeAt makes an exchange and its location in one allocation.
func exchangeAt(l *location) *Exchange {
	both := &struct {
		exchange Exchange
		location location
	}{location: *l}
	both.exchange.location = &both.location
	return &both.exchange
}
