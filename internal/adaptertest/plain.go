package adaptertest

// Plain routes are as if the API were not there.

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func (s suite) plainRoutes(t *testing.T) {
	t.Run("an API costs them no allocation", s.plainAllocations)

	t.Run("a catch-all gets every other URL", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Version("1").AddNamed("old", get, "/a", named("old"))
		api.Version("2+").AddNamed("new", get, "/a", named("new"))
		app.Plain(get, "/*", named("page"))
		for _, path := range []string{"/%01/x", "/%00/x", "/%00probe/x"} {
			res := send(app, "GET "+path)
			assert.Equal(t, "page /*", res.Handler+" "+res.Path, path)
		}
	})

	t.Run("routes added straight to the router", func(t *testing.T) {
		app, api := s.start(t, byPath())
		api.Add(get, "/users/:id", named("user"))
		send(app, "GET /v1/users/7").served(t, "user", "1")
		app.Direct(get, "/v1/legacy", named("legacy"))
		app.Direct(get, "/v1/users/old", named("old"))
		app.Direct(get, "/v2/*", named("rest"))
		app.Direct(post, "/v1/users/:id", named("write"))
		for line, want := range map[string]string{
			"GET /v1/legacy": "legacy", "GET /v1/users/old": "old", "GET /v2/users/old": "user",
			"GET /v2/other": "rest", "POST /v1/users/7": "write",
		} {
			assert.Equal(t, want, send(app, line).Handler, line)
		}
		send(app, "POST /v1/legacy").refused(t, http.StatusMethodNotAllowed, "")
	})

	t.Run("a route that is registered again, unseen", func(t *testing.T) {
		for _, path := range []string{"/users/:id", "/users/*"} {
			app, api := s.start(t, negotiate.Config{})
			api.Version("2+").Add(get, "/users/me", named("me"))
			if path == "/users/*" { // which no URL then reaches in Echo's router
				api.Version("2+").Add(get, "/users/", named("all"))
				api.Version("2+").Add(get, "/users/:id", named("user"))
			}
			app.Plain(get, path, named("open"))
			send(app, "GET /users/me", version("1")).served(t, "open", "")
			app.OnAddRoute(func(string, string) {})
			app.Plain(get, path, named("guarded"), forbid(func(Context) bool { return true }))
			want := map[string]int{"/users/:id": http.StatusForbidden, "/users/*": http.StatusNotFound}[path]
			send(app, "GET /users/me", version("1")).refused(t, want, "")
		}
	})
}
