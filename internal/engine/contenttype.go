package engine

// Content-Type: reading it for a version, showing it to a binder, and writing it.

import (
	"slices"
	"strings"

	"github.com/apiver/apiver/mediatype"
)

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
	if charset, ok := m.Param("charset"); ok && isToken(charset) {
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
	if charset, ok := m.Param("charset"); ok && isToken(charset) && !strings.Contains(negotiated, "charset=") {
		return negotiated + "; charset=" + charset
	}
	return negotiated
}
