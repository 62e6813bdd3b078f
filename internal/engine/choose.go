package engine

// Choosing the version. Accept gives a ranked list of preferences, any one of which
// will do; the other sources give a demand, which must be met. The version served
// is the newest that the first workable preference, the demand and the route all allow.
// The default is a preference only when the request has none of its own.

import (
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

// A Route tells whether a version has the request's method and path, and any notice
// that stands there in place of the version's own.
type Route func(index int) (*lifecycle.Notice, Presence)

// A Presence is how a version has a route.
type Presence uint8

// The presences.
const (
	Absent     Presence = iota
	LastResort          // a not-found route, which loses to an older version's real one
	Present
)

// Negotiate returns the version of a request, or else puts in refusal why it has none.
// segment is the version text that [Engine.CutSegment] found in its path.
//
// A Refusal is large, so here and below it is filled where the caller keeps it.
func (e *Engine) Negotiate(r *http.Request, segment string, route Route, refusal *Refusal) (result Result, ok bool) {
	n := negotiation{Engine: e, request: r, segment: segment, clock: e.Clock()}
	ok = n.choose(&result, refusal, route)
	refusal.clock = n.clock
	return result, ok
}

// A Guess is what a request says of its version before middleware has run.
type Guess struct {
	// Version is the one that it would get, or be refused in; else None.
	Version int
	// IsUnknownSegment is set if its path names a version that the API lacks.
	IsUnknownSegment bool
	// IsOpen is set if a function of the app's may yet name another.
	IsOpen bool
	// IsAppsAnswer is set if such a function has named this one.
	IsAppsAnswer bool
}

// Guess negotiates before middleware has run. The app's functions may need what that
// finds, so they are passed over unless asksApp is set, and then may fail.
func (e *Engine) Guess(r *http.Request, segment string, route Route, asksApp bool) Guess {
	n := negotiation{Engine: e, request: r, segment: segment, clock: e.Clock(), isEarly: true, asksApp: asksApp}
	var result Result
	var refusal Refusal
	if n.choose(&result, &refusal, route) {
		origin := result.source.Origin
		return Guess{Version: result.Version().Index(), IsOpen: n.isOpen, IsAppsAnswer: origin == sources.OriginCustom || origin == sources.OriginDefaultFrom}
	}
	guess := e.GuessOf(&refusal)
	guess.IsOpen = n.isOpen
	return guess
}

// GuessOf returns what a refused request said of its version.
func (e *Engine) GuessOf(refusal *Refusal) Guess {
	isUnknown := refusal.reason == malformed || refusal.reason == undeclared
	return Guess{Version: refusal.Version, IsUnknownSegment: isUnknown && refusal.preference.source == e.Path}
}

func (n *negotiation) choose(result *Result, refusal *Refusal, route Route) bool {
	var listed, refused []preference
	if len(n.media) > 0 {
		if lines := n.request.Header[sources.HeaderAccept]; lines != nil {
			if !isWithinLimits(lines) {
				return refusal.refuse(tooLarge, &preference{source: n.media[0]})
			}
			var room [2]preference
			listed, refused = n.readAccept(room[:0], lines)
		}
	}

	var d demand
	wanted, decider, ok := n.readSources(&d, refusal, listed)
	if !ok {
		return false
	}
	if len(wanted) == 0 && d.first().source == nil {
		if wanted, decider, ok = n.readNearMisses(&d, refusal); !ok {
			return false
		}
	}
	if decider != nil && decider.Origin != sources.OriginAccept {
		refused = nil
	}
	namesOneVersion := d.isExact() || len(wanted) == 1 && wanted[0].span.Low == wanted[0].span.High
	if namesOneVersion && !n.FirstSourceWins {
		n.isOpen = false // the app's functions can only agree or conflict
	}
	if len(wanted) == 0 {
		if d.first().source == nil && !n.readDefault(&d, refusal) {
			return false
		}
		wanted = d.preferences[:]
	}
	if !n.pick(result, refusal, wanted, refused, &d, route) {
		return false
	}
	result.link = d.link
	if len(listed) > 0 {
		result.served.Offer = n.offer(listed, refused, result.Version().Index())
	}
	return true
}

// readSources fills d, and returns those of Accept's preferences that count. decider is
// the source that won, if the first does.
func (n *negotiation) readSources(d *demand, refusal *Refusal, listed []preference) (wanted []preference, decider *sources.Source, ok bool) {
	wanted = listed
	for _, source := range n.Sources {
		if !n.read(d, refusal, source) {
			return nil, nil, false
		}
		if !n.FirstSourceWins {
			continue
		}
		wanted = preferencesOf(source, listed)
		if d.first().source != nil || len(wanted) > 0 {
			return wanted, source, true
		}
	}
	return wanted, nil, true
}

func preferencesOf(source *sources.Source, preferences []preference) []preference {
	isOther := func(p preference) bool { return p.source.Position != source.Position }
	if !slices.ContainsFunc(preferences, isOther) {
		return preferences
	}
	return slices.DeleteFunc(slices.Clone(preferences), isOther)
}

func (n *negotiation) readDefault(d *demand, refusal *Refusal) bool {
	if n.DefaultFrom != nil {
		if ok := n.read(d, refusal, n.DefaultFrom); !ok || d.first().source != nil {
			return ok
		}
	}
	if n.Default == None {
		return refusal.refuse(missing, &preference{})
	}
	span := version.Span{High: n.Versions.Len() - 1, ReleasesOnly: true}
	if n.Default != Newest {
		span = version.Only(n.Follow(n.Default, &n.clock))
	}
	d.preferences[0] = preference{source: n.fallback, span: span}
	return true
}

// pick finds the first version that can be served, or else the refusal that tells
// the client most.
func (n *negotiation) pick(result *Result, refusal *Refusal, wanted, refused []preference, d *demand, route Route) bool {
	var tried version.Set // so that 128 ranges cost no more routing than one
	for i := range wanted {
		p := &wanted[i]
		if p.fault != noFault {
			refusal.refuse(p.fault, p)
			continue
		}
		span, source := p.span, p.source
		if d.first().source != nil && d.first().source != source {
			var agree bool
			span, agree = n.Versions.Overlap(span, d.first().span)
			if !agree {
				refusal.refuseBoth(d.first(), p)
				continue
			}
			if d.first().source.Position < source.Position {
				source = d.first().source
			}
		}
		for index := span.High; index >= span.Low; index-- {
			if !n.Versions.Holds(span, index) || tried.Has(index) || len(wanted) > 1 && n.isOutranked(wanted, p, index) {
				continue
			}
			if veto := n.veto(refused, p, index); veto != nil {
				refusal.refuseVetoed(d, veto)
				continue
			}
			notice, state, presence := n.availability(route, index, &n.clock)
			if presence == Present || presence == LastResort && result.source == nil {
				result.set(n.Versions.At(index), source, notice, state)
			}
			if presence == Present {
				return true
			}
			tried.Add(index)
			refusal.refuseUnavailable(p, index, notice, state)
		}
		if result.source != nil {
			return true
		}
	}
	return false
}

// availability reports whether a route can serve a version now.
func (e *Engine) availability(route Route, index int, clock *lifecycle.Clock) (*lifecycle.Notice, lifecycle.State, Presence) {
	notice, presence := route(index)
	if notice == nil {
		notice = e.Notices[index]
	}
	state := notice.State(clock)
	if state.IsGone() {
		presence = Absent
	}
	return notice, state, presence
}

// veto finds the q=0 entry that refuses a version asked for through a source.
// Refusing a version as XML does not refuse it to an entry that wants it as JSON,
// and a wildcard does not refuse it to an entry that names the type.
func (n *negotiation) veto(refused []preference, wanted *preference, index int) *preference {
	for i := range refused {
		p := &refused[i]
		if p.fault == noFault && n.Versions.Holds(p.span, index) &&
			(wanted.source.Origin != sources.OriginAccept || wanted.source.Plain == p.source.Plain && p.rank >= wanted.rank) {
			return p
		}
	}
	return nil
}

// isOutranked reports that a more specific entry covers the same offer, and so gives
// it its weight (RFC 9110 §12.5.1).
func (n *negotiation) isOutranked(listed []preference, p *preference, index int) bool {
	return slices.ContainsFunc(listed, func(other preference) bool {
		return other.rank > p.rank && other.source == p.source && other.fault == noFault && n.Versions.Holds(other.span, index)
	})
}

// offer returns the template of the best Accept entry that asks for a version.
func (n *negotiation) offer(listed, refused []preference, index int) *sources.Source {
	for i := range listed {
		if p := &listed[i]; p.fault == noFault && n.Versions.Holds(p.span, index) && !n.isOutranked(listed, p, index) && n.veto(refused, p, index) == nil {
			return p.source
		}
	}
	return nil
}

// NewestFor returns the newest version that a route can serve now, for a request that
// cannot name one.
func (e *Engine) NewestFor(route Route) (result Result, ok bool) {
	clock := e.Clock()
	for index := e.Versions.Len() - 1; index >= 0; index-- {
		if notice, state, presence := e.availability(route, index, &clock); presence != Absent {
			result.set(e.Versions.At(index), e.fallback, notice, state)
			return result, true
		}
	}
	return result, false
}
