package adaptertest

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func preflight(app App, path string) response {
	return send(app, "OPTIONS "+path, "Origin: https://app.example", "Access-Control-Request-Method: PUT")
}

func (s suite) routing(t *testing.T) {
	t.Run("a wildcard hides nothing from other versions", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Version("2").Add(post, "/a/*", named("upload"))
		api.Version("1").Add(get, "/:x/b", named("read"))
		send(app, "GET /a/b", version("1")).served(t, "read", "1")
		send(app, "GET /a/b", version("2")).refused(t, http.StatusMethodNotAllowed, "method_not_in_version")
		send(app, "PUT /a/b", version("junk")).refused(t, http.StatusMethodNotAllowed, "")
	})

	t.Run("a wildcard below an inline verb ends no search", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Add(post, `/:id\:go/a/*`, named("upload"))
		api.Add(get, `/:id\:go/:rest`, named("read"))
		api.Add(get, "/*", named("fallback"))
		send(app, "GET /7:go/a/", version("1")).served(t, "read", "1")
	})

	t.Run("plain routes keep what no version has", func(t *testing.T) {
		app := s.newApp()
		api, _ := app.Mount(negotiator(t, negotiate.Config{Sources: sources(negotiate.Path("{version}"))}), "")
		api.Add(get, "/users", named("users"))
		api.Version("2").Add(get, "/users", named("users2"))
		app.Plain(get, "/1/legacy", named("legacy"))
		app.Plain(get, "/:slug/about", named("about"))
		app.NotFound("/*", named("fallback"))

		send(app, "GET /1/users").served(t, "users", "1")
		send(app, "GET /1/legacy").served(t, "legacy", "")
		assert.Equal(t, reply{Handler: "about", Path: "/:slug/about", Params: map[string]string{"slug": "42"}}, send(app, "GET /42/about").reply)
		for _, rest := range []string{"404.html", "1/nope", "latest", "latest/nope", "users", "7/x%2Fy"} {
			assert.Equal(t, reply{Handler: "fallback", Path: "/*", Params: map[string]string{"*": rest}}, send(app, "GET /"+rest).reply)
		}
		res := send(app, "DELETE /9/users")
		res.refused(t, http.StatusMethodNotAllowed, "")
		assert.Equal(t, "OPTIONS, GET", res.header.Get("Allow"))
	})

	t.Run("a version segment is never a parameter", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Default: "1", Sources: sources(negotiate.Path("v{version}"))})
		api.Add(get, "/", named("root"))
		api.Add(get, "/:org/repos", named("repos"))
		send(app, "GET /v2").served(t, "root", "2")
		send(app, "GET /v2/").served(t, "root", "2")
		send(app, "GET /vim/repos").served(t, "repos", "1")
		send(app, "GET /v2/v3/repos").served(t, "repos", "2")
		send(app, "GET /v2%2E0/vim/repos").served(t, "repos", "2")
		for _, path := range []string{"/v2/repos", "/lAtEsT/repos", "/%762/repos"} {
			send(app, "GET "+path).refused(t, http.StatusNotFound, "")
		}
	})

	t.Run("a path template with a suffix", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Sources: sources(negotiate.Path("v{version}-api"))})
		api.Add(get, "/a", named("a"))
		send(app, "GET /v2-api/a").served(t, "a", "2")
		send(app, "GET /v2/a").refused(t, http.StatusNotFound, "")
	})

	t.Run("Any beside single methods", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Version("1+").Add(get, "/a", named("get"))
		api.Version("2").Any("/a", named("any"))
		api.Add(post, "/a", named("post"))
		send(app, "GET /a", version("1")).served(t, "get", "1")
		send(app, "GET /a", version("2")).served(t, "any", "2")
		send(app, "POST /a", version("2")).served(t, "any", "2")
		send(app, "PUT /a", version("2")).served(t, "any", "2")
		send(app, "POST /a", version("3")).served(t, "post", "3")
		send(app, "GET /a", version("3")).refused(t, http.StatusMethodNotAllowed, "method_not_in_version")
		send(app, "PUT /a", version("1")).refused(t, http.StatusMethodNotAllowed, "method_not_in_version")
	})

	t.Run("a preflight is never refused", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Sources: sources(negotiate.Header("X-API-Version"), negotiate.Path("v{version}"))})
		api.Version("2").Add(http.MethodOptions, "/own", named("preflight"))
		api.Version("3").Any("/any", named("any"))
		api.Version("3").Add(http.MethodPut, "/new", named("new"))
		preflight(app, "/own").served(t, "preflight", "2")
		for _, path := range []string{"/any", "/new", "/v1/new", "/v9/new", "/v1x/any"} {
			res := preflight(app, path)
			assert.Equal(t, http.StatusNoContent, res.status, path)
			assert.Contains(t, res.list("Allow"), http.MethodPut, path)
		}
		send(app, "OPTIONS /own").refused(t, http.StatusBadRequest, "missing_version")
	})
}
