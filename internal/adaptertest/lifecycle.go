package adaptertest

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

func day(n int) time.Time { return time.Date(2026, time.January, n, 0, 0, 0, 0, time.UTC) }

const (
	guideLink  = `<https://docs.example/guide>; rel="deprecation"`
	policyLink = `<https://docs.example/policy>; rel="sunset"`
)

func retirement() negotiate.Deprecation {
	return negotiate.Deprecation{
		Versions: "1", Since: day(10), Sunset: day(30), Retire: true,
		Link: "https://docs.example/guide", SunsetLink: "https://docs.example/policy",
		Brownouts: []negotiate.Brownout{{Start: day(20), End: day(21)}},
	}
}

func (s suite) lifecycle(t *testing.T) {
	t.Run("announcement, brownout and sunset on one server", s.retire)

	t.Run("headers survive the handler", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Deprecations: []negotiate.Deprecation{retirement()}, Now: func() time.Time { return day(15) }})
		overwrite := func(c Context, next func() error) error {
			c.Writer().Header().Set("Link", `</a?page=2>; rel="next"`)
			c.Writer().Header().Set("Vary", "Accept-Language")
			return next()
		}
		api.Add(get, "/ok", named("ok"), overwrite)
		api.Add(get, "/error", func(c Context) error { return c.Fail(http.StatusTeapot) }, overwrite)
		api.Add(get, "/silent", func(Context) error { return nil }, overwrite)
		for _, path := range []string{"/ok", "/error", "/silent"} {
			res := send(app, "GET "+path, version("1"))
			assert.ElementsMatch(t, []string{`</a?page=2>; rel="next"`, guideLink, policyLink}, res.list("Link"), path)
			assert.ElementsMatch(t, []string{"Accept-Language", "X-API-Version"}, res.list("Vary"), path)
			assert.Equal(t, "@1768003200", res.header.Get("Deprecation"), path)
		}
	})

	t.Run("one route alone", func(t *testing.T) {
		now := day(15)
		app, api := s.start(t, negotiate.Config{Deprecations: []negotiate.Deprecation{retirement()}, ReportVersions: true, Now: func() time.Time { return now }})
		going := api.WithDeprecation(negotiate.Deprecation{Versions: "<3", Since: day(12), Sunset: day(17), Retire: true, Link: "https://docs.example/route"})
		going.Group("/old").Add(get, "/a", named("old"))
		api.Add(get, "/kept", named("kept"))

		res := send(app, "GET /old/a", version("1"))
		assert.Equal(t, "@1768003200", res.header.Get("Deprecation"), "the version's date is earlier")
		assert.Equal(t, "Sat, 17 Jan 2026 00:00:00 GMT", res.header.Get("Sunset"), "the route's date is earlier")
		assert.Equal(t, []string{`<https://docs.example/route>; rel="deprecation"`, policyLink}, res.list("Link"))
		assert.Equal(t, []string{"1", "2"}, res.list("Api-Deprecated-Versions"))
		assert.Empty(t, send(app, "GET /old/a", version("3")).header.Get("Deprecation"))
		assert.Empty(t, send(app, "GET /kept", version("2")).header.Get("Deprecation"))

		now = day(17)
		res = send(app, "GET /old/a", version("2"))
		res.refused(t, http.StatusGone, "retired_version")
		assert.Equal(t, []string{"3"}, res.Supported)
		assert.Contains(t, res.Detail, "version 2 of this route was retired")
		send(app, "GET /kept", version("2")).served(t, "kept", "2")

		for want, d := range map[string]negotiate.Deprecation{
			"before its Since": {Since: day(2), Sunset: day(1)},
			"is not a URL":     {Since: day(1), Link: "see the docs"},
			"holds none":       {Since: day(1), Versions: "7"},
		} {
			assert.Contains(t, panicText(func() { api.WithDeprecation(d).Add(get, "/b", named("b")) }), want)
		}
	})

	t.Run("a sunset never precedes its deprecation", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Deprecations: []negotiate.Deprecation{{Versions: "1", Sunset: day(10)}}})
		api.WithDeprecation(negotiate.Deprecation{Since: day(20)}).Add(get, "/a", named("a"))
		assert.Equal(t, "@1768003200", send(app, "GET /a", version("1")).header.Get("Deprecation"))
	})

	t.Run("the table agrees with the answers", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Version("2+").AddNamed("new", get, "/a/:uid", named("new"))
		api.AddNamed("old", get, "/a/:id", named("old"))
		api.Version("<3").AddNamed("gone", post, "/a/:id", named("gone"))
		routes := api.Table().Routes
		require.Len(t, routes, 5)
		for _, route := range routes {
			res := send(app, route.Method+" /a/7", version(route.Version.String()))
			res.served(t, route.Name, route.Version.String())
			assert.Equal(t, route.Path, res.Path)
		}
	})
}

func (s suite) retire(t *testing.T) {
	var now atomic.Pointer[time.Time]
	app, api := s.start(t, negotiate.Config{
		Deprecations: []negotiate.Deprecation{retirement()}, ReportVersions: true, Now: func() time.Time { return *now.Load() },
	})
	api.Add(get, "/a", named("a"))
	server := httptest.NewServer(app)
	defer server.Close()
	address, err := url.Parse(server.URL)
	require.NoError(t, err)
	overTheWire := httputil.NewSingleHostReverseProxy(address)

	for _, step := range []struct {
		at                                time.Time
		status                            int
		supported, deprecated, retryAfter string
	}{
		{day(1), http.StatusOK, "1, 2, 3", "", ""},
		{day(10), http.StatusOK, "2, 3", "1", ""},
		{day(20), http.StatusGone, "2, 3", "", "86400"},
		{day(21).Add(-time.Millisecond), http.StatusGone, "2, 3", "", "1"},
		{day(21), http.StatusOK, "2, 3", "1", ""},
		{day(30).Add(-time.Nanosecond), http.StatusOK, "2, 3", "1", ""},
		{day(30), http.StatusGone, "2, 3", "", ""},
	} {
		now.Store(&step.at)
		res := send(overTheWire, "GET /a", version("1"))
		assert.Equal(t, step.status, res.status, step.at)
		assert.Equal(t, step.supported, res.header.Get("Api-Supported-Versions"), step.at)
		assert.Equal(t, step.deprecated, res.header.Get("Api-Deprecated-Versions"), step.at)
		assert.Equal(t, step.retryAfter, res.header.Get("Retry-After"), step.at)
		assert.Equal(t, step.retryAfter != "", res.header.Get("Cache-Control") == "no-store", step.at)
		assert.Equal(t, "Fri, 30 Jan 2026 00:00:00 GMT", res.header.Get("Sunset"), step.at)
		assert.Equal(t, []string{guideLink, policyLink}, res.list("Link"), step.at)
		if step.status == http.StatusGone {
			assert.Equal(t, "retired_version", res.Code)
			assert.Contains(t, res.Detail, "Move to one of: 2, 3.")
		}
		send(overTheWire, "GET /a", version("2")).served(t, "a", "2")
	}
}
