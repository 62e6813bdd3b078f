package adaptertest

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func (s suite) middleware(t *testing.T) {
	everySource := sources(negotiate.Header("X-API-Version"), negotiate.Path("v{version}"), negotiate.MediaType(vendorJSON))

	t.Run("each handler runs behind its own, once", func(t *testing.T) {
		app := s.newApp()
		app.Use(mark("echo"))
		api, _ := app.Mount(negotiator(t, negotiate.Config{Sources: everySource}), "/api", mark("mount"))
		api.Use(mark("api"))
		old, current := api.Version("1").Group("/g", mark("old")), api.Version("2+").Group("/g")
		current.Use(mark("auth"))
		old.Add(get, "/:id", named("one"), mark("route"), mark("route2"))
		current.Add(get, "/:id", named("two"))
		current.Add(get, "/me", named("me"), mark("me"))
		current.Use(mark("late"))

		for request, want := range map[[2]string]string{
			{"/api/g/7", "1"}:     "echo mount api old route route2",
			{"/api/g/me", "1"}:    "echo mount api old route route2",
			{"/api/g/7", "2"}:     "echo mount api auth",
			{"/api/v2/g/me", ""}:  "echo mount api auth me",
			{"/api/v9/g/me", ""}:  "echo mount",
			{"/api/v2/other", ""}: "echo mount",
		} {
			assert.Equal(t, strings.Fields(want), send(app, "GET "+request[0], version(request[1])).list("Trail"), request)
		}
	})

	t.Run("what middleware outside sees", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Sources: everySource})
		var before, after reply
		app.Use(func(c Context, next func() error) error {
			before = replyOf(c, "")
			defer func() { after = replyOf(c, "") }()
			return next()
		})
		api.Version("1").Add(get, "/users/:id", named("one"))
		api.Version("2").Add(get, "/users/:uid", named("two"))
		app.Plain(get, "/plain", named("plain"))
		own := reply{Version: "2", Path: "/users/:uid", Params: map[string]string{"uid": "7"}}

		send(app, "GET /users/7", version("2"))
		assert.Equal(t, reply{Path: own.Path, Params: own.Params}, before)
		assert.Equal(t, own, after)
		send(app, "GET /v2/users/7")
		assert.Equal(t, reply{Path: own.Path, Params: own.Params}, before)
		assert.Equal(t, own, after)
		send(app, "GET /plain", version("2"))
		assert.Empty(t, after.Version, "a reused context must not keep the last version")
		send(app, "GET /users/7", version("9"))
		assert.Empty(t, after.Version)
	})

	t.Run("the version outlives other middleware's writers", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Sources: everySource})
		var logged negotiate.Result
		hide := func(c Context, next func() error) error { c.HideWriter(); return next() }
		app.Use(func(c Context, next func() error) error {
			defer func() { logged = c.Result() }()
			return next()
		}, app.Stock("gzip"), hide)
		api.Add(get, "/a", func(c Context) error {
			c.Writer().Header().Del("Api-Version")
			assert.Equal(t, "2", c.Result().Version().String())
			assert.Equal(t, c.Result(), negotiate.FromContext(c.Context()))
			return c.Fail(http.StatusTeapot)
		}, hide)
		assert.Equal(t, http.StatusTeapot, send(app, "GET /a", accept("2"), "Accept-Encoding: gzip").status)
		assert.Equal(t, "2", logged.Version().String())
		assert.Equal(t, negotiate.OriginAccept, logged.Origin())
	})

	t.Run("the plain middleware", func(t *testing.T) {
		app := s.newApp()
		app.Negotiate(negotiator(t, negotiate.Config{Sources: everySource}), "/api", func(c Context) bool { return c.Path() == "/healthz" }, nil)
		app.Plain(get, "/healthz", named("health"))
		app.Plain(get, "/api/:version/a", named("path"))
		app.Plain(post, "/a", bindName)

		send(app, "GET /healthz", version("junk")).served(t, "health", "")
		send(app, "GET /api/v3/a").served(t, "path", "3")
		res := sendBody(app, "POST /a", `{"name":"Ada"}`, accept("2"), "Content-Type: application/vnd.acme.app-2+json")
		res.served(t, "Ada", "2")
		assert.Equal(t, "application/vnd.acme.app-2+json", res.header.Get("Content-Type"))
		res = send(app, "POST /a")
		res.refused(t, http.StatusBadRequest, "missing_version")
		assert.Equal(t, "application/problem+json", res.header.Get("Content-Type"))
		assert.Equal(t, http.StatusNoContent, preflight(app, "/a").status)
	})
}
