package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/precedence"
	"github.com/apiver/apiver/mediatype"
)

const (
	maxAcceptBytes   = 8 << 10
	maxAcceptEntries = 128
)

// readAccept returns the entries that name a version: those that ask for it, best
// first, and those that refuse it.
func (n *negotiation) readAccept(wishes []wish, lines []string) (listed, refused []wish) {
	for entry, err := range mediatype.ParseAccept(lines...) {
		if err == nil {
			wishes = n.appendFits(wishes, entry.MediaType, entry.Q)
		}
	}
	return byWeight(wishes)
}

// rankAs counts one version as a parameter, so that it is more specific than a range.
func (w *wish) rankAs(m mediatype.MediaType) {
	params := 0
	if w.span.Low == w.span.High {
		params++
	}
	w.rank = precedence.Of(m.Type(), m.Subtype(), params)
}

func byWeight(wishes []wish) (listed, refused []wish) {
	if len(wishes) > 1 {
		slices.SortStableFunc(wishes, func(a, b wish) int { return cmp.Compare(b.q, a.q) })
	}
	count := 0
	for count < len(wishes) && wishes[count].q > 0 {
		count++
	}
	return wishes[:count], wishes[count:]
}

func isWithinLimits(lines []string) bool {
	size := 0
	for _, line := range lines {
		size += len(line)
	}
	if size > maxAcceptBytes {
		return false
	}
	if size <= maxAcceptEntries {
		return true
	}
	atMost := len(lines)
	for _, line := range lines {
		atMost += strings.Count(line, ",")
	}
	if atMost <= maxAcceptEntries {
		return true
	}
	// Commas in quotes and empty entries do not count (RFC 9110 §5.6.1.2).
	entries := 0
	for range mediatype.ParseAccept(lines...) { //nolint:errcheck // broken entries count too
		if entries++; entries > maxAcceptEntries {
			return false
		}
	}
	return true
}

// appendFits appends a wish for each template that m fits. One template can be
// the start of another (app-{version} and app-admin-{version}), so a fit that
// makes no version counts only if no fit does.
func (n *negotiation) appendFits(wishes []wish, m mediatype.MediaType, q float64) []wish {
	start := len(wishes)
	for _, source := range n.media {
		text, fits := source.Template.Match(m)
		if !fits {
			continue
		}
		last := len(wishes)
		wishes = append(wishes, wish{q: q})
		// q=0 refuses the version it names, not the one that would stand in.
		n.resolve(&wishes[last], source, text, n.RoundDown && q > 0)
		wishes[last].rankAs(m)
		if last > start && wishes[last].fault != noFault {
			wishes = wishes[:last]
		} else if last > start && wishes[start].fault != noFault {
			wishes = append(wishes[:start], wishes[last])
		}
	}
	return wishes
}
