package engine

// Choosing the version. Accept gives a ranked list of wishes, any one of which
// will do; the other sources give a demand, which must be met. The version served
// is the newest that the first workable wish, the demand and the route all allow.
// The default is a wish only when the request has none of its own.

import (
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/version"
)

// A Route reports whether a version has the request's method and path, and any
// notice that stands there in place of the version's own.
type Route func(index int) (notice *Notice, ok bool)

// Negotiate puts the version of a request in result, or else refuses it. segment
// is the version text that [Engine.CutSegment] found in its path.
//
// Here and below, structs are filled through pointers, as copies of them show in
// a request's profile.
func (e *Engine) Negotiate(result *Result, r *http.Request, segment string, route Route) *Refusal {
	var n negotiation
	n.Engine, n.request, n.clock.read = e, r, e.Now
	refusal := n.choose(result, segment, route)
	if refusal != nil {
		refusal.clock = n.clock
	}
	return refusal
}

func (n *negotiation) choose(result *Result, segment string, route Route) *Refusal {
	var accept []wish
	if len(n.media) > 0 {
		var room [2]wish
		var ok bool
		if accept, ok = n.readAccept(room[:0]); !ok {
			return &Refusal{reason: tooLarge, Version: None}
		}
	}
	count := 0
	for count < len(accept) && accept[count].q > 0 {
		count++
	}
	listed, refused := accept[:count], accept[count:]

	var d demand
	wanted := listed
	for _, source := range n.Sources {
		if refusal := n.read(&d, source, segment); refusal != nil {
			return refusal
		}
		if !n.FirstSourceWins {
			continue
		}
		if wanted = wishesOf(source, listed); d.first().source != nil || len(wanted) > 0 {
			if source.Origin != OriginAccept {
				refused = nil
			}
			break
		}
	}

	if len(wanted) == 0 {
		if d.first().source == nil {
			if refusal := n.readDefault(&d); refusal != nil {
				return refusal
			}
		}
		wanted = d.wishes[:]
	}
	refusal := n.pick(result, wanted, refused, &d, route)
	if refusal == nil {
		result.link, result.offer = d.link, n.offer(listed, refused, result.version.Index())
	}
	return refusal
}

func wishesOf(source *Source, wishes []wish) []wish {
	isOther := func(w wish) bool { return w.source != source }
	if !slices.ContainsFunc(wishes, isOther) {
		return wishes
	}
	return slices.DeleteFunc(slices.Clone(wishes), isOther)
}

func (n *negotiation) readDefault(d *demand) *Refusal {
	if n.DefaultFrom != nil {
		if refusal := n.read(d, n.DefaultFrom, ""); refusal != nil || d.first().source != nil {
			return refusal
		}
	}
	if n.Default == None {
		return &Refusal{reason: missing, Version: None}
	}
	index := n.Follow(n.Default, &n.clock)
	d.wishes[0] = wish{source: n.fallback, text: n.Versions.At(index).String(), span: version.Only(index)}
	return nil
}

// pick finds the first version that can be served, or else returns the refusal
// that tells the client most.
func (n *negotiation) pick(result *Result, wanted, refused []wish, d *demand, route Route) *Refusal {
	var best *Refusal
	var tried version.Set // so that 128 ranges cost no more routing than one
	for i := range wanted {
		w := &wanted[i]
		if w.fault != noFault {
			best = best.or(refuse(w.fault, *w))
			continue
		}
		span, source := w.span, w.source
		if d.first().source != nil && d.first().source != source {
			var agree bool
			if span, agree = n.Versions.Overlap(span, d.first().span); !agree {
				best = best.or(refuseBoth(*d.first(), *w))
				continue
			}
			if d.first().source.position < source.position {
				source = d.first().source
			}
		}
		for index := span.High; index >= span.Low; index-- {
			if !n.Versions.Holds(span, index) || tried.Has(index) {
				continue
			}
			if veto := n.veto(refused, w.source, index); veto != nil {
				best = best.or(refuseVetoed(d, *veto))
				continue
			}
			notice, state, ok := n.availability(route, index, &n.clock)
			if ok {
				result.set(n.Versions.At(index), source, notice, state)
				return nil
			}
			tried.Add(index)
			best = best.or(refuseUnavailable(*w, index, notice, state))
		}
	}
	return best
}

// availability reports whether a route can serve a version now.
func (e *Engine) availability(route Route, index int, clock *Clock) (notice *Notice, state State, ok bool) {
	notice, ok = route(index)
	if notice == nil {
		notice = e.Notices[index]
	}
	state = notice.State(clock)
	return notice, state, ok && !state.isGone()
}

// veto finds the q=0 entry that refuses a version wished for through a source.
// Refusing a version as XML does not refuse it to an entry that wants it as JSON.
func (n *negotiation) veto(refused []wish, source *Source, index int) *wish {
	for i := range refused {
		w := &refused[i]
		if w.fault == noFault && n.Versions.Holds(w.span, index) &&
			(source.Origin != OriginAccept || source.Plain == w.source.Plain) {
			return w
		}
	}
	return nil
}

// offer returns the template of the best Accept entry that asks for a version.
func (n *negotiation) offer(listed, refused []wish, index int) *Source {
	for i := range listed {
		if w := &listed[i]; w.fault == noFault && n.Versions.Holds(w.span, index) && n.veto(refused, w.source, index) == nil {
			return w.source
		}
	}
	return nil
}

// Newest puts in result the newest version that a route can serve now, for a request
// that cannot name one.
func (e *Engine) Newest(result *Result, route Route) bool {
	clock := e.Clock()
	for index := e.Versions.Len() - 1; index >= 0; index-- {
		if notice, state, ok := e.availability(route, index, &clock); ok {
			result.set(e.Versions.At(index), e.fallback, notice, state)
			return true
		}
	}
	return false
}
