package version

// Rewriting a range into constraints that semver cannot misread: dates become
// year.month.day, the added spellings become comparisons, and a labelled version
// gets all three numbers, since semver's "2.0-beta" also holds 2.0.0.

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	termSyntax   = regexp.MustCompile(`^(?:\[([^\]]*)\]|(>=|=>|<=|=<|!=|~>|[<>=!~^])?\s*([\w.*-]+)(?:\s+-\s+([\w.*-]+))?)(\s*,\s*|\s+|$)`)
	numberSeries = regexp.MustCompile(`^(?:v?(\d+)(?:\.(\d+))?(?:\.(\d+))?|[x*])(?:\.[x*]){0,2}$`)
	yearOrMonth  = regexp.MustCompile(`^(?:(\d{4})(?:[-.](0[1-9]|1[0-2]))?(?:[-.][x*])?|[x*])$`)
)

// rewrite turns one alternative into semver's terms, all of which must hold.
func (l *List) rewrite(text string) (terms []string, ok bool) {
	for {
		match := termSyntax.FindStringSubmatch(text)
		if match == nil {
			return nil, false
		}
		more := l.rewriteTerm(match[1], match[2], match[3], match[4])
		if more == nil {
			return nil, false
		}
		terms = append(terms, more...)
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
