package sources

import (
	"strings"

	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/mediatype"
)

// MediaType reads Accept and Content-Type through a template.
func MediaType(text string, versions *version.List) (*Source, error) {
	template, err := mediatype.ParseTemplate(text)
	if err != nil {
		return nil, err
	}
	s := &Source{Origin: OriginAccept, Name: text, Template: template, Vary: []string{HeaderAccept}}
	before, _, _ := strings.Cut(strings.ToLower(text), Slot)
	for index := range versions.Len() {
		spelling := versions.At(index).String()
		if strings.HasSuffix(before, "v") {
			spelling = version.TrimV(spelling)
		}
		s.mediaTypes = append(s.mediaTypes, template.Format(spelling))
	}

	const sample = "~" // stands nowhere else in a sensible template
	filled, err := mediatype.Parse(template.Format(sample))
	if err != nil {
		return nil, err
	}
	s.Plain, s.essence = filled.Plain(), filled.Type()+"/"+filled.Subtype()
	for name, value := range filled.Params() {
		if strings.Contains(value, sample) {
			s.param = name
		}
	}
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
		return ok && strings.Contains(params, s.param+"=")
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
	essence := m.Type() + "/" + m.Subtype()
	isPlain := essence == s.Plain || essence == s.essence || essence == "text/xml" && s.Plain == "application/xml"
	if _, isVersioned := s.Template.Match(m); !isPlain || isVersioned {
		return current
	}
	if charset, ok := m.Param("charset"); ok && IsToken(charset) && !strings.Contains(negotiated, "charset=") {
		return negotiated + "; charset=" + charset
	}
	return negotiated
}
