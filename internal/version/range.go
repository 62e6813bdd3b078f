package version

// A range is read in two steps. Each of its alternatives is rewritten into a
// constraint that semver cannot misread: dates become year.month.day, the added
// spellings become comparisons, and a labelled version gets all three numbers.
// Then semver says which declared versions it holds.

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/Masterminds/semver/v3"
)

// A Range is the declared versions that a range's text holds.
type Range struct {
	Versions Set
	// Singled are the pre-releases that the range names bare, as "2.0-beta".
	Singled Set
	// NamesPreRelease is set if any version in the text has a label.
	NamesPreRelease bool
	// IsBaseline is set for "1.7+", whose From is 1.7.
	IsBaseline bool
	From       Number
}

// Within returns r as nested in outer: narrowed, but still of its own kind.
func (r Range) Within(outer Range) Range {
	r.Versions = r.Versions.Intersect(outer.Versions)
	r.Singled = r.Singled.Union(outer.Singled).Intersect(r.Versions)
	return r
}

var (
	termSyntax   = regexp.MustCompile(`^(?:\[([^\]]*)\]|(>=|=>|<=|=<|!=|~>|[<>=!~^])?\s*([\w.*-]+)(?:\s+-\s+([\w.*-]+))?)(\s*,\s*|\s+|$)`)
	numberSeries = regexp.MustCompile(`^(?:v?(\d+)(?:\.(\d+))?(?:\.(\d+))?|[x*])(?:\.[x*]){0,2}$`)
	yearOrMonth  = regexp.MustCompile(`^(?:(\d{4})(?:[-.](0[1-9]|1[0-2]))?(?:[-.][x*])?|[x*])$`)
)

// ParseRange works out which of the list's versions a range holds.
func (l *List) ParseRange(text string) (Range, error) {
	var r Range
	source := strings.ToLower(strings.TrimSpace(text))
	if from, ok := strings.CutSuffix(source, "+"); ok {
		if r.From, r.IsBaseline = l.Parse(from); r.IsBaseline {
			source = ">=" + from
		}
	}
	for alternative := range strings.SplitSeq(source, "||") {
		if !l.addAlternative(&r, strings.TrimSpace(alternative)) {
			return Range{}, fmt.Errorf("%q is not a range; write one like %s", text, l.rangeExamples())
		}
	}
	return r, nil
}

func (l *List) rangeExamples() string {
	if l.isDates {
		return `"2024-06-01+", "<2024-06-01" or "2024-01-15 - 2024-06-01"`
	}
	return `"1.7+", "1.0 - 1.6", ">=1.2 <2", "1.x", "1 || 3" or "!1.7"`
}

func (l *List) addAlternative(r *Range, text string) bool {
	terms, ok := l.rewrite(text)
	if !ok {
		return false
	}
	constraint, err := semver.NewConstraint(strings.Join(terms, ", "))
	if err != nil {
		return false
	}
	// After the rewrite, a hyphen can only start a label.
	namesPreRelease := strings.Contains(constraint.String(), "-")
	isBare := namesPreRelease && len(terms) == 1 && terms[0][0] == '='
	r.NamesPreRelease = r.NamesPreRelease || namesPreRelease

	for i, v := range l.versions {
		n := v.declared.number
		if !namesPreRelease {
			n = n.release()
		}
		if constraint.Check(n.semver()) {
			r.Versions.Add(i)
			if isBare {
				r.Singled.Add(i)
			}
		}
	}
	return true
}

// rewrite turns one alternative into semver's terms, all of which must hold.
func (l *List) rewrite(text string) (terms []string, ok bool) {
	for {
		match := termSyntax.FindStringSubmatch(text)
		if match == nil {
			return nil, false
		}
		term := l.rewriteTerm(match[1], match[2], match[3], match[4])
		if term == nil {
			return nil, false
		}
		terms = append(terms, term...)
		if separator := match[5]; separator == "" {
			return terms, true
		}
		text = text[len(match[0]):]
	}
}

func (l *List) rewriteTerm(bracketed, operator, word, until string) []string {
	switch {
	case bracketed != "":
		if span := l.splitSpan(bracketed, true); span != nil {
			return span
		}
		return l.compare("=", strings.TrimSpace(bracketed))
	case until != "" && operator == "":
		return l.span(word, until)
	case until != "":
		return nil
	case operator == "":
		if exact := l.compare("=", word); exact != nil {
			return exact
		}
		return l.splitSpan(word, false)
	case operator == "!":
		return l.compare("!=", word)
	case operator == "=>" || operator == "=<":
		return l.compare(operator[1:]+"=", word)
	default:
		return l.compare(operator, word)
	}
}

// splitSpan reads "1.0-1.6". Dates and labels have hyphens too, so it tries each.
func (l *List) splitSpan(text string, mayBeOpen bool) []string {
	for i := range len(text) {
		if text[i] != '-' {
			continue
		}
		from, until := strings.TrimSpace(text[:i]), strings.TrimSpace(text[i+1:])
		span := l.span(from, until)
		if mayBeOpen && from == "" {
			span = l.compare("<=", until)
		} else if mayBeOpen && until == "" {
			span = l.compare(">=", from)
		}
		if span != nil {
			return span
		}
	}
	return nil
}

func (l *List) span(from, until string) []string {
	lower, upper := l.compare(">=", from), l.compare("<=", until)
	if lower == nil || upper == nil {
		return nil
	}
	return append(lower, upper...)
}

// compare returns the one term for an operator and a version or series, or nil.
func (l *List) compare(operator, word string) []string {
	if n, ok := l.Parse(word); ok && (n.isDate || n.label != "") {
		return []string{operator + n.semver().String()}
	}
	series := numberSeries
	if l.isDates {
		series = yearOrMonth
	}
	match := series.FindStringSubmatch(word)
	if match == nil || strings.Count(word, ".") > 2 {
		return nil
	}
	var parts []string
	for _, digits := range match[1:] {
		if digits == "" {
			break
		}
		part, err := strconv.ParseUint(digits, 10, 64)
		if err != nil {
			return nil
		}
		parts = append(parts, strconv.FormatUint(part, 10))
	}
	if parts == nil {
		return []string{operator + "*"}
	}
	return []string{operator + strings.Join(parts, ".")}
}
