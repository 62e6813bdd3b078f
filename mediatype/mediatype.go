// Package mediatype parses media types and Accept lists (RFC 9110 §8.3.1 and
// §12.5.1), and matches them against templates that have a {version} slot.
//
// Unlike [mime.ParseMediaType], it reads lists and does not allocate: parsed
// values point into the text they came from. It also forgives what real clients
// get wrong: stray semicolons, spaces around "=", parameters without a value
// and values that lack their quotes.
package mediatype

import (
	"errors"
	"iter"
	"strings"
)

// ErrSyntax reports text that is not a media type.
var ErrSyntax = errors.New("mediatype: not of the form type/subtype; name=value")

// A MediaType is a type, a subtype and their parameters.
type MediaType struct {
	// All three are as written, so that nothing is copied to fold its case.
	typ, subtype, params string
}

// Parse reads one media type, such as a Content-Type value.
// It returns [ErrSyntax] for anything else.
func Parse(text string) (MediaType, error) {
	m, rest, ok := cutEssence(text)
	if !ok || m.subtype == "" {
		return MediaType{}, ErrSyntax
	}
	m.params = rest
	for rest != "" {
		if _, _, rest, ok = cutParam(rest); !ok {
			return MediaType{}, ErrSyntax
		}
	}
	return m, nil
}

// Type returns the part before the slash, in lower case.
func (m MediaType) Type() string { return strings.ToLower(m.typ) }

// Subtype returns the part after the slash, suffix included, in lower case.
func (m MediaType) Subtype() string { return strings.ToLower(m.subtype) }

// Suffix returns the structured syntax suffix (RFC 6838 §4.2.8) in lower case:
// "json" for application/vnd.acme+json. It is empty if there is none.
func (m MediaType) Suffix() string {
	plus := strings.LastIndexByte(m.subtype, '+')
	if plus < 0 {
		return ""
	}
	return strings.ToLower(m.subtype[plus+1:])
}

// Plain returns the format that m is written in, without parameters:
// application/json both for itself and for any +json type.
func (m MediaType) Plain() string {
	if suffix := m.Suffix(); suffix != "" {
		return "application/" + suffix
	}
	return m.Type() + "/" + m.Subtype()
}

// Param returns the first value of a parameter, named in any letter case.
func (m MediaType) Param(name string) (value string, ok bool) {
	for n, v := range m.rawParams {
		if strings.EqualFold(n, name) {
			return unquote(v), true
		}
	}
	return "", false
}

// Params yields the parameters in order: names in lower case, values unquoted.
func (m MediaType) Params() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for name, value := range m.rawParams {
			if !yield(strings.ToLower(name), unquote(value)) {
				return
			}
		}
	}
}

// String returns m in canonical form. The zero MediaType gives "".
func (m MediaType) String() string {
	if m.typ == "" {
		return ""
	}
	var text strings.Builder
	text.WriteString(m.Type() + "/" + m.Subtype())
	for name, value := range m.Params() {
		text.WriteString("; " + name + "=" + quote(value))
	}
	return text.String()
}

func (m MediaType) rawParams(yield func(name, value string) bool) {
	for rest := m.params; rest != ""; {
		name, value, after, ok := cutParam(rest)
		if !ok || name != "" && !yield(name, value) {
			return
		}
		rest = after
	}
}
