package engine

// Content-Type: reading it for a version, and showing it to a binder.

import (
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
)

func (n *negotiation) readContentType(d *demand, refusal *Refusal, source *sources.Source) bool {
	if !mayHaveBody(n.request) {
		return true
	}
	for _, line := range n.request.Header[sources.HeaderContentType] {
		m, err := mediatype.Parse(line)
		if err != nil {
			// The body is still in some version's shape; the default's may differ.
			if source.Resembles(line) {
				return refusal.refuse(malformed, &preference{source: source.Body, text: line})
			}
			continue
		}
		if m.Subtype() == "*" {
			continue
		}
		var room [2]preference
		for _, p := range n.appendFits(room[:0], m, 1) {
			if p.source != source {
				continue
			}
			p.source = source.Body
			if !n.demand(d, refusal, &p) {
				return false
			}
		}
	}
	return true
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
	return sources.WithCharsetOf(m, plain), slices.ContainsFunc(e.media, func(source *sources.Source) bool {
		_, fits := source.Template.Match(m)
		return fits
	})
}
