package engine

// Reading the headers that hold media types: Accept and Content-Type.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/apiver/apiver/mediatype"
)

const (
	maxAcceptBytes   = 8 << 10
	maxAcceptEntries = 128
)

// readAccept appends to wishes the entries that name a version, best first.
// ok is false if the header is over its limits.
func (n *negotiation) readAccept(wishes []wish) (_ []wish, ok bool) {
	lines := n.request.Header[headerAccept]
	if !isWithinLimits(lines) {
		return nil, false
	}
	for entry, err := range mediatype.ParseAccept(lines...) {
		if err == nil {
			wishes = n.appendFits(wishes, entry.MediaType, entry.Q)
		}
	}
	if len(wishes) > 1 {
		slices.SortStableFunc(wishes, func(a, b wish) int { return cmp.Compare(b.q, a.q) })
	}
	return wishes, true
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
		text, fits := source.template.Match(m)
		if !fits {
			continue
		}
		last := len(wishes)
		wishes = append(wishes, wish{q: q})
		// q=0 refuses the version it names, not the one that would stand in.
		n.resolve(&wishes[last], source, text, n.RoundDown && q > 0)
		if last > start && wishes[last].fault != noFault {
			wishes = wishes[:last]
		} else if last > start && wishes[start].fault != noFault {
			wishes = append(wishes[:start], wishes[last])
		}
	}
	return wishes
}

func (n *negotiation) readContentType(d *demand, source *Source) *Refusal {
	if !mayHaveBody(n.request) {
		return nil
	}
	for _, line := range n.request.Header[headerContentType] {
		m, err := mediatype.Parse(line)
		if err != nil {
			// The body is still in some version's shape; the default's may differ.
			if source.resembles(line) {
				return refuse(malformed, wish{source: source.body, text: line})
			}
			continue
		}
		if m.Subtype() == "*" {
			continue
		}
		var room [2]wish
		for _, w := range n.appendFits(room[:0], m, 1) {
			if w.source != source {
				continue
			}
			w.source = source.body
			if refusal := n.demand(d, &w); refusal != nil {
				return refusal
			}
		}
	}
	return nil
}

// resembles reports whether a broken Content-Type was meant to fit the template.
func (s *Source) resembles(line string) bool {
	line = strings.ToLower(strings.TrimSpace(line))
	if s.param != "" {
		params, ok := strings.CutPrefix(line, s.essence)
		return ok && strings.Contains(params, s.param+"=")
	}
	before, _, _ := strings.Cut(s.template.String(), Slot)
	return strings.HasPrefix(line, before)
}

// PlainContentType returns a +json or +xml Content-Type as the plain format that
// binders know, or "" for any other. isOurs reports that it fits a template.
func (e *Engine) PlainContentType(line string) (plain string, isOurs bool) {
	m, err := mediatype.Parse(line)
	if err != nil {
		return "", false
	}
	plain = m.Plain()
	if plain != "application/json" && plain != "application/xml" || strings.HasPrefix(line, plain) && m.Suffix() == "" {
		return "", false
	}
	if charset, ok := m.Param("charset"); ok && isHeaderName(charset) {
		plain += "; charset=" + charset
	}
	return plain, slices.ContainsFunc(e.media, func(source *Source) bool {
		_, fits := source.template.Match(m)
		return fits
	})
}

// label returns the Content-Type to send for a body that a handler labelled as
// current: the negotiated type if the body is in its plain format, else current.
func (s *Source) label(current string, index int) string {
	negotiated := s.mediaTypes[index]
	if current == s.Plain {
		return negotiated
	}
	m, err := mediatype.Parse(current)
	if err != nil {
		return current
	}
	essence := m.Type() + "/" + m.Subtype()
	isPlain := essence == s.Plain || essence == s.essence || essence == "text/xml" && s.Plain == "application/xml"
	if _, isVersioned := s.template.Match(m); !isPlain || isVersioned {
		return current
	}
	if charset, ok := m.Param("charset"); ok && isHeaderName(charset) && !strings.Contains(negotiated, "charset=") {
		return negotiated + "; charset=" + charset
	}
	return negotiated
}
