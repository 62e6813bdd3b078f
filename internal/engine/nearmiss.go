package engine

import (
	"slices"

	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

// Near misses: a request that tried to name a version in a way that fits no source
// must not get the default. They are read only when nothing else names a version, so
// a proper request pays nothing for them and always outranks them.
//
// What can be read for sure, such as our vendor type in another format, names its
// version. A slip is refused, with what is wrong. Our words in another's use are no try.

// readNearMisses is [negotiation.readSources] for near misses.
func (n *negotiation) readNearMisses(d *demand, refusal *Refusal) (wanted []preference, decider *sources.Source, ok bool) {
	if len(n.media) > 0 {
		wanted = n.loosePreferences(n.request.Header[sources.HeaderAccept], sources.OriginAccept)
		wanted, _ = byWeight(wanted)
	}
	n.isLenient = true
	wanted, decider, ok = n.readSources(d, refusal, wanted)
	n.isLenient = false
	return wanted, decider, ok
}

func (n *negotiation) readNearMiss(d *demand, refusal *Refusal, source *sources.Source) bool {
	switch {
	case source.Origin == sources.OriginQuery:
		if text, slip := source.QuerySlip(n.request.URL.RawQuery, n.looksLikeVersion, n.isDeclared); slip != "" {
			return refusal.refuse(slipped, &preference{source: source, text: text, slip: slip})
		}
	case source.Origin == sources.OriginAccept && mayHaveBody(n.request):
		lines := n.request.Header[sources.HeaderContentType]
		if !isWithinLimits(lines) { // too long to read, so any sign of a version refuses it
			return !source.MayBeIn(lines) || refusal.refuse(tooLarge, &preference{source: source.Body})
		}
		for _, p := range n.loosePreferences(lines, sources.OriginContentType) {
			if p.source == source.Body && !n.demand(d, refusal, &p) {
				return false
			}
		}
	}
	return true
}

// loosePreferences returns a preference for each entry of a header that is a near miss.
func (n *negotiation) loosePreferences(lines []string, origin sources.Origin) (preferences []preference) {
	if !slices.ContainsFunc(n.media, func(s *sources.Source) bool { return s.MayBeIn(lines) }) {
		return nil
	}
	for entry := range sources.Entries(lines, origin) {
		var best preference
		for _, source := range n.media {
			// As with templates that fit, a version beats a fault.
			if p := n.loosePreference(source, &entry); p.source != nil && (best.source == nil || best.fault != noFault && p.fault == noFault) {
				best = p
				if origin == sources.OriginContentType {
					best.source = source.Body
				}
			}
		}
		if best.source != nil {
			preferences = append(preferences, best)
			if len(preferences) == maxAcceptEntries {
				break
			}
		}
	}
	return preferences
}

// loosePreference returns the zero preference for an entry that has nothing of the template.
func (n *negotiation) loosePreference(source *sources.Source, entry *sources.Entry) preference {
	meaning := source.MeaningIn(entry, n.media)
	if meaning == sources.MeansTheirs {
		return preference{}
	}
	isTry := func(text string) bool {
		if meaning == sources.MeansEither && source.MayBeFormatVersion(text) {
			return n.isDeclared(text)
		}
		return n.looksLikeVersion(text)
	}
	if entry.IsSound {
		if p := n.resolveLoosely(source, source.LooseTexts(entry.MediaType), entry.Q, isTry); p.source != nil {
			p.rankAs(entry.MediaType)
			return p
		}
		if entry.Q == 0 {
			return preference{}
		}
	}
	if slip := source.EntrySlip(entry, isTry); slip != "" {
		return preference{source: source.Loose, text: entry.Text, q: 1, slip: slip, fault: slipped}
	}
	return preference{}
}

// resolveLoosely takes the first of some texts that is a version as it stands. Only
// the last may be rounded, as the others end in what may be a format.
func (n *negotiation) resolveLoosely(source *sources.Source, texts []string, q float64, isTry func(string) bool) preference {
	for i, text := range texts {
		isLastTry := i == len(texts)-1 && isTry(text)
		p := preference{q: q}
		n.resolve(&p, source.Loose, text, n.RoundDown && isLastTry)
		if p.fault == noFault || isLastTry {
			return p
		}
	}
	return preference{}
}

// looksLikeVersion tells what is meant as a version, declared or not, from a word.
func (n *negotiation) looksLikeVersion(text string) bool {
	if version.StartsWithDigit(version.TrimV(text)) {
		return true
	}
	var p preference
	n.resolve(&p, nil, text, false)
	return text != "" && p.fault != malformed
}

// isDeclared reports that text stands for a declared version without being rounded.
func (n *negotiation) isDeclared(text string) bool {
	var p preference
	n.resolve(&p, nil, text, false)
	return p.fault == noFault
}
