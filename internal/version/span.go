package version

import (
	"slices"
	"strings"
)

// A Span is what a client may ask for: one version, or the releases between two
// indexes, both included.
type Span struct {
	Low, High    int
	ReleasesOnly bool
}

// Only returns the span of one version.
func Only(index int) Span { return Span{Low: index, High: index} }

// Holds reports whether a span includes the version with an index.
func (l *List) Holds(s Span, index int) bool {
	return s.Low <= index && index <= s.High && (!s.ReleasesOnly || !l.versions[index].IsPreRelease())
}

// Overlap returns what two spans share; ok is false if that is nothing.
func (l *List) Overlap(a, b Span) (shared Span, ok bool) {
	return l.trim(Span{max(a.Low, b.Low), min(a.High, b.High), a.ReleasesOnly || b.ReleasesOnly})
}

func (l *List) trim(s Span) (Span, bool) {
	for s.Low <= s.High && !l.Holds(s, s.High) {
		s.High--
	}
	return s, s.Low <= s.High
}

// ParseSpan reads the ranges that a client may send: "1.x", "1.*", "*", "^1.1"
// and "~1.1.0". The span is empty (Low > High) if it holds no release.
//
// Each form is a lowest version and a count of leading numbers that must stay as
// they are, so two binary searches do what semver does with regular expressions
// and an allocation for every version that it rules out.
func (l *List) ParseSpan(text string) (s Span, isRange bool) {
	lowest, fixed, isRange := l.parseClientRange(text)
	if !isRange {
		return Span{}, false
	}
	s, _ = l.trim(Span{
		Low: l.search(func(v Number) bool { return v.Compare(lowest) >= 0 }),
		High: l.search(func(v Number) bool {
			return slices.Compare(v.parts[:fixed], lowest.parts[:fixed]) > 0
		}) - 1,
		ReleasesOnly: true,
	})
	return s, true
}

func (l *List) parseClientRange(text string) (lowest Number, fixed int, ok bool) {
	if text == "" {
		return Number{}, 0, false
	}
	operator := text[0]
	if operator == '^' || operator == '~' {
		text = text[1:]
	}
	lowest, given, hasWildcard, ok := l.parseSeries(text)
	switch operator {
	case '^': // up to the first number that is not zero
		for fixed < given && (fixed == 0 || lowest.parts[fixed-1] == 0) {
			fixed++
		}
		return lowest, fixed, ok
	case '~':
		return lowest, min(given, 2), ok
	default:
		return lowest, given, ok && hasWildcard
	}
}

// parseSeries reads a version whose last numbers may be missing or wildcards.
func (l *List) parseSeries(text string) (n Number, given int, hasWildcard, ok bool) {
	if n, ok = l.Parse(text); ok && (n.isDate || n.label != "") {
		return n, len(n.parts), false, true
	}
	n, given, rest := cutParts(TrimV(text))
	if rest == "" {
		return n, given, false, given > 0 && !l.isDates
	}
	if given > 0 {
		if rest, ok = strings.CutPrefix(rest, "."); !ok {
			return Number{}, 0, false, false
		}
	}
	count := given
	for part := range strings.SplitSeq(rest, ".") {
		count++
		if count > len(n.parts) || part != "x" && part != "X" && part != "*" {
			return Number{}, 0, false, false
		}
	}
	return n, given, true, true
}

// IsClientRange reports whether text is a range that a client may send to some API.
func IsClientRange(text string) bool {
	_, _, ofNumbers := (&List{}).parseClientRange(text)
	_, _, ofDates := (&List{isDates: true}).parseClientRange(text)
	return ofNumbers || ofDates
}
