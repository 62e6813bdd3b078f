// Package sources describes the places where a request can name its version, and
// how a version is written in each.
package sources

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"unicode"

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

// The request headers that hold media types.
const (
	HeaderAccept      = "Accept"
	HeaderContentType = "Content-Type"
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

	// Position is the source's place in the config.
	Position int32
	// Vary lists the request headers that it reads.
	Vary []string
	// HeaderKey is a header's name in canonical form.
	HeaderKey string
	// Read is a custom source's function.
	Read func(*http.Request) (string, error)
	// Template is a media type source's, and Body that source as read from Content-Type.
	Template *mediatype.Template
	Body     *Source
	// Loose is that source as read from a near miss in Accept, which asks for no format.
	Loose *Source

	before, after  string      // of the slot, in its segment, subtype or parameter value
	takesV         bool        // a path's slot may start with "v"
	required       [][2]string // a template's other parameters
	essence, param string      // a template's type, and its parameter with the slot
	maxDigits      int         // of a whole number that may be meant as a version
	mediaTypes     []string    // by version
}

// newHeader reads a request header.
func newHeader(name string) (*Source, error) {
	if !IsToken(name) {
		return nil, fmt.Errorf(`%q is not a header name; use one like "X-API-Version"`, name)
	}
	key := http.CanonicalHeaderKey(name)
	switch key {
	case HeaderAccept, HeaderContentType:
		return nil, fmt.Errorf("the %s header holds media types; use negotiate.MediaType", key)
	case "Host":
		return nil, fmt.Errorf("the %s header is not kept with the others; use negotiate.Custom and read Request.Host", key)
	}
	return &Source{Origin: OriginHeader, Name: name, HeaderKey: key, Vary: []string{name}}, nil
}

// newQuery reads a query parameter.
func newQuery(name string) (*Source, error) {
	if name == "" || strings.ContainsAny(name, "&=?#; \t") {
		return nil, fmt.Errorf(`%q is not a query parameter's name; use one like "api-version"`, name)
	}
	return &Source{Origin: OriginQuery, Name: name}, nil
}

// newCustom calls read.
func newCustom(name string, vary []string, read func(*http.Request) (string, error)) (*Source, error) {
	if name == "" || read == nil {
		return nil, fmt.Errorf("the custom source %q needs a name, which errors show to clients, and a function", name)
	}
	for _, header := range vary {
		if !IsToken(header) {
			return nil, fmt.Errorf(`the custom source %q varies on %q, which is not a header name; list each on its own, like "Authorization"`, name, header)
		}
	}
	return &Source{Origin: OriginCustom, Name: name, Vary: vary, Read: read}, nil
}

// Fill returns a path's or a media type's template with a version in its slot. A "v"
// before the number is left out where the template has a prefix in its place, but a
// spelling goes in as it is. The result is "" if a media type cannot hold the text.
func (s *Source) Fill(text string, isSpelling bool) string {
	before, _, _ := strings.Cut(s.Name, Slot)
	if !isSpelling && (endsInV(before) || s.Origin == OriginPath && before != "") {
		text = version.TrimV(text)
	}
	if s.Origin == OriginPath {
		return s.before + text + s.after
	}
	return s.Template.Format(text)
}

// IsDefault reports that the source stands in for a client that named no version.
func (s *Source) IsDefault() bool { return s.Origin == OriginDefault || s.Origin == OriginDefaultFrom }

// IsToken checks the syntax of header names and charsets (RFC 9110 §5.6.2).
func IsToken(text string) bool { return isMadeOf(text, "!#$%&'*+-.^_`|~") }

// IsAliasName reports whether text is a word that does not start like a version.
func IsAliasName(text string) bool {
	return IsURLWord(text) && len(text) <= version.MaxLength && unicode.IsLetter(rune(version.TrimV(text)[0]))
}

// IsURLWord reports whether text needs no escaping in a URL (RFC 3986 §2.3).
func IsURLWord(text string) bool { return isMadeOf(text, "-._~") }

// isMadeOf reports whether text is ASCII letters, digits and marks, and not empty.
func isMadeOf(text, marks string) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool {
		isAlphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		return !isAlphanumeric && !strings.ContainsRune(marks, c)
	})
}

// IsQueryKey reports whether a key, as it was sent, is a query source's name.
func (s *Source) IsQueryKey(key string) bool {
	name := s.Name
	if len(key) > len(name) && len(key) <= len("%00")*len(name) {
		key = UnescapeQuery(key)
	}
	return len(key) == len(name) && strings.EqualFold(key, name)
}

// UnescapeQuery leaves text with a bad escape as it is, to be refused as such.
func UnescapeQuery(text string) string {
	if plain, err := url.QueryUnescape(text); err == nil {
		return plain
	}
	return text
}
