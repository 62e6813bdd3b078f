package negotiate_test

import (
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
