package negotiate_test

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

func serve(h http.Handler, text string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, request(text))
	return w
}

// replyWithVersion labels its body as the Reply-As header says.
func replyWithVersion(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", r.Header.Get("Reply-As"))
	_, _ = io.WriteString(w, negotiate.FromContext(r.Context()).Version().String())
}

func TestMiddleware(t *testing.T) {
	h := mustNew(t, negotiate.Config{}).Middleware(http.HandlerFunc(replyWithVersion))
	w := serve(h, "GET /v2/a")
	assert.Equal(t, "2", w.Body.String())
	assert.Equal(t, "Accept, X-Version", w.Header().Get("Vary"))

	w = serve(h, "POST /")
	assert.Equal(t, http.StatusBadRequest, w.Code)
	assert.Equal(t, "application/problem+json", w.Header().Get("Content-Type"))
	assert.Equal(t, "Accept, Content-Type, X-Version", w.Header().Get("Vary"))
	assert.Contains(t, w.Body.String(), `"code":"missing_version","supported":["1","2","3"]`)

	w = serve(h, "OPTIONS / | Origin: https://app.example | Access-Control-Request-Method: PUT")
	assert.Equal(t, http.StatusOK, w.Code)
	assert.Empty(t, w.Body.String())
}

func TestVaryIsOneLine(t *testing.T) {
	n := mustNew(t, negotiate.Config{})
	for theirs, want := range map[string]string{"Origin, accept,": "Origin, accept, X-Version", "*": "*"} {
		for _, text := range []string{"X-Version: 1", "X-Version: 9"} {
			w := httptest.NewRecorder()
			w.Header().Set("Vary", theirs)
			n.Middleware(http.HandlerFunc(replyWithVersion)).ServeHTTP(w, request(text))
			assert.Equal(t, []string{want}, w.Header().Values("Vary"), text)
		}
	}
}

func TestMiddlewareLabelsTheBody(t *testing.T) {
	h := mustNew(t, negotiate.Config{Sources: sources(
		negotiate.MediaType("application/vnd.acme+json; v={version}"), negotiate.MediaType("application/vnd.acme-{version}+xml"),
	)}).Middleware(http.HandlerFunc(replyWithVersion))
	const asJSON, asXML = "Accept: */*;v=2.0 | Reply-As: ", "Accept: application/vnd.acme-2+xml | Reply-As: "
	for text, want := range map[string]string{
		asJSON + "Application/JSON;Charset=utf-8": "application/vnd.acme+json; v=2; charset=utf-8",
		asJSON + "application/vnd.acme+json":      "application/vnd.acme+json; v=2",
		asJSON + "application/geo+json":           "application/geo+json",
		asXML + "text/xml":                        "application/vnd.acme-2+xml",
		asXML + "image/svg+xml":                   "image/svg+xml",
	} {
		assert.Equal(t, want, serve(h, text).Header().Get("Content-Type"), text)
	}
}

func TestMiddlewareHidesACustomSourcesError(t *testing.T) {
	failing := negotiate.Custom("account", nil, func(*http.Request) (string, error) { return "", errors.New("secret") })
	w := serve(mustNew(t, negotiate.Config{Default: "1", Sources: sources(failing)}).Middleware(http.HandlerFunc(replyWithVersion)), "")
	assert.Equal(t, http.StatusInternalServerError, w.Code)
	assert.NotContains(t, w.Body.String(), "secret")
}

func TestResult(t *testing.T) {
	n := mustNew(t, negotiate.Config{Default: "2"})
	for text, want := range map[string][3]string{
		"":                                 {"default", "", ""},
		"GET /v2?v=2":                      {"query", "v", ""},
		"GET /v2":                          {"path", "v{version}", ""},
		"POST / | Content-Type: @2":        {"content-type", vendorJSON, ""},
		"X-Version: v2.0":                  {"header", "X-Version", ""},
		"X-Version: 2 | Accept: @1, @V2.0": {"accept", vendorJSON, "application/vnd.acme-2+json"},
	} {
		result, err := n.Negotiate(httptest.NewRecorder(), request(text))
		require.NoError(t, err)
		assert.Equal(t, "2", result.Version().String())
		assert.Equal(t, want, [3]string{string(result.Origin()), result.SourceName(), result.MediaType()}, text)
	}

	none := negotiate.FromContext(t.Context())
	assert.True(t, none.Version().IsZero())
	assert.Empty(t, string(none.Origin())+none.SourceName()+none.MediaType())
	assert.Empty(t, none.LogValue().Group())
}

func TestCORSHeaders(t *testing.T) {
	read := func(*http.Request) (string, error) { return "", nil }
	allow, expose := mustNew(t, negotiate.Config{DefaultFrom: negotiate.Custom("pin", []string{"cookie", "*", "Authorization"}, read)}).CORSHeaders()
	assert.Equal(t, []string{"Accept", "Content-Type", "X-Version", "Authorization"}, allow)
	assert.Equal(t, []string{"Api-Version", "Api-Supported-Versions", "Api-Deprecated-Versions", "Deprecation", "Sunset", "Link", "Retry-After"}, expose)
}

func TestVersionHeader(t *testing.T) {
	n := mustNew(t, negotiate.Config{VersionHeader: "X-ACME-Version"})
	assert.Equal(t, []string{"2"}, serve(n.Middleware(http.HandlerFunc(replyWithVersion)), "GET /v2").Header().Values("X-Acme-Version"))
	_, expose := n.CORSHeaders()
	assert.Contains(t, expose, "X-ACME-Version")
	assert.NotContains(t, expose, "Api-Version")
}

func TestALinkAloneDeprecatesNothing(t *testing.T) {
	n := mustNew(t, negotiate.Config{Deprecations: []negotiate.Deprecation{{Versions: "1", SunsetLink: "../policy"}}})
	w := httptest.NewRecorder()
	result, err := n.Negotiate(w, request("GET /v1"))
	require.NoError(t, err)
	assert.False(t, result.IsDeprecated())
	assert.Equal(t, `<../policy>; rel="sunset"`, w.Header().Get("Link"))
}
