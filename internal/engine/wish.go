package engine

import (
	"net/http"
	"strings"

	"github.com/apiver/apiver/internal/version"
)

// A negotiation is the work on one request. It lives on the stack.
type negotiation struct {
	*Engine
	request *http.Request
	clock   Clock
}

// A wish is one piece of version text in a request, and what it stands for.
type wish struct {
	source *Source // nil: no wish
	text   string
	span   version.Span
	q      float64
	fault  reason // why span is not set
}

// resolve works out what a client's text stands for.
func (n *negotiation) resolve(source *Source, text string, roundDown bool) wish {
	w := wish{source: source, text: text}
	if n.Rewrite != nil && len(text) <= version.MaxLength {
		text = n.Rewrite(text)
	}
	if len(text) > version.MaxLength {
		w.fault = malformed
	} else if index, ok := n.Versions.AsDeclared(text); ok {
		w.span = version.Only(index)
	} else {
		w.span, w.fault = n.parse(text, roundDown)
	}
	return w
}

func (n *negotiation) parse(text string, roundDown bool) (version.Span, reason) {
	if number, ok := n.Versions.Parse(text); ok {
		index, ok := n.Versions.Find(number)
		if !ok && roundDown {
			index, ok = n.Versions.RoundDown(number)
		}
		return version.Only(index), undeclaredUnless(ok)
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
// every wish must be met.
type demand struct {
	wish         // the first wish, with the span that all of them share
	link *Source // the path or query source among them, for links to keep
}

func (n *negotiation) demandText(d *demand, source *Source, text string) *Refusal {
	if text == "" {
		return nil
	}
	return n.demand(d, n.resolve(source, text, n.RoundDown))
}

func (n *negotiation) demand(d *demand, w wish) *Refusal {
	if w.fault != noFault {
		return refuse(w.fault, w)
	}
	if w.source.Origin == OriginPath || w.source.Origin == OriginQuery && d.link == nil {
		d.link = w.source
	}
	if d.source == nil {
		d.wish = w
		return nil
	}
	shared, ok := n.Versions.Overlap(d.span, w.span)
	if !ok {
		return refuseBoth(d.wish, w)
	}
	d.span = shared
	return nil
}
