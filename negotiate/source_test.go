package negotiate_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

const (
	malformed   = "400 malformed_version"
	unsupported = "400 unsupported_version"
	conflicting = "400 conflicting_versions"
	gone        = "410 retired_version"
)

func checkOutcomes(t *testing.T, config negotiate.Config, outcomes map[string]string) {
	t.Helper()
	n := mustNew(t, config)
	for text, want := range outcomes {
		assert.Equal(t, want, outcome(n, request(text)), text)
	}
}

func TestHeaderAndQuery(t *testing.T) {
	checkOutcomes(t, negotiate.Config{Default: "1"}, map[string]string{
		`X-Version: " 2 "`:            "2",
		`X-Version: '2'`:              "2",
		`X-Version: "2", "v2.0",`:     "2",
		`X-Version: "2, 2.0"`:         "2",
		`X-Version: ""`:               "1",
		`X-Version: "2`:               malformed,
		"X-Version: 2 3":              malformed,
		"X-Version: 2, x":             malformed,
		"X-Version: 2 | X-Version: 3": conflicting,
		"GET /?%56=%222%22":           "2",
		"GET /?v&v=+2+&v=2.0":         "2",
		"GET /?vv=2&x=v=2":            "1",
		"GET /?v=2&V=3":               conflicting,
		"GET /?v=2%":                  malformed,
		"GET /?v=2;x=1":               malformed,
		"GET /?x=%zz&v=2":             "2",
	})
}

func TestAccept(t *testing.T) {
	checkOutcomes(t, negotiate.Config{Default: "1"}, map[string]string{
		"Accept: @2;q=0.5, @3;q=0.9, @1;q=0.9":            "3",
		"Accept: @oops, @2;q=0.1":                         "2",
		"Accept: @3;q=oops, @2;q=0.1":                     "2",
		"Accept: @2, @2.0;q=0":                            "406 unsupported_version",
		"Accept: @2;q=0":                                  "1",
		"Accept: @oops;q=0":                               "1",
		"Accept: application/vnd.acme-2+xml;q=0, @2":      "2",
		"Accept: application/json;v=2;q=0, @2, @3;q=0.1":  "3",
		"Accept: application/json;v=2;v=3":                "406 malformed_version",
		"Accept: @2;q=0 | X-Version: 2":                   conflicting,
		"Accept: @1;q=0 | X-Version: 2":                   "2",
		"Accept: @9, @1 | X-Version: 2":                   conflicting,
		"Accept: @9 | X-Version: 2":                       "406 unsupported_version",
		"GET /v3/a | Accept: @2, @3;q=0.1 | X-Version: 3": "3",
	})
}

func TestTemplatesThatOverlap(t *testing.T) {
	checkOutcomes(t, negotiate.Config{Sources: sources(negotiate.MediaType(vendorJSON), negotiate.MediaType("application/vnd.acme-admin-{version}+json"))}, map[string]string{
		"Accept: @admin-2":                "2",
		"POST / | Content-Type: @admin-2": "2",
		"POST / | Content-Type: @admin-x": "415 malformed_version",
	})
}

func TestAcceptLimits(t *testing.T) {
	const tooLarge = "431 header_too_large"
	sized := func(size int) string { return "Accept: a/" + strings.Repeat("b", size-2) }
	checkOutcomes(t, negotiate.Config{Default: "1"}, map[string]string{
		sized(8192):                       "1",
		sized(8193):                       tooLarge,
		sized(4096) + " | " + sized(4097): tooLarge,
		"Accept: @2" + strings.Repeat(",a/b", 127):         "2",
		"Accept: @2" + strings.Repeat(",a", 128):           tooLarge,
		"Accept: @2" + strings.Repeat(",", 500):            "2",
		"Accept: @2" + strings.Repeat(" | Accept: a", 128): tooLarge,
		`Accept: @2;x="` + strings.Repeat("a,", 500) + `"`: "2",
		"X-Version: " + strings.Repeat("0", 63) + "2":      "2",
		"X-Version: " + strings.Repeat("0", 64) + "2":      malformed,
	})
	checkOutcomes(t, negotiate.Config{Sources: sources(negotiate.Query("v"))}, map[string]string{"GET /?v=2 | " + sized(9000): "2"})
}

func TestContentType(t *testing.T) {
	checkOutcomes(t, negotiate.Config{Default: "1"}, map[string]string{
		"DELETE / | Content-Type: application/json; v=2":   "2",
		"HEAD / | Content-Type: @2":                        "1",
		"POST / | Content-Type: */*;v=2":                   "1",
		"POST / | Content-Type: oops":                      "1",
		`POST / | Content-Type: application/json; x="open`: "1",
		`POST / | Content-Type: @2; charset="utf-8`:        "415 malformed_version",
		`POST / | Content-Type: application/json; v="2`:    "415 malformed_version",
		"POST / | Content-Type: @2 | Content-Type: @3":     conflicting,
		"POST / | Content-Type: @2 | Accept: @3, @2":       "2",
	})
}

func TestFirstSourceWins(t *testing.T) {
	checkOutcomes(t, negotiate.Config{FirstSourceWins: true, Sources: sources(
		negotiate.Query("v"), negotiate.MediaType(vendorJSON), negotiate.Header("X-Version"), negotiate.MediaType("application/json; v={version}"),
	)}, map[string]string{
		"GET /?v=1 | Accept: @2, @1;q=0 | X-Version: oops": "1",
		"GET /?v=9 | X-Version: 2":                         unsupported,
		"GET /?v=1&v=2":                                    conflicting,
		"Accept: @2 | X-Version: 3":                        "2",
		"Accept: @9 | X-Version: 3":                        "406 unsupported_version",
		"Accept: application/json;v=2 | X-Version: 3":      "3",
		"Accept: application/json;v=2":                     "2",
		"POST / | Content-Type: @1 | Accept: @2":           conflicting,
	})
}

func TestRoundDown(t *testing.T) {
	checkOutcomes(t, negotiate.Config{Versions: []string{"1.0", "1.5", "2.0-beta", "3.0"}, Default: "1.5", RoundDown: true}, map[string]string{
		"X-Version: 2.5":        "1.5",
		"X-Version: 2.0-beta":   "2.0-beta",
		"X-Version: 3.0-rc":     "1.5",
		"X-Version: 0.9":        unsupported,
		"X-Version: 2024-01-15": malformed,
		"X-Version: 2024-1-15":  malformed,
		"Accept: @1.7;q=0":      "1.5",
	})
}

func TestClientRanges(t *testing.T) {
	checkOutcomes(t, negotiate.Config{
		Versions: []string{"1.0", "1.1", "1.2", "2.0-beta", "2.0", "3.0-beta"}, ClientRanges: true,
		Deprecations: []negotiate.Deprecation{{Versions: "1.2", Sunset: day(1), Retire: true}}, Now: func() time.Time { return day(2) },
	}, map[string]string{
		"X-Version: *":                   "2.0",
		"X-Version: v1.X":                "1.1",
		"X-Version: ~1.2":                gone,
		"X-Version: 3.x":                 unsupported,
		"X-Version: 1.x, 1.0":            "1.0",
		"X-Version: 1.x, 2.x":            conflicting,
		"X-Version: 2.x, 2.0-beta":       conflicting,
		"X-Version: >=1":                 malformed,
		"X-Version: 1.x.1":               malformed,
		"Accept: @*, @2.x;q=0, @1.1;q=0": "1.0",
	})
}

func TestLatestFollowsRetirement(t *testing.T) {
	now := day(1)
	n := mustNew(t, negotiate.Config{
		Versions: negotiate.UpTo(2), Default: "Stable", Aliases: map[string]string{"stable": "latest"}, Now: func() time.Time { return now },
		Deprecations: []negotiate.Deprecation{{Versions: "2", Sunset: day(2), Retire: true}, {Versions: "1", Sunset: day(3), Retire: true}},
	})
	for _, want := range []string{"2", "1", gone} {
		assert.Equal(t, want, outcome(n, request("")), now)
		assert.Equal(t, want, outcome(n, request("X-Version: LATEST")), now)
		now = now.AddDate(0, 0, 1)
	}
}

func TestCustomSourceAndDefaultFrom(t *testing.T) {
	from := func(header string) func(*http.Request) (string, error) {
		return func(r *http.Request) (string, error) { return r.Header.Get(header), nil }
	}
	config := negotiate.Config{
		Default:     "1",
		Sources:     sources(negotiate.Query("v"), negotiate.Custom("version cookie", []string{"Cookie"}, from("Cookie"))),
		DefaultFrom: negotiate.Custom("pinned version", []string{"Authorization", "cookie"}, from("Authorization")),
	}
	checkOutcomes(t, config, map[string]string{
		"":                             "1",
		"Authorization: 2":             "2",
		"Authorization: 9":             unsupported,
		"Authorization: 9 | Cookie: 3": "3",
		"GET /?v=2 | Cookie: 3":        conflicting,
	})
	w := httptest.NewRecorder()
	result, err := mustNew(t, config).Negotiate(w, request("Authorization: 2"))
	require.NoError(t, err)
	assert.Equal(t, negotiate.OriginDefaultFrom, result.Origin())
	assert.Equal(t, "Cookie, Authorization", w.Header().Get("Vary"))
}
