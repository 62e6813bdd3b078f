package adaptertest

// The route is settled before any middleware runs, so guards hold as in plain Echo.

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

func forbid(when func(Context) bool) Middleware {
	return func(c Context, next func() error) error {
		if when(c) {
			return c.Fail(http.StatusForbidden)
		}
		return next()
	}
}

func byPath() negotiate.Config {
	return negotiate.Config{Sources: sources(negotiate.Path("v{version}"))}
}

func (s suite) settling(t *testing.T) {
	t.Run("a plain route keeps a parameter that looks like a version", func(t *testing.T) {
		app, api := s.start(t, byPath())
		api.Add(get, "/billing", named("versioned"))
		app.Plain(get, "/:team/billing", named("plain"))
		app.Plain(get, "/:team/staff", named("plain"))
		app.Use(forbid(func(c Context) bool { return c.Params()["team"] != "" && c.Params()["team"] != "v5ours" }))
		for _, path := range []string{"/v4games/billing", "/v9/billing", "/latest/staff", "/v1/staff"} {
			send(app, "GET "+path).refused(t, http.StatusForbidden, "")
		}
		send(app, "GET /v5ours/billing").served(t, "plain", "")
		send(app, "GET /latest/billing").served(t, "versioned", "3")
	})

	t.Run("a guard on the path sees it in every spelling", func(t *testing.T) {
		app := s.newApp()
		app.Use(forbid(func(c Context) bool { return c.Path() == "/admin/users" }))
		config := byPath()
		config.Default = "1"
		app.New(negotiator(t, config)).Add(get, "/admin/users", named("admin"))
		for _, segment := range []string{"", "/v1", "/V1.0", "/lAtEsT", "/%761"} {
			send(app, "GET "+segment+"/admin/users").refused(t, http.StatusForbidden, "")
		}
	})

	t.Run("an exempt route opens nothing in other versions", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		app.Use(forbid(func(c Context) bool { return c.Path() != "/reports/public" }))
		api.Add(get, "/reports/:id", named("private"))
		api.Version("2+").Add(get, "/reports/public", named("public"))
		send(app, "GET /reports/public", version("1")).refused(t, http.StatusForbidden, "")
		send(app, "GET /reports/public", version("2")).served(t, "public", "2")
		assert.Empty(t, app.Logged())
	})

	t.Run("a guard reads the version's own parameter", func(t *testing.T) {
		app := s.newApp()
		api, _ := app.Mount(negotiator(t, negotiate.Config{}), "", forbid(func(c Context) bool { return c.Params()["org"] == "theirs" }))
		api.Version("1").Add(get, "/orgs/:id/keys", named("one"))
		api.Version("2").Add(get, "/orgs/:org/keys", named("two"))
		api.Version("3").Add(get, "/orgs/:name/keys", named("three"))
		send(app, "GET /orgs/theirs/keys", version("2")).refused(t, http.StatusForbidden, "")
		send(app, "GET /orgs/ours/keys", version("2")).served(t, "two", "2")
	})

	t.Run("static files and versions keep apart", func(t *testing.T) {
		dir := t.TempDir()
		for _, name := range []string{"config", "v2.js"} {
			require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte("file"), 0o600))
		}
		for _, base := range []string{"/api", ""} {
			app := s.newApp()
			app.Use(app.Static(dir))
			api, _ := app.Mount(negotiator(t, byPath()), base)
			api.Add(post, "/config", named("config"))
			send(app, "POST "+base+"/v1/config").served(t, "config", "1")
			assert.Equal(t, "file", send(app, "GET /v2.js").text)
		}
	})

	t.Run("a plain route takes what the version lacks", func(t *testing.T) {
		app := s.newApp()
		app.Plain(get, "/users/:id", named("plain"))
		app.Plain(get, "/*", named("page"))
		app.NotFound("/teams/*", named("missing"))
		api := app.New(negotiator(t, negotiate.Config{}))
		for _, path := range []string{"/users/me", "/new", "/teams/new"} {
			api.Version("2+").Add(get, path, named("new"))
		}
		res := send(app, "GET /users/me", version("1"))
		assert.Equal(t, reply{Handler: "plain", Path: "/users/:id", Params: map[string]string{"id": "me"}}, res.reply)
		assert.Equal(t, []string{"X-API-Version"}, res.list("Vary"), "version 2 has another answer")
		assert.Empty(t, send(app, "GET /users/7", version("1")).list("Vary"))
		send(app, "GET /users/me", version("9")).refused(t, http.StatusBadRequest, "unsupported_version")
		send(app, "GET /new", version("1")).refused(t, http.StatusNotFound, "route_not_in_version")
		send(app, "GET /teams/new", version("1")).refused(t, http.StatusNotFound, "route_not_in_version")
	})

	t.Run("plain routes below a version segment rank as in Echo", func(t *testing.T) {
		app := s.newApp()
		app.Plain(get, "/api/v1/*", named("old"))
		api, _ := app.Mount(negotiator(t, byPath()), "/api")
		api.Add(get, "/users/:id", named("user"))
		api.Version("2+").Add(get, "/new", named("new"))
		app.Plain(get, "/api/v1/users/legacy", named("legacy"))
		app.Plain(get, "/api/users/:id", named("bare"))
		app.NotFound("/api/v2/*", named("missing"))
		for path, want := range map[string]string{
			"/v1/users/7": "user", "/v1/users/legacy": "legacy", "/v2/users/legacy": "user", "/v1/new": "old",
			"/v2/new": "new", "/v2/nope": "missing", "/users/7": "bare",
		} {
			assert.Equal(t, want, send(app, "GET /api"+path).Handler, path)
		}
	})

	t.Run("APIs that overlap", func(t *testing.T) {
		app, outer := s.start(t, negotiate.Config{})
		inner, _ := app.Mount(negotiator(t, byPath()), "/billing")
		app.Use(spy)
		outer.Add(get, "/:area/:x/health", named("outer"))
		inner.Add(get, "/:id", named("inner"))
		inner.Add(get, "/:id/lines", named("inner"))
		inner.Add(post, "/health", named("inner"))
		send(app, "GET /billing/v2/7").served(t, "inner", "2")
		send(app, "GET /billing/eu/health", version("3")).served(t, "outer", "3")
		send(app, "PUT /billing/v2/7").refused(t, http.StatusMethodNotAllowed, "")
	})

	t.Run("a hook's copy of a route is guarded as the route is", func(t *testing.T) {
		for prefix, config := range map[string]negotiate.Config{"": {}, "/v1": byPath()} {
			app := s.newApp()
			app.MirrorGET()
			app.Use(spy, forbid(func(c Context) bool { return c.Path() == "/docs/:page" }))
			api := app.New(negotiator(t, config))
			api.Add(get, "/docs/:page", named("private"))
			api.Version("2+").Add(get, "/docs/public", named("public"))
			api.Version("1").Add(get, "/orgs/:id", named("one"))
			api.Version("2+").Add(get, "/orgs/:org", named("two"))
			for _, path := range []string{"/docs/public", "/orgs/7"} {
				want, got := send(app, "GET "+prefix+path, version("1")), send(app, "HEAD "+prefix+path, version("1"))
				assert.Equal(t, want.status, got.status, got.request)
				assert.Equal(t, want.header.Get("Seen"), got.header.Get("Seen"), got.request)
				assert.Equal(t, want.Handler, got.Handler, got.request)
			}
		}
	})

	t.Run("a not-found route has its parameters", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Add(notFound, "/a/:x/c", named("missing"))
		api.Version("1").Add(post, "/a/:x/c", named("write"))
		assert.Equal(t, map[string]string{"x": "b"}, send(app, "GET /a/b/c", version("2")).Params)
	})

	t.Run("a version known only late", s.lateVersions)
	t.Run("a version that a function names", s.customVersions)
	t.Run("parameters that middleware has set", s.pinnedParams)
}

func (s suite) lateVersions(t *testing.T) {
	register := func(app App, api Group) {
		app.Plain(get, "/users/:id", named("plain"))
		api.Version("2+").Add(get, "/users/me", named("me"))
		api.Version("1").Add(get, "/orgs/:id", named("one"))
		api.Version("2+").Add(get, "/orgs/:org", named("two"))
	}
	check := func(app App) {
		send(app, "GET /users/me?account=1").served(t, "plain", "")
		send(app, "GET /users/me?account=2").served(t, "me", "2")
		assert.Equal(t, map[string]string{"id": "7"}, send(app, "GET /orgs/7?account=1").Params)
		assert.Equal(t, map[string]string{"org": "7"}, send(app, "GET /orgs/7?account=2").Params)
	}
	copyTo := func(header string) Middleware {
		return func(c Context, next func() error) error {
			c.Request().Header.Set(header, c.Request().URL.Query().Get("account"))
			return next()
		}
	}

	for _, fallback := range []string{"1", "2"} {
		calls := 0
		pinned := negotiate.Custom("pin", nil, func(r *http.Request) (string, error) { calls++; return r.Header.Get("Pin"), nil })
		app := s.newApp()
		api, _ := app.Mount(negotiator(t, negotiate.Config{Default: fallback, DefaultFrom: pinned}), "", copyTo("Pin"))
		register(app, api)
		for _, want := range []string{"/users/:id in version 1 and /users/me in version 2", "/orgs/:id in version 1 and /orgs/:org in version 2", "inside the API"} {
			assert.Contains(t, app.Logged(), want)
		}
		check(app)
		assert.Equal(t, 8, calls, "before middleware and after it")

		app, api = s.start(t, negotiate.Config{Default: fallback})
		app.Use(copyTo("X-API-Version"))
		register(app, api)
		assert.Empty(t, app.Logged())
		check(app)
		check(app)
		assert.Equal(t, 1, strings.Count(app.Logged(), "/orgs/:org"), app.Logged())
	}

	app, api := s.start(t, negotiate.Config{DefaultFrom: negotiate.Custom("pin", nil, func(*http.Request) (string, error) { return "1", nil })})
	api.Add(get, "/users/:id", named("user"))
	api.Version("1").Add(get, "/users/me", named("old"))
	api.Version("2+").Add(get, "/users/me", named("new"))
	send(app, "GET /users/me").served(t, "old", "1")
	assert.Empty(t, app.Logged(), "the versions agree")
}
