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
func (n *negotiation) readAccept(preferences []preference, lines []string) (listed, refused []preference) {
	for entry, err := range mediatype.ParseAccept(lines...) {
		if err == nil {
			preferences = n.appendFits(preferences, entry.MediaType, entry.Q)
		}
	}
	return byWeight(preferences)
}

// rankAs counts one version as a parameter, so that it is more specific than a range.
func (p *preference) rankAs(m mediatype.MediaType) {
	params := 0
	if p.span.Low == p.span.High {
		params++
	}
	p.rank = precedence.Of(m.Type(), m.Subtype(), params)
}

func byWeight(preferences []preference) (listed, refused []preference) {
	if len(preferences) > 1 {
		slices.SortStableFunc(preferences, func(a, b preference) int { return cmp.Compare(b.q, a.q) })
	}
	count := 0
	for count < len(preferences) && preferences[count].q > 0 {
		count++
	}
	return preferences[:count], preferences[count:]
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
		entries++
		if entries > maxAcceptEntries {
			return false
		}
	}
	return true
}

// appendFits appends a preference for each template that m fits. One template can be
// the start of another (app-{version} and app-admin-{version}), so a fit that
// makes no version counts only if no fit does.
func (n *negotiation) appendFits(preferences []preference, m mediatype.MediaType, q float64) []preference {
	start := len(preferences)
	for _, source := range n.media {
		text, fits := source.Template.Match(m)
		if !fits {
			continue
		}
		last := len(preferences)
		preferences = append(preferences, preference{q: q})
		// q=0 refuses the version it names, not the one that would stand in.
		n.resolve(&preferences[last], source, text, n.RoundDown && q > 0)
		preferences[last].rankAs(m)
		if last > start && preferences[last].fault != noFault {
			preferences = preferences[:last]
		} else if last > start && preferences[start].fault != noFault {
			preferences = append(preferences[:start], preferences[last])
		}
	}
	return preferences
}
