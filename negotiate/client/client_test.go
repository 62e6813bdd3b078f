package client_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/client"
)

const vendorJSON = "application/vnd.acme.v{version}+json"

// inProcess sends requests to a handler, with no network between.
type inProcess http.HandlerFunc

func (h inProcess) RoundTrip(r *http.Request) (*http.Response, error) {
	w := httptest.NewRecorder()
	h(w, r)
	res := w.Result()
	res.Request = r
	return res, nil
}

func serverOf(config negotiate.Config) inProcess {
	return negotiate.MustNew(config).Middleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, negotiate.FromContext(r.Context()).Version().String())
	})).ServeHTTP
}

// get returns the body of the answer.
func get(t *testing.T, config client.Config, target string, header http.Header) (string, error) {
	t.Helper()
	transport, err := client.NewTransport(config)
	require.NoError(t, err)
	return getWith(t, transport, target, header)
}

func getWith(t *testing.T, transport http.RoundTripper, target string, header http.Header) (string, error) {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, target, nil)
	require.NoError(t, err)
	r.Header = header.Clone()
	res, err := (&http.Client{Transport: transport}).Do(r)
	assert.Equal(t, target, r.URL.String(), "the caller's request")
	assert.Equal(t, header, r.Header, "the caller's request")
	if err != nil {
		return "", err
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	return string(body), err
}

func TestEachSourceGetsItsVersion(t *testing.T) {
	for _, source := range []negotiate.Source{
		negotiate.Header("V"), negotiate.Query("v"), negotiate.Path("v{version}"), negotiate.MediaType(vendorJSON), negotiate.MediaType("application/json; v={version}"),
	} {
		server := serverOf(negotiate.Config{
			Versions: []string{"1", "2.0", "2.1", "3"}, Spellings: map[string]string{"3": "3.oak"}, Aliases: map[string]string{"old": "1"},
			Default: "1", ClientRanges: true, Sources: []negotiate.Source{source}, VersionHeader: "Acme-Version",
		})
		for asked, want := range map[string]string{"v2": "2.0", "3.OAK": "3.oak", "latest": "3.oak", "old": "1", "2.x": "2.1"} {
			for _, accept := range []string{"", "*/*", "application/json", "text/csv"} {
				got, err := get(t, client.Config{Source: source, Version: asked, VersionHeader: "Acme-Version", Transport: server}, "http://a.test/x?v=1", http.Header{"Accept": {accept}})
				require.NoError(t, err)
				assert.Equal(t, want, got, "%s with %q", asked, accept)
			}
		}
	}
}

func TestWhatIsSent(t *testing.T) {
	const ours = "application/vnd.acme.v2+json"
	echo := inProcess(func(w http.ResponseWriter, r *http.Request) {
		sent := r.URL.RequestURI() + "|" + r.Header.Get("Accept") + "|" + r.Header.Get("Content-Type")
		_, _ = io.WriteString(w, strings.Trim(sent, "|")) //nolint:gosec // only this test reads it
	})
	inPath, inType := negotiate.Path("v{version}"), negotiate.MediaType(vendorJSON)
	for _, test := range []struct {
		source                      negotiate.Source
		target, accept, label, want string
	}{
		{source: negotiate.Query("v"), target: "/x?b=%20&V=1&a", want: "/x?b=%20&a&v=2"},
		{source: inPath, target: "/api/a%2Fb", want: "/api/v2/a%2Fb"},
		{source: inPath, target: "/api/v1/x", want: "/api/v2/x"},
		{source: inPath, target: "/api/videos", want: "/api/v2/videos"},
		{source: inPath, target: "/api", want: "/api/v2"},
		{source: inPath, target: "/apiary", want: "/apiary"},
		{source: negotiate.Path("{version}"), target: "/api/7", want: "/api/2/7"},
		{source: negotiate.Path("{version}"), target: "/api/2.0/7", want: "/api/2/7"},
		{inType, "/", "application/json;q=0.5, text/csv", "application/json; charset=utf-8", "/|" + ours + "; q=0.5, text/csv|" + ours + "; charset=utf-8"},
		{inType, "/", "application/vnd.acme.v1+json", "application/merge-patch+json", "/|" + ours + "|application/merge-patch+json"},
		{inType, "/", "application/pdf", "multipart/form-data; boundary=X", "/|application/pdf, " + ours + "; q=0.001|multipart/form-data; boundary=X"},
	} {
		config := client.Config{Source: test.source, Version: "2", BasePath: "/api/", Transport: echo}
		got, err := get(t, config, "http://a.test"+test.target, http.Header{"Accept": {test.accept}, "Content-Type": {test.label}})
		require.NoError(t, err)
		assert.Equal(t, test.want, got)
	}
}

func TestAnotherVersionIsAnError(t *testing.T) {
	for _, test := range []struct {
		config       client.Config
		served       string
		isAcceptable bool
	}{
		{client.Config{Version: "2"}, "v2.0", true},
		{client.Config{Version: "2"}, "", true},
		{client.Config{Version: "2"}, "1", false},
		{client.Config{Version: "2"}, "2-beta", false},
		{client.Config{Version: "2", RoundDown: true}, "1", true},
		{client.Config{Version: "2", RoundDown: true}, "3", false},
		{client.Config{Version: "^2.1"}, "2.4", true},
		{client.Config{Version: "2.x"}, "1.0", false},
		{client.Config{Version: "compute 2.10"}, "compute 2.1", false},
		{client.Config{Version: "unstable"}, "1", true},
		{client.Config{Version: "unstable", IsSpelling: true}, "1", false},
	} {
		for _, name := range []string{"Api-Version", "V"} {
			test.config.Source = negotiate.Header("V")
			test.config.Transport = inProcess(func(w http.ResponseWriter, _ *http.Request) { w.Header().Set(name, test.served) })
			_, err := get(t, test.config, "http://a.test/", http.Header{})
			if test.isAcceptable {
				assert.NoError(t, err)
				continue
			}
			var wrong *client.VersionError
			require.ErrorAs(t, err, &wrong, test.served)
			assert.Equal(t, client.VersionError{Asked: test.config.Version, Served: test.served}, *wrong)
		}
	}
}

func TestRedirects(t *testing.T) {
	for _, source := range []negotiate.Source{negotiate.Header("V"), negotiate.Query("v"), negotiate.Path("v{version}"), negotiate.MediaType(vendorJSON)} {
		var named []bool
		server := inProcess(func(w http.ResponseWriter, r *http.Request) {
			named = append(named, strings.Contains(r.URL.String()+r.Header.Get("V")+r.Header.Get("Accept")+r.Referer(), "77"))
			if next := []string{"/same", "http://b.test/other", "/further", ""}[len(named)-1]; next != "" {
				http.Redirect(w, r, next, http.StatusFound)
			}
		})
		_, err := get(t, client.Config{Source: source, Version: "77", Transport: server}, "http://a.test/", http.Header{})
		require.NoError(t, err)
		assert.Equal(t, []bool{true, true, false, false}, named)
	}
}

func TestEachNoticeIsReportedOnce(t *testing.T) {
	since, sunset := time.Unix(1e9, 0).UTC(), time.Unix(4e9, 0).UTC()
	var notices []client.Notice
	config := client.Config{Source: negotiate.Header("V"), Version: "1", OnNotice: func(_ *http.Request, n client.Notice) { notices = append(notices, n) }}
	config.Transport = serverOf(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{config.Source}, Deprecations: []negotiate.Deprecation{
		{Versions: "1", Since: since, Sunset: sunset, Link: "/guide?a=1,2", SunsetLink: "https://docs.test/policy"},
	}})
	callOften := func() {
		transport, err := client.NewTransport(config)
		require.NoError(t, err)
		for i := range 300 {
			_, err = getWith(t, transport, "http://a.test/people/"+strconv.Itoa(i), http.Header{})
			require.NoError(t, err)
		}
	}
	callOften()
	assert.Equal(t, []client.Notice{{Version: "1", Since: since, Sunset: sunset, Link: "http://a.test/guide?a=1,2", SunsetLink: "https://docs.test/policy"}}, notices)

	notices = nil
	config.Transport = inProcess(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Link", `</next>; rel="next"; title="a, <b>; rel=sunset", <`+r.URL.Path+`>; REL=Sunset`)
	})
	callOften()
	assert.Len(t, notices, 256)
	assert.Equal(t, "http://a.test/people/0", notices[0].SunsetLink)
}

func TestRefusal(t *testing.T) {
	source := negotiate.Header("V")
	transport, err := client.NewTransport(client.Config{Source: source, Version: "9", Transport: serverOf(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{source}})})
	require.NoError(t, err)
	res, err := transport.RoundTrip(httptest.NewRequest(http.MethodGet, "/", nil))
	require.NoError(t, err)
	defer res.Body.Close()
	refused, ok := client.Refusal(res)
	require.True(t, ok)
	assert.Equal(t, negotiate.Error{Status: 400, Code: negotiate.CodeUnsupportedVersion, Detail: refused.Detail, Supported: []string{"1", "2"}}, *refused)
	body, err := io.ReadAll(res.Body)
	require.NoError(t, err)
	assert.Contains(t, string(body), `"code":"unsupported_version"`)

	res.Body = io.NopCloser(strings.NewReader(`{"code":"out_of_stock"}`))
	_, ok = client.Refusal(res)
	assert.False(t, ok)
}

func TestMistakes(t *testing.T) {
	header := negotiate.Header("V")
	for want, config := range map[string]client.Config{
		"Source: it is empty": {Version: "1"},
		"only reads":          {Source: negotiate.Custom("c", nil, func(*http.Request) (string, error) { return "", nil }), Version: "1"},
		"cannot be sent":      {Source: header, Version: "1\r\n"},
		"cannot carry":        {Source: negotiate.MediaType(vendorJSON), Version: "compute 2"},
		"VersionHeader":       {Source: header, Version: "1", VersionHeader: "a b"},
		"BasePath":            {Source: header, Version: "1", BasePath: "api"},
	} {
		_, err := client.NewTransport(config)
		assert.ErrorContains(t, err, want)
	}
}
