package sources

import (
	"fmt"
	"strings"

	"github.com/apiver/apiver/internal/version"
)

// Path reads the first path segment below the mount point.
func Path(template string) (*Source, error) {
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
