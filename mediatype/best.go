package mediatype

import (
	"strings"

	"github.com/apiver/apiver/internal/precedence"
)

// Best returns the offer that an Accept header, given as its lines, likes most.
// ok is false if it accepts none. With no entries it accepts any.
//
// An offer has the weight of the most specific entry that covers it (RFC 9110
// §12.5.1), and of equal offers the first wins. An entry covers only offers that have
// its parameters, though any covers an offer that has none: "text/csv; v=2" asks for
// "text/csv". Broken entries and offers are passed over.
func Best(offers []string, lines ...string) (offer string, ok bool) {
	best := 0.0
	for _, text := range offers {
		if m, err := Parse(text); err == nil {
			if q := weigh(m, lines); q > best {
				offer, best = text, q
			}
		}
	}
	return offer, best > 0
}

func weigh(offer MediaType, lines []string) float64 {
	q, top, isEmpty := 0.0, precedence.Rank(-1), true
	for entry, err := range ParseAccept(lines...) {
		if err != nil {
			continue
		}
		isEmpty = false
		if rank, ok := entry.rankFor(offer); ok && (rank > top || rank == top && entry.Q < q) {
			q, top = entry.Q, rank
		}
	}
	if isEmpty {
		return 1
	}
	return q
}

// rankFor ranks e as a range that covers an offer.
func (e Entry) rankFor(offer MediaType) (rank precedence.Rank, covers bool) {
	suffix, isSuffixRange := strings.CutPrefix(e.subtype, "*+")
	if e.typ != "*" && !equalFold(e.typ, offer.typ) ||
		e.subtype != "*" && !equalFold(e.subtype, offer.subtype) && (!isSuffixRange || !equalFold(suffix, offer.Suffix())) {
		return 0, false
	}
	params := 1
	for name, value := range e.Params() {
		switch offered, has := offer.Param(name); {
		case name == "q":
		case has && equalFold(offered, value):
			params++
		case offer.params == "" && e.Q > 0:
			params = 0 // below an entry that names just the offer
		default:
			return 0, false
		}
	}
	return precedence.Of(e.typ, e.subtype, params), true
}
