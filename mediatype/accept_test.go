package mediatype_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/mediatype"
)

const chrome = "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7"

// scan lists entries as "type/subtype@q", and broken ones as "!".
func scan(lines ...string) string {
	var entries []string
	for entry, err := range mediatype.ParseAccept(lines...) {
		if err != nil {
			entries = append(entries, "!")
		} else {
			entries = append(entries, fmt.Sprintf("%s/%s@%g", entry.Type(), entry.Subtype(), entry.Q))
		}
	}
	return strings.Join(entries, " ")
}

func TestParseAccept(t *testing.T) {
	for header, want := range map[string]string{
		"":                                   "",
		" , ,A/B;,,":                         "a/b@1",
		"*; q=.2, a/*;Q=0.125":               "*/*@0.2 a/*@0.125",
		`a/b ; q = 0 , c/d;q="1.000"`:        "a/b@0 c/d@1",
		"a/b;q=0.0001, c/d;q=0;q=1":          "a/b@0.0001 c/d@0",
		"a/b;q=2, a/b;q=-1, a/b;q=1.001":     "! ! !",
		"a/b;q=, a/b;q=., a/b;q=NaN, c/d":    "! ! ! c/d@1",
		"a;, json, */b, c/d":                 "! ! ! c/d@1",
		`a/b;x="1, c/d", e/f`:                "a/b@1 e/f@1",
		`broken;x="1, c/d", e/f`:             "! e/f@1",
		`a/b;x="open, c/d`:                   "! c/d@1",
		`a/b;x="open, c/d, e/f;y="1"`:        "! c/d@1 e/f@1",
		`a/b"c, d/e, "f/g", h/i;x="\"", j/k`: "! d/e@1 ! h/i@1 j/k@1",
	} {
		assert.Equal(t, want, scan(header), header)
	}
	assert.Equal(t, "! c/d@1", scan(`a/b;x="open`, `c/d;y="1"`), "each line stands alone")
}

func TestScanningDoesNotAllocate(t *testing.T) {
	vendor, parameter := mustTemplate(t, "application/vnd.acme-{version}+json"), mustTemplate(t, "application/json; v={version}")
	matches := 0
	assert.Zero(t, testing.AllocsPerRun(1, func() {
		matches = 0
		for entry, err := range mediatype.ParseAccept(chrome, `Application/VND.Acme-2+JSON;q=0.5, application/json; v="3"`) {
			for _, template := range []*mediatype.Template{vendor, parameter} {
				if _, ok := template.Match(entry.MediaType); ok && err == nil {
					matches++
				}
			}
		}
	}))
	assert.Equal(t, 2, matches)
}

func FuzzAccept(f *testing.F) {
	for _, seed := range []string{chrome, `a/b;x="1,\"2";q=.5, *`, `a;x="open, c/d`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, header string) {
		for entry, err := range mediatype.ParseAccept(header) {
			if err != nil {
				continue
			}
			require.True(t, entry.Q >= 0 && entry.Q <= 1, entry.Q)
			again, err := mediatype.Parse(entry.String())
			require.NoError(t, err)
			require.Equal(t, entry.String(), again.String())
		}
		require.True(t, strings.HasSuffix(scan(header+",last/one"), "last/one@1"), "what comes first must not spoil the rest")
	})
}
