// Package version holds what is true of versions apart from any request: their
// syntax and order, the declared list, and the ranges over it.
package version

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/Masterminds/semver/v3"
)

// MaxLength is the most bytes that a version's text may have.
const MaxLength = 64

// A Number is a parsed version. Equal versions give equal Numbers. A date's
// parts are its year, month and day, so one order serves both kinds.
//
// It is parsed here because semver misreads dates, admits +build and allocates.
type Number struct {
	parts  [3]uint64
	label  string // in lower case; empty for a release
	isDate bool
}

// Parse reads "1", "v1.2.3", "2.0-beta", "2024-01-15" or "2024-06-01-preview".
func Parse(text string) (n Number, ok bool) {
	if len(text) > MaxLength {
		return Number{}, false
	}
	text = TrimV(text)
	n, rest, ok := cutDate(text)
	if !ok {
		var count int
		n, count, rest = cutParts(text)
		if count == 0 {
			return Number{}, false
		}
	}
	if rest == "" {
		return n, true
	}
	if rest[0] != '-' || !isLabel(rest[1:]) {
		return Number{}, false
	}
	n.label = strings.ToLower(rest[1:])
	return n, true
}

// TrimV drops the "v" or "V" before a digit.
func TrimV(text string) string {
	if len(text) > 1 && (text[0] == 'v' || text[0] == 'V') && isDigit(text[1]) {
		return text[1:]
	}
	return text
}

// StartsWithDigit tells a version's text from a word.
func StartsWithDigit(text string) bool { return text != "" && isDigit(text[0]) }

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func countDigits(s string) int {
	i := 0
	for i < len(s) && isDigit(s[i]) {
		i++
	}
	return i
}

func cutDate(text string) (n Number, rest string, ok bool) {
	const size = len(time.DateOnly)
	if len(text) < size || text[4] != '-' || countDigits(text) != 4 {
		return Number{}, "", false
	}
	day, err := time.Parse(time.DateOnly, text[:size])
	if err != nil {
		return Number{}, "", false
	}
	y, m, d := day.Date()
	return Number{parts: [3]uint64{uint64(y), uint64(m), uint64(d)}, isDate: true}, text[size:], true //nolint:gosec // never negative
}

// cutParts takes up to three numbers with dots between them.
func cutParts(text string) (n Number, count int, rest string) {
	rest = text
	for count < len(n.parts) {
		digits := countDigits(text)
		if digits == 0 {
			break
		}
		part, err := strconv.ParseUint(text[:digits], 10, 64)
		if err != nil {
			break
		}
		n.parts[count], rest = part, text[digits:]
		count++
		if !strings.HasPrefix(rest, ".") {
			break
		}
		text = rest[1:]
	}
	return n, count, rest
}

// isLabel admits semver's pre-release labels (§9), less those that start like a
// version: "1.0-1.6" is a range, and "2024-13-45" a mistake.
func isLabel(label string) bool {
	if label == "" || !isLetter(TrimV(label)[0]) || strings.HasSuffix(label, "-") {
		return false
	}
	for word := range strings.SplitSeq(label, ".") {
		if word == "" || len(word) > 1 && word[0] == '0' && countDigits(word) == len(word) {
			return false
		}
		for i := range len(word) {
			if c := word[i]; !isLetter(c) && !isDigit(c) && c != '-' {
				return false
			}
		}
	}
	return true
}

// Compare orders two versions by semver's precedence (§11).
func (n Number) Compare(other Number) int {
	for i, part := range n.parts {
		if part != other.parts[i] {
			return cmp.Compare(part, other.parts[i])
		}
	}
	if n.label == other.label {
		return 0
	}
	return n.semver().Compare(other.semver())
}

func (n Number) release() Number {
	n.label = ""
	return n
}

func (n Number) semver() *semver.Version {
	return semver.New(n.parts[0], n.parts[1], n.parts[2], n.label, "")
}
