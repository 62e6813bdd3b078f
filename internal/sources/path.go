package sources

import (
	"fmt"
	"strings"

	"github.com/apiver/apiver/internal/version"
)

// newPath reads the first path segment below the mount point.
func newPath(template string, versions *version.List) (*Source, error) {
	before, after, hasSlot := strings.Cut(template, Slot)
	if around := before + after; !hasSlot || around != "" && !IsURLWord(around) {
		return nil, fmt.Errorf(`path template %q must be one segment with one %s, like "v{version}"; a base path such as /api goes where the API is mounted`, template, Slot)
	}
	for index := range versions.Len() {
		v := versions.At(index)
		if segment := before + v.String() + after; v.IsSpelled() && (!IsURLWord(segment) || strings.Trim(segment, ".") == "") {
			return nil, fmt.Errorf("a path cannot carry the spelling %q; use letters, digits and -._~ in it, or another source", v)
		}
	}
	takesV := versions.ShowsV() && !endsInV(before)
	return &Source{Origin: OriginPath, Name: template, before: before, after: after, takesV: takesV}, nil
}

// Segment returns a path source's template, filled with a version.
func (s *Source) Segment(v version.Version) string { return s.Fill(v.String(), v.IsSpelled()) }

// LooksLikeVersion reports whether the text in a path's slot is meant as a version,
// declared or not.
func (s *Source) LooksLikeVersion(text string) bool {
	return version.StartsWithDigit(text) || s.takesV && version.TrimV(text) != text
}

func endsInV(text string) bool { return strings.HasSuffix(text, "v") || strings.HasSuffix(text, "V") }

// SegmentPattern returns a path source's template with a route parameter as its
// slot. Such a parameter runs to the segment's end, so it takes in any suffix.
func (s *Source) SegmentPattern() string { return s.before + ":version" }

// SlotText returns what a path segment has in the template's slot, or "".
func (s *Source) SlotText(segment string) string {
	start, end := len(s.before), len(segment)-len(s.after)
	if start >= end || !equalFold(segment[:start], s.before) || !equalFold(segment[end:], s.after) {
		return ""
	}
	return segment[start:end]
}

// equalFold puts the common outcome ahead of [strings.EqualFold].
func equalFold(text, want string) bool { return text == want || strings.EqualFold(text, want) }
