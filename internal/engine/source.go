package engine

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/mediatype"
)

// An Origin is a kind of place that a version can come from.
type Origin string

// The origins, as package negotiate documents them.
const (
	OriginAccept      Origin = "accept"
	OriginContentType Origin = "content-type"
	OriginHeader      Origin = "header"
	OriginQuery       Origin = "query"
	OriginPath        Origin = "path"
	OriginCustom      Origin = "custom"
	OriginDefaultFrom Origin = "default-from"
	OriginDefault     Origin = "default"
)

// Slot marks the version's place in a template.
const Slot = "{version}"

// A Source is one place where a request can name a version.
type Source struct {
	Origin Origin
	// Name is the header, parameter, template or custom name, as configured.
	Name string
	// Plain is the format that a media type is written in: application/json.
	Plain string

	position int32 // in the config
	vary     []string

	headerKey      string
	before, after  string // of a path template's slot
	read           func(*http.Request) (string, error)
	template       *mediatype.Template
	essence, param string   // a template's type, and its parameter with the slot
	mediaTypes     []string // by version
	body           *Source  // the same template, read from Content-Type
}

// HeaderSource reads a request header.
func HeaderSource(name string) (*Source, error) {
	if !isToken(name) {
		return nil, fmt.Errorf(`%q is not a header name; use one like "X-API-Version"`, name)
	}
	key := http.CanonicalHeaderKey(name)
	switch key {
	case headerAccept, headerContentType:
		return nil, fmt.Errorf("the %s header holds media types; use negotiate.MediaType", key)
	case "Host":
		return nil, fmt.Errorf("the %s header is not kept with the others; use negotiate.Custom and read Request.Host", key)
	}
	return &Source{Origin: OriginHeader, Name: name, headerKey: key, vary: []string{name}}, nil
}

// QuerySource reads a query parameter.
func QuerySource(name string) (*Source, error) {
	if name == "" || strings.ContainsAny(name, "&=?#; \t") {
		return nil, fmt.Errorf(`%q is not a query parameter's name; use one like "api-version"`, name)
	}
	return &Source{Origin: OriginQuery, Name: name}, nil
}

// CustomSource calls read.
func CustomSource(name string, vary []string, read func(*http.Request) (string, error)) (*Source, error) {
	if name == "" || read == nil {
		return nil, fmt.Errorf("the custom source %q needs a name, which errors show to clients, and a function", name)
	}
	for _, header := range vary {
		if !isToken(header) {
			return nil, fmt.Errorf(`the custom source %q varies on %q, which is not a header name; list each on its own, like "Authorization"`, name, header)
		}
	}
	return &Source{Origin: OriginCustom, Name: name, vary: vary, read: read}, nil
}

// MediaTypeSource reads Accept and Content-Type through a template.
func MediaTypeSource(text string, versions *version.List) (*Source, error) {
	template, err := mediatype.ParseTemplate(text)
	if err != nil {
		return nil, err
	}
	s := &Source{Origin: OriginAccept, Name: text, template: template, vary: []string{headerAccept}}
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
	s.body = &Source{Origin: OriginContentType, Name: text, mediaTypes: s.mediaTypes, vary: []string{headerContentType}}
	return s, nil
}

// MediaType returns a media type source's template, filled with a version.
func (s *Source) MediaType(index int) string { return s.mediaTypes[index] }

func (s *Source) isDefault() bool { return s.Origin == OriginDefault || s.Origin == OriginDefaultFrom }

// isToken checks the syntax of header names and charsets (RFC 9110 §5.6.2).
func isToken(text string) bool { return isMadeOf(text, "!#$%&'*+-.^_`|~") }

// IsURLWord reports whether text needs no escaping in a URL (RFC 3986 §2.3).
func IsURLWord(text string) bool { return isMadeOf(text, "-._~") }

// isMadeOf reports whether text is ASCII letters, digits and marks, and not empty.
func isMadeOf(text, marks string) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool {
		isAlphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		return !isAlphanumeric && !strings.ContainsRune(marks, c)
	})
}
