package engine

import (
	"net/http"
	"strings"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/precedence"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

// A negotiation is the work on one request. It lives on the stack.
type negotiation struct {
	*Engine
	request *http.Request
	segment string // the version text of its path
	clock   lifecycle.Clock

	// isEarly is set before middleware has run. The app's functions are then asked only
	// if asksApp is set, and isOpen tells that one has given no answer.
	isEarly, asksApp, isOpen bool
	// isLenient reads near misses in place of what fits.
	isLenient bool
}

// A preference is one piece of version text in a request, and what it stands for.
type preference struct {
	source *sources.Source // nil: no preference
	text   string
	span   version.Span
	q      float64
	slip   sources.Slip    // what is wrong, if the fault is that it slipped
	rank   precedence.Rank // of an entry of Accept
	fault  reason          // why span is not set
}

// resolve makes p the preference that a client's text stands for.
func (n *negotiation) resolve(p *preference, source *sources.Source, text string, roundDown bool) {
	p.source, p.text = source, text
	if n.Rewrite != nil && len(text) <= version.MaxLength {
		text = n.Rewrite(text)
	}
	if len(text) > version.MaxLength {
		p.fault = malformed
	} else if index, ok := n.Versions.AsWritten(text); ok {
		p.span.Low, p.span.High = index, index
	} else {
		p.span, p.fault = n.parse(text, roundDown)
	}
}

func (n *negotiation) parse(text string, roundDown bool) (version.Span, reason) {
	if index, ok := n.Versions.BySpelling(text); ok {
		return version.Only(index), noFault
	}
	if number, ok := n.Versions.Parse(text); ok {
		index, ok := n.Versions.Find(number)
		if !ok && roundDown {
			index, ok = n.Versions.RoundDown(number)
		}
		return version.Only(index), undeclaredUnless(ok && !n.Versions.At(index).IsSpelled())
	}
	if target, ok := n.alias(text); ok {
		index := n.Follow(target, &n.clock)
		return version.Only(index), undeclaredUnless(index != None)
	}
	if n.ClientRanges {
		if span, ok := n.Versions.ParseSpan(text); ok {
			return span, undeclaredUnless(span.Low <= span.High)
		}
	}
	return version.Span{}, malformed
}

func undeclaredUnless(found bool) reason {
	if found {
		return noFault
	}
	return undeclared
}

func (e *Engine) alias(text string) (target int, ok bool) {
	if len(text) > version.MaxLength {
		return None, false
	}
	alias, ok := e.Aliases[strings.ToLower(text)]
	return alias.Target, ok
}

// A demand is what a request asks for outside Accept. There, unlike in Accept,
// every preference must be met.
type demand struct {
	// The first preference, with the span that all of them share. It is an array so that
	// it can stand in for Accept's list.
	preferences [1]preference
	// The path or query source among them, for links to keep: its position plus 1.
	link int32
}

func (d *demand) first() *preference { return &d.preferences[0] }

func (d *demand) isExact() bool {
	return d.first().source != nil && d.first().span.Low == d.first().span.High
}

func (n *negotiation) demandText(d *demand, refusal *Refusal, source *sources.Source, text string) bool {
	if text == "" {
		return true
	}
	p := d.first()
	if p.source != nil {
		p = &preference{}
	}
	n.resolve(p, source, text, n.RoundDown)
	return n.demand(d, refusal, p)
}

func (n *negotiation) demand(d *demand, refusal *Refusal, p *preference) bool {
	if p.fault != noFault {
		return refusal.refuse(p.fault, p)
	}
	if p.source.Origin == sources.OriginPath || p.source.Origin == sources.OriginQuery && d.link == 0 {
		d.link = p.source.Position + 1
	}
	first := d.first()
	if first.source == nil {
		*first = *p
	} else if first != p {
		shared, ok := n.Versions.Overlap(first.span, p.span)
		if !ok {
			return refusal.refuseBoth(first, p)
		}
		first.span = shared
	}
	return true
}
