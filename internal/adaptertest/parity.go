package adaptertest

// What an Echo app can do, a version can.

import (
	"net/http"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func (s suite) parity(t *testing.T) {
	t.Run("forwarding through the router", func(t *testing.T) {
		for request, config := range map[[2]string]negotiate.Config{{"/me", "1"}: {}, {"/v1/me", ""}: byPath()} {
			app, api := s.start(t, config)
			api.Add(get, "/me", func(c Context) error { return c.Forward("/users/me") })
			api.Add(get, "/users/:id", named("user"))
			api.Version("2+").Add(get, "/users/me", named("me"))
			want := reply{Handler: "user", Version: "1", Path: "/users/:id", Params: map[string]string{"id": "me"}}
			assert.Equal(t, want, send(app, "GET "+request[0], version(request[1])).reply)
		}
	})

	t.Run("a Pre that tries again", func(t *testing.T) {
		app, api := s.start(t, byPath())
		app.Pre(func(c Context, next func() error) error {
			if err := next(); err == nil {
				return nil
			}
			c.Request().URL.Path = "/v2/b"
			return next()
		})
		api.Add(get, "/a", func(c Context) error { return c.Fail(http.StatusTeapot) })
		api.Add(get, "/b", named("b"))
		for _, path := range []string{"/v1/b", "/v1/a", "/v9/a", "/v1/a"} {
			res := send(app, "GET "+path)
			assert.Equal(t, "b", res.Handler, path)
			assert.Equal(t, []string{res.Version}, res.header.Values("Api-Version"), path)
		}
	})

	t.Run("files", func(t *testing.T) {
		app, api := s.start(t, byPath())
		old, current := fstest.MapFS{"a.txt": {Data: []byte("old")}}, fstest.MapFS{"a.txt": {Data: []byte("new")}}
		api.Add(get, "/docs", named("index"))
		api.Version("1+").StaticFS("/assets", old)
		api.Version("2+").StaticFS("/assets", current)
		api.Version("2").StaticFS("/docs", current)
		api.Version("2").FileFS("/terms", "a.txt", current)
		for path, want := range map[string]string{"/v1/assets/a.txt": "old", "/v3/assets/a.txt": "new", "/v2/terms": "new"} {
			assert.Equal(t, want, send(app, "GET "+path).text, path)
		}
		assert.Equal(t, "/v2/assets/", send(app, "GET /v2/assets").header.Get("Location"))
		send(app, "GET /v2/docs").served(t, "index", "2")
		send(app, "GET /v1/terms").refused(t, http.StatusNotFound, "route_not_in_version")
	})

	t.Run("a version's not-found route", func(t *testing.T) {
		app := s.newApp()
		config := byPath()
		config.ClientRanges = true
		config.Versions = []string{"1.0", "1.1", "2"}
		api, _ := app.Mount(negotiator(t, config), "/api", mark("mount"))
		api.Version("1").Add(notFound, "/*", named("proxy"))
		api.Version("1.0").Add(get, "/users", named("old"))
		api.Version("2").Add(get, "/users", named("users"))
		want := reply{Handler: "proxy", Version: "1.1", Path: "/api/*", Params: map[string]string{"*": "a/b"}}
		assert.Equal(t, want, send(app, "PUT /api/v1.1/a/b").reply)
		send(app, "GET /api/v1.1/users").served(t, "proxy", "1.1")
		send(app, "POST /api/v1.0/users").served(t, "proxy", "1.0")
		send(app, "GET /api/v1.x/users").served(t, "old", "1.0")
		send(app, "GET /api/v2/users").served(t, "users", "2")
		assert.Equal(t, http.StatusNotFound, send(app, "GET /api/v2/a").status)
	})

	t.Run("lists and hooks show the app's routes", func(t *testing.T) {
		both := negotiate.Config{Default: "1", Sources: byPath().Sources}
		for prefix, configs := range map[string][]negotiate.Config{"": {{}, both}, "/v:version": {byPath()}} {
			for _, config := range configs {
				app := s.newApp()
				var hooked []string
				app.OnAddRoute(func(method, path string) { hooked = append(hooked, method+" "+path) })
				api := app.New(negotiator(t, config))
				api.Version("1").Add(get, "/orgs/:id", named("one"))
				api.Version("2").Add(get, "/orgs/:org", named("two"))
				api.Version("3").Remove(get, "/orgs/:org")
				api.Add(post, "/orgs/a/*", named("upload"))
				app.Plain(get, "/healthz", named("plain"))
				send(app, "GET /healthz").served(t, "plain", "")
				want := []string{"GET " + prefix + "/orgs/:id", "GET " + prefix + "/orgs/:org", "POST " + prefix + "/orgs/a/*", "GET /healthz"}
				assert.Equal(t, want, hooked)
				assert.ElementsMatch(t, want, app.Listed())
			}
		}
	})

	t.Run("the plain middleware beside an API", func(t *testing.T) {
		config := byPath()
		config.Default = "1"
		app, api := s.start(t, config)
		app.Negotiate(negotiator(t, config), "", func(Context) bool { return false }, nil)
		api.Add(get, "/a", named("a"))
		send(app, "GET /v2/a").served(t, "a", "2")
	})
}
