package adaptertest

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Fuzz sends an adapter whole requests. None may cause a panic or a 5xx, or get a
// version that it did not ask for. Each input also picks a slip for [checkSlip].
//
// The versions share no digits, so what a request may get can be told from its
// text without the parser under test.
func Fuzz(f *testing.F, newApp func() App) {
	app, config := newApp(), slipConfig()
	api, _ := app.Mount(negotiator(f, config), "/api")
	for _, v := range config.Versions {
		api.Version(v).Any("/users/:id", named(v))
	}
	api.Version("22").Add(get, "/users/me", named("22.2"))
	api.Version("11").Add(post, "/files/*", named("11"))
	api.Version("33").Add(get, `/:kind/:id\:go`, named("33-beta"))

	f.Add("GET", "/api/users/7", "application/vnd.acme.app-22.2+json;q=0.5, */*", "", "", uint32(0))
	f.Add("POST", "/api/v11/files/a%2Fb?v=11", `application/json;v="11"`, "application/vnd.acme.app-11+json", "v11.0", uint32(0))
	f.Add("GET", "/api/files/x:go?V=33-BETA", "*/*;v=11;q=0", "", `"33-beta", 33.0-beta`, uint32(0))
	f.Add("OPTIONS", "/api/latest/users/me", "", "", "latest", uint32(0))
	plainAccept := regexp.MustCompile(`^application/vnd\.acme\.app-(\d+(?:\.\d)?(?:-beta)?)\+json(?:,|$)`)

	f.Fuzz(func(t *testing.T, method, target, acceptLine, contentType, header string, slip uint32) {
		checkSlip(t, app, uint(slip&1), uint(slip>>1&0xff), uint(slip>>9))

		address, err := url.ParseRequestURI(target)
		if err != nil {
			t.Skip("net/http would refuse the request")
		}
		r := &http.Request{Method: method, URL: address, Body: http.NoBody, Header: http.Header{
			"Accept": {acceptLine}, "Content-Type": {contentType}, "X-Api-Version": {header},
		}}
		w := httptest.NewRecorder()
		app.ServeHTTP(w, r)
		require.Less(t, w.Code, http.StatusInternalServerError, w.Body.String())
		require.Less(t, w.Body.Len(), 1024+6*len(target), "client text must be cut short")
		if w.Code != http.StatusOK {
			require.Empty(t, w.Header().Get("Api-Version"))
			return
		}

		served := w.Header().Get("Api-Version")
		require.Contains(t, w.Body.String(), `"handler":"`+served+`","version":"`+served+`"`)
		isNamedIn := func(texts ...string) bool {
			text := strings.ToLower(strings.ReplaceAll(strings.Join(texts, " "), `\`, ""))
			return strings.Contains(text, served[:2]) || served == "22.2" && strings.Contains(text, "latest")
		}
		if served != "11" {
			require.True(t, isNamedIn(address.Path, unescapeAll(address.RawQuery), acceptLine, contentType, header), "not asked for")
		}
		// Whatever else it sent, a client that plainly asked gets what it asked for.
		for _, demand := range append(address.Query()["v"], header) {
			if strings.ContainsFunc(demand, func(c rune) bool { return '0' <= c && c <= 'z' }) {
				require.True(t, isNamedIn(demand), "%q was passed over", demand)
			}
		}
		if plainAccept.MatchString(acceptLine) {
			require.True(t, isNamedIn(acceptLine), "Accept was passed over")
		}
	})
}

var escape = regexp.MustCompile(`%[[:xdigit:]]{2}`)

// unescapeAll decodes the sound escapes of a query that may have broken ones too.
func unescapeAll(query string) string {
	return escape.ReplaceAllStringFunc(query, func(text string) string {
		plain, _ := url.QueryUnescape(text)
		return plain
	})
}
