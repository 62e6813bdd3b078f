package client

import (
	"strings"

	"github.com/apiver/apiver/internal/quote"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

// A VersionError is a response that was served in another version than was asked for.
// The server has acted on the request, so do not retry it. Find it with [errors.As].
type VersionError struct{ Asked, Served string }

// Error names both versions.
func (e *VersionError) Error() string {
	return "client: asked for version " + e.Asked + ", and was served " + string(quote.Append(nil, e.Served))
}

type askedKind uint8

const (
	byNumber askedKind = iota
	bySpelling
	byAlias
	byRange
)

// asked is what a Config's Version stands for.
type asked struct {
	kind      askedKind
	text      string
	roundDown bool
}

func askFor(config Config) asked {
	a := asked{kind: bySpelling, text: config.Version, roundDown: config.RoundDown}
	_, isNumber := version.Parse(a.text)
	switch {
	case config.IsSpelling:
	case isNumber:
		a.kind = byNumber
	case version.IsClientRange(a.text):
		a.kind = byRange
	case sources.IsAliasName(a.text):
		a.kind = byAlias
	}
	return a
}

func (a asked) accepts(served string) bool {
	if a.kind == byAlias || strings.EqualFold(served, a.text) {
		return true
	}
	got, isNumber := version.Parse(served)
	if a.kind == byRange {
		only, _ := version.NewList([]string{served})
		span, _ := only.ParseSpan(a.text)
		return !isNumber || span.Low <= span.High // a spelling has no place in a range
	}
	if a.kind == bySpelling || !isNumber {
		return a.roundDown
	}
	wanted, _ := version.Parse(a.text)
	return got == wanted || a.roundDown && got.Compare(wanted) < 0
}

// isExactly reports that served is the very version asked for, which is never so for an
// alias or a range: only the server knows what they stand for.
func (a asked) isExactly(served string) bool {
	return (a.kind == byNumber || a.kind == bySpelling) && asked{kind: a.kind, text: a.text}.accepts(served)
}

func isSameVersion(a, b string) bool {
	numberA, isNumberA := version.Parse(a)
	numberB, isNumberB := version.Parse(b)
	if isNumberA && isNumberB {
		return numberA == numberB
	}
	return a != "" && strings.EqualFold(version.TrimV(a), version.TrimV(b))
}
