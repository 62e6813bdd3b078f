package adaptertest

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
	"github.com/apiver/apiver/negotiate"
)

// The property behind near misses: a proper request for a version, with one slip in
// it, never gets another version.

// A try is the one part of a request that names its version.
type try struct{ place, text string }

const inQuery = "query"

func slipConfig() negotiate.Config {
	return negotiate.Config{Versions: []string{"11", "22.2", "33-beta"}, Default: "11", Sources: sources(
		negotiate.MediaType(vendorJSON), negotiate.MediaType("application/json; v={version}"),
		negotiate.Header("X-API-Version"), negotiate.Query("v"), negotiate.Path("v{version}"),
	)}
}

func properTries(v string) []try {
	vendor, param := "application/vnd.acme.app-"+v+"+json", "application/json; v="+v
	return []try{
		{"Accept", vendor}, {"Accept", vendor + ";q=0.8"}, {"Accept", "text/html, " + vendor + ", */*;q=0.1"},
		{"Accept", param}, {"Accept", param + "; q=0.8, */*"}, {"Accept", "application/json;charset=utf-8;v=" + v},
		{"Content-Type", vendor}, {"Content-Type", vendor + "; charset=utf-8"}, {"Content-Type", param},
		{inQuery, "v=" + v}, {inQuery, "page=1&v=" + v}, {inQuery, "page=1&v=" + v + "&size=2"},
	}
}

// slipped returns the text with each slip that can be made in it.
func (t try) slipped(v string) (texts []string) {
	replace := func(old string, others ...string) {
		for _, other := range others {
			if strings.Contains(t.text, old) {
				texts = append(texts, strings.Replace(t.text, old, other, 1))
			}
		}
	}
	replace(v, "${VERSION}", "$VERSION", "{version}", "{{version}}", "%s", "<version>", "undefined")
	for _, quote := range []string{`"`, "'", "`", `\"`, "%22"} {
		replace(v, quote+v+quote)
		replace(t.text, quote+t.text+quote)
		if t.place == inQuery {
			replace("v=", quote+"v=", "v"+quote+"=", "v="+quote, quote+"v"+quote+"=")
			continue
		}
		for i := range len(t.text) + 1 {
			texts = append(texts, t.text[:i]+quote+t.text[i:])
		}
	}
	if t.place == inQuery {
		replace("&v", "&amp;v", "&amp;amp;v", ";v", "?v", "&&v", "&+v", "&%20v", "&amp%3Bv", "&#38;v")
		replace("v=", "?v=", "v%3D", "v[]=", "v%5B%5D=", "v==", "v:", "v+=")
		return texts
	}
	replace(v, "")
	replace("+json", " json", "%2Bjson", "+xml", "+csv", "", ".diff", ".json", "+ json", "++json", "+json;q=high", "+json;q=1.5", `+json; x="open`)
	replace("q=0.8", "q=0,8", "q=0, 8", "q=8", "q=-1", "q=", "q=0.8.1", "q=80%", "q= 0 .8")
	replace("application/json", "text/csv", "application/merge-patch+json", "application/vnd.acme.app+json", "application json", "json")
	replace("; v=", ", v=", " v=", ";; v=", "; v:", "; V = ", "%3B%20v%3D")
	replace("application/", "application%2F", "application//", "application /", "", "Accept: application/", "text/")
	return texts
}

// checkSlip makes one slip, picked by numbers, in one way of asking for a version.
func checkSlip(t require.TestingT, app App, version, way, slip uint) {
	v := []string{"22.2", "33-beta"}[version%2]
	tries := properTries(v)
	proper := tries[way%uint(len(tries))]
	texts := proper.slipped(v)
	text := texts[slip%uint(len(texts))]

	r := &http.Request{Method: http.MethodPatch, URL: &url.URL{Path: "/api/users/7"}, Header: http.Header{}, Body: http.NoBody}
	if proper.place == inQuery {
		r.URL.RawQuery = text
	} else {
		r.Header.Set(proper.place, text)
	}
	w := httptest.NewRecorder()
	app.ServeHTTP(w, r)
	if w.Code/100 != 4 {
		require.Equal(t, v, w.Header().Get("Api-Version"), "%s: %s", proper.place, text)
	}
}

func (s suite) slips(t *testing.T) {
	app := s.newApp()
	api, _ := app.Mount(negotiator(t, slipConfig()), "/api")
	api.Any("/users/:id", named("user"))
	seeded.Check(t, 6000, func(t *rapid.T) {
		number := rapid.UintRange(0, 1<<16)
		checkSlip(t, app, number.Draw(t, "version"), number.Draw(t, "way"), number.Draw(t, "slip"))
	})

	t.Run("input too long to read is refused", func(t *testing.T) {
		res := send(app, "POST /api/users/7", "Content-Type: text/csv"+strings.Repeat(";a=b", 3000)+";v=22.2")
		res.refused(t, http.StatusRequestHeaderFieldsTooLarge, "header_too_large")
		assert.Contains(t, res.Detail, "Content-Type")
		send(app, "POST /api/users/7", "Content-Type: text/plain"+strings.Repeat(";b=b", 3000)).served(t, "user", "11")
		send(app, "GET /api/users/7?a="+strings.Repeat(";v=x", 200)).refused(t, http.StatusBadRequest, "malformed_version")
	})
}
