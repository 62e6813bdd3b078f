// Package pattern reads route paths in the syntax that Echo v4 and v5 share:
// ":name" up to the next slash, "*" for the rest, and "\:" for a plain colon.
package pattern

import (
	"slices"
	"strings"
)

// A Kind is a sort of Part. A router tries the kinds in this order.
type Kind uint8

// The kinds.
const (
	Static Kind = iota
	Param
	Wildcard
)

// A Part is a stretch of plain text, or a parameter with Text as its name.
type Part struct {
	Kind Kind
	Text string
}

// A Pattern is a parsed path. A Wildcard can only be its last part.
type Pattern []Part

const plainColon = `\:`

// WithLeadingSlash mends a path as Echo does.
func WithLeadingSlash(path string) string {
	if strings.HasPrefix(path, "/") {
		return path
	}
	return "/" + path
}

// Parse reads a path.
func Parse(path string) Pattern {
	var p Pattern
	for path != "" {
		switch path[0] {
		case '*':
			return append(p, Part{Wildcard, "*"})
		case ':':
			name := paramName(path[1:])
			p, path = append(p, Part{Param, name}), path[1+len(name):]
		default:
			end := staticLength(path)
			p, path = append(p, Part{Static, strings.ReplaceAll(path[:end], plainColon, ":")}), path[end:]
		}
	}
	return p
}

func staticLength(path string) int {
	for i := range len(path) {
		if path[i] == '*' || path[i] == ':' && (i == 0 || path[i-1] != '\\') {
			return i
		}
	}
	return len(path)
}

// paramName ends at the segment's end, or at a plain colon that only plain text
// follows, as in "/jobs/:id\:cancel".
func paramName(path string) string {
	segment, _, _ := strings.Cut(path, "/")
	name, verb, hasVerb := strings.Cut(segment, plainColon)
	if hasVerb && !strings.ContainsAny(name, ":*") && staticLength(verb) == len(verb) {
		return name
	}
	return segment
}

// Shape is equal for patterns that differ only in their parameters' names.
func (p Pattern) Shape() string {
	var shape strings.Builder
	for _, part := range p {
		switch part.Kind {
		case Static:
			shape.WriteString(part.Text)
		case Param:
			shape.WriteByte(ParamMark)
		case Wildcard:
			shape.WriteByte(WildcardMark)
		}
	}
	return shape.String()
}

// RouteKey is equal for routes that differ only in their parameters' names.
func RouteKey(method, path string) string { return method + " " + Parse(path).Shape() }

// ParamMark and WildcardMark stand for parameters in a shape. Neither byte occurs
// in UTF-8 text.
const (
	ParamMark    = 0xfe
	WildcardMark = 0xff
)

// Names returns the parameters' names in order, "*" for a wildcard.
func (p Pattern) Names() []string {
	var names []string
	for _, part := range p {
		if part.Kind != Static {
			names = append(names, part.Text)
		}
	}
	return slices.Clip(names) // requests share it, and middleware may append
}

// Fill returns the path with each parameter replaced by what value gives for it.
func (p Pattern) Fill(value func(Part) string) string {
	var path strings.Builder
	for _, part := range p {
		if part.Kind == Static {
			path.WriteString(part.Text)
		} else {
			path.WriteString(value(part))
		}
	}
	return path.String()
}

// Skip returns what follows the pattern at the start of a request's path.
func (p Pattern) Skip(path string) (rest string, ok bool) {
	for _, part := range p {
		if part.Kind != Static {
			value, _, _ := strings.Cut(path, "/")
			path = path[len(value):]
		} else if path, ok = strings.CutPrefix(path, part.Text); !ok {
			return "", false
		}
	}
	return path, true
}

// FillIn returns the path with its parameters replaced by values, in order.
func (p Pattern) FillIn(values []string) string {
	return p.Fill(func(Part) (value string) {
		if len(values) > 0 {
			value, values = values[0], values[1:]
		}
		return value
	})
}

// AppendValues adds the values of the parameters in a path that fits the pattern.
func (p Pattern) AppendValues(values []string, path string) []string {
	for i, part := range p {
		if part.Kind == Static {
			path = path[min(len(part.Text), len(path)):]
			continue
		}
		end := len(path) // the last part takes the rest
		if i+1 < len(p) {
			segment, _, _ := strings.Cut(path, "/")
			verb, _, _ := strings.Cut(p[i+1].Text, "/")
			end = max(0, len(segment)-len(verb))
		}
		values, path = append(values, path[:end]), path[end:]
	}
	return values
}
