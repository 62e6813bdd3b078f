package negotiate_test

import (
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/Masterminds/semver/v3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

func TestVersionOrder(t *testing.T) {
	for _, ordered := range []string{
		"0.9 v1 1.9 1.10 2.0-alpha 2.0-beta.2 2.0-Beta.10 2.0.0 24.04",
		"2023-12-31 2024-02-29 2024-06-01-preview 2024-06-01",
	} {
		texts := strings.Fields(ordered)
		versions := mustNew(t, negotiate.Config{Versions: append(texts[2:], texts[1], texts[0])}).Versions()
		assert.Equal(t, "["+ordered+"]", fmt.Sprint(versions))
		encoded, err := json.Marshal(versions)
		require.NoError(t, err)
		assert.Equal(t, `["`+strings.Join(strings.Fields(ordered), `","`)+`"]`, string(encoded))
		assert.Equal(t, -1, versions[0].Compare(versions[1]))
		assert.Equal(t, 1, versions[0].Compare(negotiate.Version{}))
	}
}

func TestLookup(t *testing.T) {
	n := mustNew(t, negotiate.Config{Versions: []string{"v1", "2.0-beta"}})
	for text, want := range map[string]string{
		"1": "v1", "V1.0.0": "v1", "2-BETA": "2.0-beta",
		"2": "", "1.": "", "1.0.0.0": "", "1+json": "", "vv1": "", "latest": "", "１": "", "18446744073709551617": "",
	} {
		v, ok := n.Lookup(text)
		assert.Equal(t, want, v.String(), text)
		assert.Equal(t, want != "", ok, text)
		assert.Equal(t, want == "", v.IsZero(), text)
	}
}

// FuzzVersion holds the parser against semver: whatever text gets a version, semver
// must read as that version, as a later one, or as a range that holds it.
func FuzzVersion(f *testing.F) {
	numbers := negotiate.Config{Versions: []string{"0.0.1", "0.1", "1", "1.1.1", "2.0-beta", "2"}, Sources: sources(negotiate.Header("X-Version"))}
	exact := mustNew(f, numbers)
	numbers.RoundDown, numbers.ClientRanges = true, true
	loose := mustNew(f, numbers)
	dates := mustNew(f, negotiate.Config{Versions: []string{"2024-02-29", "2024-06-01-preview"}, Sources: numbers.Sources, RoundDown: true})
	for _, seed := range []string{"v1.0", "2.0-BETA", "^0.0.1", "~1.1", "1.x", "2024-06-01-preview", "2025-02-29"} {
		f.Add(seed)
	}
	date := regexp.MustCompile(`^v?(\d{4}-\d\d-\d\d)`)

	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, `,"'`) || strings.TrimSpace(text) != text || strings.EqualFold(text, "latest") {
			t.Skip("a list or an alias")
		}
		served := func(n *negotiate.Negotiator) string {
			r := request("")
			r.Header.Set("X-Version", text)
			result, _ := n.Negotiate(httptest.NewRecorder(), r)
			return strings.ToLower(result.Version().String())
		}
		lower := strings.ToLower(text)
		asked, notVersion := semver.NewVersion(lower)
		if got := served(exact); got != "" {
			require.NoError(t, notVersion)
			require.True(t, asked.Equal(semver.MustParse(got)))
		}
		if got := served(loose); got != "" && notVersion == nil {
			require.False(t, asked.LessThan(semver.MustParse(got)))
		} else if got != "" {
			constraint, err := semver.NewConstraint(lower)
			require.NoError(t, err)
			// semver takes "^*" for 0.0.0 alone, against its own documentation.
			require.True(t, constraint.Check(semver.MustParse(got)) || strings.Trim(lower, "^x*.") == "")
		}
		if got := served(dates); got != "" {
			require.Regexp(t, date, lower)
			require.GreaterOrEqual(t, date.FindStringSubmatch(lower)[1], date.FindString(got))
		}
	})
}
