package adaptertest

// URLs on which versions disagree, when the version or the route is not final at first.

import (
	"errors"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func byCookie() negotiate.Config {
	return negotiate.Config{Default: "2", Sources: sources(negotiate.Custom("cookie", []string{"Cookie"}, func(r *http.Request) (string, error) {
		if cookies := r.CookiesNamed("v"); len(cookies) > 0 {
			return cookies[0].Value, nil
		}
		return "", nil
	}))}
}

func (s suite) customVersions(t *testing.T) {
	register := func(api Group) {
		api.Version("2+").Add(get, "/docs/:page", named("public"))
		api.Version("1").Add(get, "/docs/secret", named("private"))
	}
	// authenticate skips the public route, and tells the version of the account.
	authenticate := func(c Context, next func() error) error {
		if c.Path() == "/docs/:page" {
			return next()
		}
		if c.Request().Header.Get("Key") == "" {
			return c.Fail(http.StatusUnauthorized)
		}
		c.Request().Header.Set("Account", "1")
		return next()
	}

	t.Run("the caller's choice leads past no guard", func(t *testing.T) {
		app, api := s.start(t, byCookie())
		app.Use(authenticate)
		register(api)
		send(app, "GET /docs/secret", "Cookie: v=1").refused(t, http.StatusUnauthorized, "")
		send(app, "GET /docs/secret", "Cookie: v=1", "Key: k").served(t, "private", "1")
		send(app, "GET /docs/secret", "Cookie: v=2").served(t, "public", "2")
	})

	for name, fail := range map[string]func() error{
		"an error": func() error { return errors.New("no account") },
		"a panic":  func() error { panic("no account") },
	} {
		t.Run(name+" before middleware is no answer", func(t *testing.T) {
			account := negotiate.Custom("account", nil, func(r *http.Request) (string, error) {
				if pinned := r.Header.Get("Account"); pinned != "" {
					return pinned, nil
				}
				return "", fail()
			})
			app, api := s.start(t, negotiate.Config{Default: "1", DefaultFrom: account})
			app.Use(app.Stock("recover"), authenticate)
			register(api)
			send(app, "GET /docs/secret").refused(t, http.StatusUnauthorized, "")
			send(app, "GET /docs/secret", "Key: k").served(t, "private", "1")
			send(app, "GET /docs/intro").refused(t, http.StatusInternalServerError, "")
		})
	}

	t.Run("elsewhere it is asked once", func(t *testing.T) {
		calls := 0
		app, api := s.start(t, negotiate.Config{DefaultFrom: negotiate.Custom("account", nil, func(*http.Request) (string, error) {
			calls++
			return "2", nil
		})})
		register(api)
		send(app, "GET /docs/intro").served(t, "public", "2")
		send(app, "POST /docs/intro").refused(t, http.StatusMethodNotAllowed, "")
		assert.Equal(t, 1, calls)
	})
}

func (s suite) pinnedParams(t *testing.T) {
	pin := func(c Context, next func() error) error {
		c.SetParam("tenant", "own")
		c.SetParam("user", "ada")
		return next()
	}
	retry := func(_ Context, next func() error) error {
		if next() == nil {
			return nil
		}
		return next()
	}
	late := func(c Context, next func() error) error {
		if v := c.Request().URL.Query().Get("late"); v != "" {
			c.Request().Header.Set("Cookie", "v="+v)
			c.Request().Header.Set("X-API-Version", v)
		}
		return next()
	}
	failsFirst := func(h Handler) Handler {
		return func(c Context) error {
			if c.Request().Header.Get("Tried") == "" {
				c.Request().Header.Set("Tried", "once")
				return c.Fail(http.StatusServiceUnavailable)
			}
			return h(c)
		}
	}

	withPath := negotiate.Config{Default: "2", Sources: sources(negotiate.Header("X-API-Version"), negotiate.Path("v{version}"))}
	for _, config := range []negotiate.Config{byCookie(), {Default: "2"}, withPath} {
		for _, isOnMount := range []bool{false, true} {
			app := s.newApp()
			api, useOnMount := app.Mount(negotiator(t, config), "/:tenant")
			app.Use(pin, late)
			if isOnMount {
				useOnMount(retry)
				app.Plain(get, "/:tenant/users/:id", failsFirst(named("plain")), retry)
			} else {
				app.Use(retry)
				app.Plain(get, "/:tenant/users/:id", failsFirst(named("plain")))
			}
			api.Add(get, "/same/:id", failsFirst(named("same")))
			api.Version("1").Add(get, "/renamed/:old", failsFirst(named("old")))
			api.Version("2+").Add(get, "/renamed/:new", failsFirst(named("new")))
			api.Version("2+").Add(get, "/users/me", failsFirst(named("me")))

			for _, v := range []string{"1", "2"} {
				for path, handlers := range map[string][2]string{"/same/7": {"same", "same"}, "/renamed/7": {"old", "new"}, "/users/me": {"plain", "me"}} {
					for _, res := range []response{
						send(app, "GET /theirs"+path, version(v), "Cookie: v="+v),
						send(app, "GET /theirs"+path+"?late="+v),
						send(app, "GET /theirs"+path+"?late="+v, version("1"), "Cookie: v=1"),
					} {
						assert.Equal(t, handlers[v[0]-'1'], res.Handler, res.request)
						assert.Equal(t, "own ada", res.Params["tenant"]+" "+res.Params["user"], res.request)
					}
				}
			}
		}
	}

	app, api := s.start(t, negotiate.Config{Default: "2"})
	app.Use(pin, late)
	api.Version("1").Add(get, "/orgs/:org", named("old"))
	api.Version("2+").Add(get, "/orgs/:tenant", named("new"))
	assert.Equal(t, "own", send(app, "GET /orgs/theirs?late=1").Params["org"], "the value goes with its place")
}
