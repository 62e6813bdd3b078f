package version

import (
	"cmp"
	"fmt"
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

// A RangeParser reads ranges over one list. It remembers what it has worked out,
// because routes repeat their ranges and semver allocates for each version that
// it rules out. It is not safe for concurrent use.
type RangeParser struct {
	list   *List
	ranges map[string]Range
	terms  map[term]Set
}

type term struct {
	constraint string
	seesLabels bool
}

// NewRangeParser returns a parser for ranges over l.
func (l *List) NewRangeParser() *RangeParser {
	return &RangeParser{list: l, ranges: map[string]Range{}, terms: map[term]Set{}}
}

// Parse works out which of the list's versions a range holds.
func (p *RangeParser) Parse(text string) (Range, error) {
	r, isKnown := p.ranges[text]
	if isKnown {
		return r, nil
	}
	source := strings.ToLower(strings.TrimSpace(text))
	if from, ok := strings.CutSuffix(source, "+"); ok {
		r.From, r.IsBaseline = p.list.parseStart(from)
		if r.IsBaseline {
			source = ">=" + from
		}
	}
	for alternative := range strings.SplitSeq(source, "||") {
		if !p.addAlternative(&r, strings.TrimSpace(alternative)) {
			return Range{}, fmt.Errorf("%q is not a range; write one like %s", text, p.list.rangeExamples())
		}
	}
	p.ranges[text] = r
	return r, nil
}

// parseStart reads where a baseline begins: at a version, a year or a month.
func (l *List) parseStart(text string) (Number, bool) {
	if n, ok := l.Parse(text); ok || !l.isDates {
		return n, ok
	}
	match := yearOrMonth.FindStringSubmatch(text)
	if match == nil || match[1] == "" {
		return Number{}, false
	}
	return l.Parse(match[1] + "-" + cmp.Or(match[2], "01") + "-01")
}

func (l *List) rangeExamples() string {
	if l.isDates {
		return `"2024-06-01+", "<2024-06-01" or "2024-01-15 - 2024-06-01"`
	}
	return `"1.7+", "1.0 - 1.6", ">=1.2 <2", "1.x", "1 || 3" or "!1.7"`
}

func (p *RangeParser) addAlternative(r *Range, text string) bool {
	constraints, ok := p.list.rewrite(text)
	if !ok {
		return false
	}
	// After the rewrite, a hyphen can only start a label.
	namesPreRelease := strings.Contains(strings.Join(constraints, ""), "-")
	held := p.list.All()
	for _, constraint := range constraints {
		set, ok := p.evaluate(term{constraint, namesPreRelease})
		if !ok {
			return false
		}
		held = held.Intersect(set)
	}
	r.Versions = r.Versions.Union(held)
	r.NamesPreRelease = r.NamesPreRelease || namesPreRelease
	if namesPreRelease && len(constraints) == 1 && constraints[0][0] == '=' {
		r.Singled = r.Singled.Union(held)
	}
	return true
}

func (p *RangeParser) evaluate(t term) (held Set, ok bool) {
	if held, ok = p.terms[t]; ok {
		return held, true
	}
	constraint, err := semver.NewConstraint(t.constraint)
	if err != nil {
		return nil, false
	}
	constraint.IncludePrerelease = true
	for i, v := range p.list.versions {
		n := v.declared.number
		if !t.seesLabels {
			n = n.release()
		}
		if constraint.Check(n.semver()) {
			held.Add(i)
		}
	}
	p.terms[t] = held
	return held, true
}
