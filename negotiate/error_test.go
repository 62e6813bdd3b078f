package negotiate_test

import (
	"encoding/json"
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
	"github.com/apiver/apiver/negotiate"
)

func refusal(t *testing.T, n *negotiate.Negotiator, text string) *negotiate.Error {
	t.Helper()
	_, err := n.Negotiate(httptest.NewRecorder(), request(text))
	var refused *negotiate.Error
	require.ErrorAs(t, err, &refused, text)
	return refused
}

func TestDetailNamesTheSourceAndWhatToSend(t *testing.T) {
	n := mustNew(t, negotiate.Config{
		Versions:     []string{"1", "v2", "3-beta"},
		Sources:      sources(negotiate.MediaType("application/vnd.acme-v{version}+json"), negotiate.Query("v"), negotiate.Path("v{version}")),
		Deprecations: []negotiate.Deprecation{{Versions: "1", Sunset: day(1), Retire: true}}, Now: func() time.Time { return day(2) },
	})
	const advice = " Send a supported version, such as "
	for text, want := range map[string]string{
		"":                           "The request names no version." + advice + "Accept: application/vnd.acme-v2+json or ?v=v2 or /v2 in the path.",
		"GET /?v=x":                  `The v query parameter names "x", which is not a version.` + advice + "?v=v2.",
		"POST / | Content-Type: @v9": `The Content-Type header names "9", which this API does not have.` + advice + "Content-Type: application/vnd.acme-v2+json.",
		"GET /v2?v=1":                `The v query parameter names "1" but the path names "2". Name one version only.`,
		"GET /v2 | Accept: @v2;q=0":  `The path names "2" but the Accept header refuses "2". Name one version only.`,
		"GET /v1.0":                  `The path names "1.0", and version 1 was retired at 2026-01-01T00:00:00Z. Move to one of: v2, 3-beta.`,
	} {
		assert.Equal(t, want, refusal(t, n, text).Detail)
	}
	assert.Equal(t, "1", refusal(t, n, "GET /v1.0").Version)
	assert.Empty(t, refusal(t, n, "GET /v9").Version)
}

func TestClientTextIsCutAndEscaped(t *testing.T) {
	refused := refusal(t, mustNew(t, negotiate.Config{}), "GET /?v=%3Cb%3E%0D%0A%22%FF"+strings.Repeat("a", 1<<20))
	assert.Contains(t, refused.Detail, `"\x3cb\x3e\x0d\x0a\x22\xff`+strings.Repeat("a", 25)+`..."`)
	assert.Less(t, len(refused.Error()), 200)
}

func TestDetailOfTheDefaultAndOfDeprecatedVersions(t *testing.T) {
	config := negotiate.Config{Default: "1", Sources: sources(negotiate.Query("v")), Now: func() time.Time { return day(2) }, Deprecations: []negotiate.Deprecation{
		{Versions: "1", Sunset: day(1), Retire: true}, {Versions: "3", Since: day(1)},
	}}
	n := mustNew(t, config)
	assert.Equal(t, "The request names no version and so gets version 1, which was retired at 2026-01-01T00:00:00Z. Move to one of: 2, 3 (deprecated).", refusal(t, n, "").Detail)
	assert.Contains(t, refusal(t, n, "GET /?v=9").Detail, "such as ?v=2.")
	config.Versions = []string{"1", "3"}
	assert.Contains(t, refusal(t, mustNew(t, config), "GET /?v=9").Detail, "such as ?v=3. That version is deprecated.")
}

func TestProblemDocumentIsWhatEncodingJSONWrites(t *testing.T) {
	seeded.Check(t, 300, func(t *rapid.T) {
		detail := rapid.OneOf(rapid.String(), rapid.StringMatching(`[ -~]*`)).Draw(t, "detail")
		got, err := (&negotiate.Error{Status: 400, Code: "c", Detail: detail, Supported: []string{"1", detail}}).MarshalJSON()
		require.NoError(t, err)
		quoted, err := json.Marshal(detail)
		require.NoError(t, err)
		require.Equal(t, fmt.Sprintf(`{"type":"about:blank","title":"Bad Request","status":400,"detail":%s,"code":"c","supported":["1",%[1]s]}`, quoted), string(got))
	})
}
