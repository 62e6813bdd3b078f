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
// version. A slip is refused, with what is wrong.

// readNearMisses is [negotiation.readSources] for near misses.
func (n *negotiation) readNearMisses(d *demand, refusal *Refusal) (wanted []wish, decider *sources.Source, ok bool) {
	if len(n.media) > 0 {
		wanted = n.looseWishes(n.request.Header[sources.HeaderAccept], sources.OriginAccept)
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
		if text, slip := source.QuerySlip(n.request.URL.RawQuery, n.looksLikeVersion); slip != "" {
			return refusal.refuse(slipped, &wish{source: source, text: text, slip: slip})
		}
	case source.Origin == sources.OriginAccept && mayHaveBody(n.request):
		lines := n.request.Header[sources.HeaderContentType]
		if !isWithinLimits(lines) { // too long to read, so any sign of a version refuses it
			return !source.MayBeIn(lines) || refusal.refuse(tooLarge, &wish{source: source.Body})
		}
		for _, w := range n.looseWishes(lines, sources.OriginContentType) {
			if w.source == source.Body && !n.demand(d, refusal, &w) {
				return false
			}
		}
	}
	return true
}

// looseWishes returns a wish for each entry of a header that is a near miss.
func (n *negotiation) looseWishes(lines []string, origin sources.Origin) (wishes []wish) {
	if !slices.ContainsFunc(n.media, func(s *sources.Source) bool { return s.MayBeIn(lines) }) {
		return nil
	}
	for entry := range sources.Entries(lines, origin) {
		var best wish
		for _, source := range n.media {
			// As with templates that fit, a version beats a fault.
			if w := n.looseWish(source, &entry); w.source != nil && (best.source == nil || best.fault != noFault && w.fault == noFault) {
				if best = w; origin == sources.OriginContentType {
					best.source = source.Body
				}
			}
		}
		if best.source != nil {
			if wishes = append(wishes, best); len(wishes) == maxAcceptEntries {
				break
			}
		}
	}
	return wishes
}

// looseWish returns the zero wish for an entry that has nothing of the template.
func (n *negotiation) looseWish(source *sources.Source, entry *sources.Entry) wish {
	if entry.IsSound {
		if source.IsForeign(entry) {
			return wish{}
		}
		if w := n.resolveLoosely(source, source.LooseTexts(entry.MediaType), entry.Q); w.source != nil {
			w.rankAs(entry.MediaType)
			return w
		}
		if entry.Q == 0 {
			return wish{}
		}
	}
	if slip := source.EntrySlip(entry, n.looksLikeVersion); slip != "" {
		return wish{source: source.Loose, text: entry.Text, q: 1, slip: slip, fault: slipped}
	}
	return wish{}
}

// resolveLoosely takes the first of some texts that is a version as it stands. Only
// the last may be rounded, as the others end in what may be a format.
func (n *negotiation) resolveLoosely(source *sources.Source, texts []string, q float64) wish {
	for i, text := range texts {
		w, isLast := wish{q: q}, i == len(texts)-1
		if n.resolve(&w, source.Loose, text, n.RoundDown && isLast); w.fault == noFault || isLast && n.looksLikeVersion(text) {
			return w
		}
	}
	return wish{}
}

// looksLikeVersion tells what is meant as a version, declared or not, from a word.
func (n *negotiation) looksLikeVersion(text string) bool {
	if version.StartsWithDigit(version.TrimV(text)) {
		return true
	}
	var w wish
	n.resolve(&w, nil, text, false)
	return text != "" && w.fault != malformed
}
