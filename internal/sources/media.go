package sources

import (
	"fmt"
	"strings"

	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/mediatype"
)

// newMediaType reads Accept and Content-Type through a template.
func newMediaType(text string, versions *version.List) (*Source, error) {
	template, err := mediatype.ParseTemplate(text)
	if err != nil {
		return nil, err
	}
	s := &Source{Origin: OriginAccept, Name: text, Template: template, Vary: []string{HeaderAccept}}
	s.maxDigits = 2 // a version yet to come may be longer than those declared
	for index := range versions.Len() {
		v := versions.At(index)
		major, _, _ := strings.Cut(version.TrimV(v.String()), ".")
		s.maxDigits = max(s.maxDigits, wholeDigits(major))
		filled := s.Fill(v.String(), v.IsSpelled())
		if m, err := mediatype.Parse(filled); v.IsSpelled() && (err != nil || strings.ContainsAny(v.String(), "+`") && !strings.Contains(m.String(), ";")) {
			return nil, fmt.Errorf("the template %q cannot carry the spelling %q; use letters, digits and -._ in it, or another source", text, v)
		}
		s.mediaTypes = append(s.mediaTypes, filled)
	}

	const sample = "~" // stands nowhere else in a sensible template
	filled, err := mediatype.Parse(template.Format(sample))
	if err != nil {
		return nil, err
	}
	s.Plain, s.essence = filled.Plain(), filled.Type()+"/"+filled.Subtype()
	s.before, s.after, _ = strings.Cut(filled.Subtype(), sample)
	for name, value := range filled.Params() {
		if before, after, hasSlot := strings.Cut(strings.ToLower(value), sample); hasSlot {
			s.param, s.before, s.after = name, before, after
		} else if name != "charset" {
			s.required = append(s.required, [2]string{name, value})
		}
	}
	s.Loose = &Source{Origin: OriginAccept, Name: text, mediaTypes: s.mediaTypes}
	s.Body = &Source{Origin: OriginContentType, Name: text, mediaTypes: s.mediaTypes, Vary: []string{HeaderContentType}}
	return s, nil
}

// MediaType returns a media type source's template, filled with a version.
func (s *Source) MediaType(index int) string { return s.mediaTypes[index] }

// Resembles reports whether a broken Content-Type was meant to fit the template.
func (s *Source) Resembles(line string) bool {
	line = strings.ToLower(strings.TrimSpace(line))
	if s.param != "" {
		params, ok := strings.CutPrefix(line, s.essence)
		return ok && strings.Contains(s.withoutOtherParams(params), s.param+"=")
	}
	before, _, _ := strings.Cut(s.Template.String(), Slot)
	return strings.HasPrefix(line, before)
}

// Label returns the Content-Type to send for a body that a handler labelled as
// current: the negotiated type if the body is in its plain format, else current.
func (s *Source) Label(current string, index int) string {
	negotiated := s.mediaTypes[index]
	if current == s.Plain {
		return negotiated
	}
	m, err := mediatype.Parse(current)
	if err != nil {
		return current
	}
	if _, isVersioned := s.Template.Match(m); !s.IsPlain(m) || isVersioned {
		return current
	}
	return WithCharsetOf(m, negotiated)
}

// IsPlain reports that a media type is the template's format, with no version in its name.
func (s *Source) IsPlain(m mediatype.MediaType) bool {
	essence := m.Type() + "/" + m.Subtype()
	return essence == s.Plain || essence == s.essence || essence == "text/xml" && s.Plain == "application/xml"
}

// WithCharsetOf adds the charset of m, if it has one, to a label that has none.
func WithCharsetOf(m mediatype.MediaType, label string) string {
	if charset, ok := m.Param("charset"); ok && IsToken(charset) && !strings.Contains(label, "charset=") {
		return label + "; charset=" + charset
	}
	return label
}
