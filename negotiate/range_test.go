package negotiate_test

import (
	"fmt"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/Masterminds/semver/v3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
	"github.com/apiver/apiver/negotiate"
)

const notARange = "not a range"

// held lists the versions in a range, found by deprecating it.
func held(t require.TestingT, versions []string, text string) string {
	n, err := negotiate.New(negotiate.Config{
		Versions: versions, Sources: sources(negotiate.Header("X-Version")), AllowUnusedRanges: true,
		Deprecations: []negotiate.Deprecation{{Versions: text, Sunset: day(1)}},
	})
	if err != nil {
		require.ErrorContains(t, err, "is not a range")
		return notARange
	}
	return strings.Join(slices.DeleteFunc(slices.Clone(versions), func(v string) bool {
		result, err := n.Negotiate(httptest.NewRecorder(), request("X-Version: "+v))
		require.NoError(t, err)
		return !result.IsDeprecated()
	}), " ")
}

func TestRanges(t *testing.T) {
	for versions, ranges := range map[string]map[string]string{
		"1.0 1.6 1.6.4 1.7 2.0-alpha 2.0-beta 2.0 3": {
			"1":                  "1.0 1.6 1.6.4 1.7",
			"1.6.0":              "1.6",
			"<=1.6":              "1.0 1.6 1.6.4",
			">1.6 <2":            "1.7",
			"V1.0-v1.6":          "1.0 1.6 1.6.4",
			"[ 1.6 - 1.7 ]":      "1.6 1.6.4 1.7",
			"[-1.0] || [3-]":     "1.0 3",
			"[1.7]":              "1.7",
			"1.0 - 1.7, !1.6":    "1.0 1.7",
			"! 1 !=3":            "2.0-alpha 2.0-beta 2.0",
			" 2+ ":               "2.0-alpha 2.0-beta 2.0 3",
			"2.0-BETA":           "2.0-beta",
			"2.0-beta+":          "2.0-beta 2.0 3",
			"[2.0-beta-]":        "2.0-beta 2.0 3",
			"[1.7-2.0-alpha]":    "1.7 2.0-alpha",
			"<2 || 2.0-beta":     "1.0 1.6 1.6.4 1.7 2.0-beta",
			">=1.7 !2.0-beta <3": "1.7 2.0-alpha 2.0",
			"*":                  "1.0 1.6 1.6.4 1.7 2.0-alpha 2.0-beta 2.0 3",
			"":                   notARange,
			"1 ||":               notARange,
			"1,":                 notARange,
			"1.7-":               notARange,
			"[-]":                notARange,
			"[1.0,2.0)":          notARange,
			"1.1+json":           notARange,
			"1+ || 3":            notARange,
			">=1+":               notARange,
			"1.x.1":              notARange,
			">=2024-01-15":       notARange,
			"latest":             notARange,
		},
		"2023-12-31 2024-01-15 2024-06-01-preview 2024-06-01 2024-06-02": {
			"2024-01-15":              "2024-01-15",
			"<2024-06-01":             "2023-12-31 2024-01-15",
			">2024-06-01":             "2024-06-02",
			"2024-01-01 - 2024-06-01": "2024-01-15 2024-06-01-preview 2024-06-01",
			"[2023-12-31-2024-01-15]": "2023-12-31 2024-01-15",
			"2023-12-31-2024-01-15":   "2023-12-31 2024-01-15",
			"[2024-06-02-]":           "2024-06-02",
			"[2024-06-02]":            "2024-06-02",
			"2024-06+":                "2024-06-01-preview 2024-06-01 2024-06-02",
			"2024+":                   "2024-01-15 2024-06-01-preview 2024-06-01 2024-06-02",
			"2024-06-01-preview":      "2024-06-01-preview",
			"2024 !2024-06":           "2024-01-15",
			"2024-02-30":              notARange,
			">=1":                     notARange,
		},
	} {
		for text, want := range ranges {
			assert.Equal(t, want, held(t, strings.Fields(versions), text), text)
		}
	}
}

func releases() []string {
	return strings.Fields("0.0.0 0.0.1 0.1.0 0.1.1 0.2.0 1.0.0 1.0.2 1.1.0 1.2.1 2.0.0 2.2.2 3.0.0")
}

// bySemver lists the releases that semver finds in a range.
func bySemver(text string) ([]string, error) {
	constraint, err := semver.NewConstraint(text)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(releases(), func(v string) bool { return !constraint.Check(semver.MustParse(v)) }), nil
}

func TestRangesMeanWhatSemverMeans(t *testing.T) {
	const series = `[0-3](\.[0-2](\.[0-2x])?|\.x)?`
	term := fmt.Sprintf(`((|=|!=|>|<|>=|=>|<=|=<|~|~>|\^)%s|%[1]s - %[1]s)`, series)
	ranges := rapid.StringMatching(fmt.Sprintf(`%s(, %[1]s)?( \|\| %[1]s)?`, term))
	seeded.Check(t, 500, func(t *rapid.T) {
		text := ranges.Draw(t, "range")
		want, err := bySemver(text)
		if err != nil {
			t.Skip("semver trips over some spans in a list")
		}
		require.Equal(t, strings.Join(want, " "), held(t, releases(), text))
	})
}

func TestClientRangesMeanWhatSemverMeans(t *testing.T) {
	n := mustNew(t, negotiate.Config{Versions: releases(), ClientRanges: true})
	ranges := rapid.StringMatching(`[~^][0-3](\.[0-2](\.[0-2x])?|\.x)?|[0-3](\.[0-2])?\.[x*]|\*`).
		Filter(func(text string) bool { return text != "~0.0.0" }) // which semver takes for "*"
	seeded.Check(t, 500, func(t *rapid.T) {
		text := ranges.Draw(t, "range")
		inRange, err := bySemver(text)
		require.NoError(t, err)
		want := unsupported
		if len(inRange) > 0 {
			want = inRange[len(inRange)-1]
		}
		require.Equal(t, want, outcome(n, request("X-Version: "+text)))
	})
}

func FuzzRange(f *testing.F) {
	for _, seed := range []string{">=1.2 <2 || ^0.1", "[1.0-2.0-beta]", "1.0 - 1.6, !1.1", "1.1+", "[2024-01-15-]"} {
		f.Add(seed)
	}
	semverAlone := regexp.MustCompile(`^(?:[^-+\[!]|!=| - )*$`)
	f.Fuzz(func(t *testing.T, text string) {
		held(t, []string{"2024-01-15", "2024-06-01-preview"}, text)
		got := held(t, releases(), text)
		if want, err := bySemver(text); err == nil && got != notARange && semverAlone.MatchString(text) {
			require.Equal(t, strings.Join(want, " "), got)
		}
	})
}

func TestRange(t *testing.T) {
	n := negotiate.MustNew(complete(negotiate.Config{Versions: []string{"1", "2-beta", "2", "3"}}))
	since2 := n.MustRange("2+")
	for i, v := range n.Versions() {
		assert.Equal(t, i > 0, since2.Contains(v), v)
		assert.False(t, negotiate.Range{}.Contains(v))
	}
	assert.False(t, n.MustRange("*").Contains(negotiate.Version{}))
	newest := n.Versions()[3]
	assert.Zero(t, testing.AllocsPerRun(10, func() { since2.Contains(newest) }))
	assert.Panics(t, func() { since2.Contains(mustNew(t, negotiate.Config{}).Versions()[0]) })

	_, err := n.Range("4+")
	assert.ErrorContains(t, err, "holds none")
	assert.Panics(t, func() { n.MustRange("soon") })
	assert.Panics(t, func() { negotiate.MustNew(negotiate.Config{}) })
}
