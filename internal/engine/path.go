package engine

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/version"
)

// PathSource reads the first path segment below the mount point.
func PathSource(template string) (*Source, error) {
	before, after, hasSlot := strings.Cut(template, Slot)
	if around := before + after; !hasSlot || around != "" && !IsURLWord(around) {
		return nil, fmt.Errorf(`path template %q must be one segment with one %s, like "v{version}"; a base path such as /api goes where the API is mounted`, template, Slot)
	}
	return &Source{Origin: OriginPath, Name: template, before: before, after: after}, nil
}

// Segment returns a path source's template, filled with a version's text.
func (s *Source) Segment(text string) string { return s.before + version.TrimV(text) + s.after }

// SegmentPattern returns a path source's template with a route parameter as its
// slot. Such a parameter runs to the segment's end, so it takes in any suffix.
func (s *Source) SegmentPattern() string { return s.before + ":version" }

// CutSegment takes a version or an alias off the front of a path that starts at
// the mount point. If the first segment is neither, text is empty.
func (e *Engine) CutSegment(path string, isEscaped bool) (text, rest string) {
	if e.Path == nil || !strings.HasPrefix(path, "/") {
		return "", path
	}
	segment, _, _ := strings.Cut(path[1:], "/")
	rest = path[1+len(segment):]
	if isEscaped {
		if plain, err := url.PathUnescape(segment); err == nil {
			segment = plain
		}
	}

	start, end := len(e.Path.before), len(segment)-len(e.Path.after)
	if start < end && version.StartsWithDigit(segment[start:]) &&
		strings.EqualFold(segment[:start], e.Path.before) && strings.EqualFold(segment[end:], e.Path.after) {
		return segment[start:end], rest
	}
	if _, isAlias := e.alias(segment); isAlias {
		return segment, rest
	}
	return "", path
}

// SegmentStarts lists how a version segment can begin, and the aliases that can
// be a whole one, for a router that cannot ignore letter case.
func (e *Engine) SegmentStarts() (beginnings, aliases []string) {
	for _, before := range spellings(e.Path.before) {
		for digit := '0'; digit <= '9'; digit++ {
			beginnings = append(beginnings, before+string(digit))
		}
	}
	for _, key := range slices.Sorted(maps.Keys(e.Aliases)) {
		aliases = append(aliases, spellings(e.Aliases[key].Name)...)
	}
	return beginnings, aliases
}

func spellings(word string) []string {
	lower, upper := strings.ToLower(word), strings.ToUpper(word)
	first := min(1, len(word))
	all := []string{word, lower, upper, upper[:first] + lower[first:]}
	slices.Sort(all)
	return slices.Compact(all)
}
