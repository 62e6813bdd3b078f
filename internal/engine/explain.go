package engine

import (
	"net/url"
	"strconv"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/quote"
	"github.com/apiver/apiver/internal/sources"
)

// The wording of refusals: what was wrong and where, then what to send.

// A text is a message being written. Refusals can come in floods, so it is built in
// one buffer.
type text []byte

func (t text) add(words ...string) text {
	for _, word := range words {
		t = append(t, word...)
	}
	return t
}

func (e *Engine) explain(r *Refusal, live *liveVersions, clock *lifecycle.Clock) string {
	var room [256]byte
	t := text(room[:0])
	switch r.reason {
	case tooLarge:
		t = t.add("The ").place(r.preference.source)
		return string(t.add(" is too large. Send at most ", strconv.Itoa(maxAcceptBytes), " bytes and ", strconv.Itoa(maxAcceptEntries), " entries."))
	case missing:
		return string(e.advise(t.add("The request names no version."), live, e.Sources...))
	case conflicting:
		verb := " names "
		if r.other.source.Origin == sources.OriginAccept && r.other.q == 0 {
			verb = " refuses "
		}
		t = t.mention(&r.preference).add(" but the ").place(r.other.source).add(verb).excerpt(r.other.text)
		return string(t.add(". Name one version only."))
	case retired, brownedOut:
		return string(e.listLive(e.explainGone(t, r, clock), live))
	case slipped:
		t = t.add("The ").place(r.preference.source).add(" has ").excerpt(r.preference.text).add(", which seems meant to name a version but has ", string(r.preference.slip), ".")
	case malformed:
		t = t.mention(&r.preference).add(", which is not a version.")
	case undeclared:
		t = t.mention(&r.preference).add(", which this API does not have.")
	case vetoed:
		t = t.add("The Accept header refuses ").excerpt(r.preference.text).add(" with q=0 and asks for no other version.")
	default:
		t = e.subject(t, r)
		if r.Allow != "" {
			t = t.add(" does not have this method on this path.")
		} else {
			t = t.add(" does not have this path.")
		}
	}
	if r.preference.source.IsDefault() {
		return string(e.advise(t, live, e.Sources...))
	}
	return string(e.advise(t, live, r.preference.source))
}

// subject starts a sentence on the version that could not be served.
func (e *Engine) subject(t text, r *Refusal) text {
	name := e.Versions.At(r.Version).String()
	if r.preference.source == e.fallback {
		return t.add("The request names no version and so gets version ", name, ", which")
	}
	return t.mention(&r.preference).add(", and version ", name)
}

func (e *Engine) explainGone(t text, r *Refusal, clock *lifecycle.Clock) text {
	t = e.subject(t, r)
	switch {
	case r.notice == e.Notices[r.Version]:
	case r.preference.source == e.fallback:
		t = t.add(" for this route")
	default:
		t = t.add(" of this route")
	}
	if r.reason == retired {
		return t.add(" was retired at ", lifecycle.Stamp(r.notice.RetiredFrom), ".")
	}
	return t.add(" is switched off until ", lifecycle.Stamp(r.notice.BackAt(clock.Now())), " to rehearse its sunset at ", lifecycle.Stamp(r.notice.Sunset), ".")
}

const noVersionLeft = " No version serves this request now."

func (e *Engine) listLive(t text, live *liveVersions) text {
	if len(live.indexes) == 0 {
		return t.add(noVersionLeft)
	}
	lead := " Move to one of: "
	for _, index := range live.indexes {
		t, lead = t.add(lead, e.Versions.At(index).String()), ", "
		if live.deprecated.Has(index) {
			t = t.add(" (deprecated)")
		}
	}
	return t.add(".")
}

// advise shows how to ask each source for the best live version: the newest, and if
// possible a release and not deprecated.
func (e *Engine) advise(t text, live *liveVersions, asked ...*sources.Source) text {
	if len(live.indexes) == 0 {
		return t.add(noVersionLeft)
	}
	best, bestRank := 0, 0
	for _, index := range live.indexes {
		rank := 0
		if !e.Versions.At(index).IsPreRelease() {
			rank += 2
		}
		if !live.deprecated.Has(index) {
			rank++
		}
		if rank >= bestRank {
			best, bestRank = index, rank
		}
	}
	lead := " Send a supported version, such as "
	for _, source := range asked {
		t, lead = e.example(t.add(lead), source, best), " or "
	}
	t = t.add(".")
	if live.deprecated.Has(best) {
		t = t.add(" That version is deprecated.")
	}
	return t
}

// Example says in words how a request names a version through a source.
func (e *Engine) Example(s *sources.Source, index int) string {
	return string(e.example(nil, s, index))
}

func (e *Engine) example(t text, s *sources.Source, index int) text {
	v := e.Versions.At(index)
	switch s.Origin {
	case sources.OriginAccept:
		return t.add("Accept: ", s.MediaType(index))
	case sources.OriginContentType:
		return t.add("Content-Type: ", s.MediaType(index))
	case sources.OriginHeader:
		return t.add(s.Name, ": ", v.String())
	case sources.OriginQuery:
		return t.add("?", s.Name, "=", url.QueryEscape(v.String()))
	case sources.OriginPath:
		return t.add("/", s.Segment(v), " in the path")
	default:
		return t.add(v.String(), " in the ", s.Name)
	}
}

func (t text) mention(p *preference) text {
	return t.add("The ").place(p.source).add(" names ").excerpt(p.text)
}

func (t text) place(s *sources.Source) text {
	switch s.Origin {
	case sources.OriginAccept:
		return t.add("Accept header")
	case sources.OriginContentType:
		return t.add("Content-Type header")
	case sources.OriginHeader:
		return t.add(s.Name, " header")
	case sources.OriginQuery:
		return t.add(s.Name, " query parameter")
	case sources.OriginPath:
		return t.add("path")
	default:
		return t.add(s.Name)
	}
}

func (t text) excerpt(sent string) text { return quote.Append(t, sent) }
