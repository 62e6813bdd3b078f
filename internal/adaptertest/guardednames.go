package adaptertest

// Where changes to parameters meet a struct's, a guard, or a version that is known late.

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

// A starter versions an app, behind its middleware so far, and returns the way to add a GET.
type starter func(app App, config negotiate.Config, releases ...migrate.Release) func(path string, h Handler)

func (s suite) guardedNames(t *testing.T) {
	for name, start := range map[string]starter{
		"API": func(app App, config negotiate.Config, releases ...migrate.Release) func(string, Handler) {
			n := negotiator(t, config)
			api := app.New(n)
			api.Migrate(migrate.MustNew(n, releases...))
			return func(path string, h Handler) { api.Add(get, path, h) }
		},
		"Middleware": func(app App, config negotiate.Config, releases ...migrate.Release) func(string, Handler) {
			n := negotiator(t, config)
			app.Negotiate(n, "", func(c Context) bool { return c.Request().Header.Get("Skip") != "" }, migrate.MustNew(n, releases...))
			return func(path string, h Handler) { app.Plain(get, path, h) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			s.boundDefaults(t, start)
			s.boundGuards(t, start)
			s.reusedNames(t, start)
			s.addedNames(t, start)
		})
	}

	app, n := s.newApp(), negotiator(t, negotiate.Config{})
	api := app.New(n)
	api.Migrate(migrate.MustNew(n, migrate.In("2", "", migrate.On(get, "/machines", migrate.Status(200, 201)))))
	api.Version("2+").Add(get, "/machines", named("list"))
	send(app, "GET /machines", version("2"))
	assert.Contains(t, app.Logged(), "match no route of an older version")
}

func printBound[T any](c Context) error {
	var bound T
	if err := c.Bind(&bound); err != nil {
		return err
	}
	return c.String(http.StatusOK, fmt.Sprint(bound))
}

func printQuery(c Context) error { return c.String(http.StatusOK, c.Request().URL.RawQuery) }

func (s suite) boundDefaults(t *testing.T, start starter) {
	type purge struct {
		Limit int  `json:"limit" query:"limit"`
		Hours int  `json:"age" query:"age"`
		IsAll bool `json:"all" query:"all"`
	}
	type stats struct {
		Counts bool `query:"count"`
		Limit  int  `query:"limit"`
	}
	app := s.newApp()
	add := start(app, negotiate.Config{},
		migrate.In("2", "", migrate.QueryAdded("every"),
			migrate.Converted[purge]("age", func(hours int) int { return hours / 24 }, func(days int) (int, error) { return days * 24, nil })),
		migrate.In("3", "", migrate.Renamed[purge]("count", "limit"), migrate.Renamed[purge]("every", "all"),
			migrate.QueryDefaulted("limit", "20"), migrate.QueryDefaulted("age", "48")),
	)
	add("/purge", printBound[purge])
	add("/stats", printBound[stats])
	for query, want := range map[string]string{
		"": "{20 48 false}", "count=5&age=1": "{5 24 false}", "limit=5%": "{20 48 false}", "all=true": "{20 48 false}", "every=true": "{20 48 false}",
	} {
		assert.Equal(t, want, send(app, "GET /purge?"+query, version("1")).text, query)
	}
	assert.Equal(t, "{true 20}", send(app, "GET /stats?count=true", version("1")).text)
	left, leave := context.WithTimeout(t.Context(), time.Hour)
	leave()
	r, w := httptest.NewRequestWithContext(left, get, "/purge?count=5&age=1&all=true", nil), httptest.NewRecorder()
	r.Header.Set("X-API-Version", "1")
	app.ServeHTTP(w, r)
	assert.Equal(t, "{5 24 false}", w.Body.String(), "for a client that has left")
	assert.Equal(t, "{20 48 true}", send(app, "GET /purge?every=true", version("2")).text)
}

func (s suite) boundGuards(t *testing.T, start starter) {
	type filter struct {
		Owners []string `json:"owner" query:"owner"`
	}
	type nested struct {
		From struct {
			User string `query:"user"`
		}
		Owner string `query:"owner"`
	}
	type login struct {
		Name  string `json:"name" query:"name"`
		Owner string `query:"owner"`
	}
	type transfer struct {
		User  string `query:"user"`
		Owner string `query:"owner"`
	}
	app := s.newApp()
	app.Use(func(c Context, next func() error) error {
		r := c.Request()
		if pinned := r.Header.Get("Pin"); pinned != "" {
			query := r.URL.Query()
			query.Set("owner", pinned)
			r.URL.RawQuery = query.Encode()
		}
		if r.Header.Get("Hurry") != "" {
			ctx, cancel := context.WithTimeout(r.Context(), time.Hour)
			defer cancel()
			c.SetRequest(r.WithContext(ctx))
		}
		return next()
	})
	add := start(app, negotiate.Config{}, migrate.In("2", "", migrate.Renamed[filter]("user", "owner"), migrate.Renamed[login]("user", "name")))
	add("/nested", printBound[nested])
	add("/login", printBound[login])
	add("/filter", printBound[filter])
	add("/transfer", printBound[transfer])
	add("/raw", func(c Context) error { return c.String(http.StatusOK, c.QueryParam("owner")) })
	for _, header := range []string{"Other: yes", "Hurry: yes"} {
		assert.Equal(t, "{[a b]}", send(app, "GET /filter?user=a&user=b", version("1"), header).text, header)
		assert.Equal(t, "{bob }", send(app, "GET /transfer?user=bob", version("1"), header).text, header)
	}
	assert.Equal(t, "{{bob} }", send(app, "GET /nested?user=bob", version("1")).text)
	assert.Equal(t, "{bob }", send(app, "GET /login?user=bob", version("1")).text)
	assert.Equal(t, "{bob me}", send(app, "GET /transfer?user=bob", version("1"), "Pin: me").text)
	assert.Equal(t, "me", send(app, "GET /raw?user=me", version("1")).text, "a guard may have required that")
	assert.Equal(t, http.StatusBadRequest, send(app, "GET /raw?admin=1"+strings.Repeat("&user=a", 6000), version("1")).status, "too long for a guard to read")
	for _, query := range []string{"user=me", "user=bob"} {
		assert.Equal(t, "me", send(app, "GET /raw?"+query, version("1"), "Pin: me").text, query)
		assert.Equal(t, "{[me]}", send(app, "GET /filter?"+query, version("1"), "Pin: me").text, query)
	}
}

// pinnedLate has the version of the header Early, until pin has given it that of Pinned.
func pinnedLate() (config negotiate.Config, pin Middleware) {
	config.DefaultFrom = negotiate.Custom("account", nil, func(r *http.Request) (string, error) {
		if pinned, ok := r.Context().Value(accountKey{}).(string); ok {
			return pinned, nil
		}
		return r.Header.Get("Early"), nil
	})
	return config, func(c Context, next func() error) error {
		r := c.Request()
		c.SetRequest(r.WithContext(context.WithValue(r.Context(), accountKey{}, r.Header.Get("Pinned"))))
		return next()
	}
}

func (s suite) reusedNames(t *testing.T, start starter) {
	app := s.newApp()
	config, pin := pinnedLate()
	var guarded string
	app.Use(pin, func(c Context, next func() error) error { guarded = c.QueryParam("to"); return next() })
	start(app, config, migrate.In("2", "", migrate.QueryRenamed("from", "to"), migrate.QueryRenamed("to", "from")))("/move", printQuery)
	assert.Equal(t, "from=me&to=bob", send(app, "GET /move?to=me&from=bob", version("1")).text)
	assert.Equal(t, "bob", guarded)
	assert.Equal(t, http.StatusBadRequest, send(app, "GET /move?to=me&from=bob", "Pinned: 1").status)
	assert.Equal(t, "to=me&from=bob", send(app, "GET /move?to=me&from=bob", "Pinned: 2").text)
}

func (s suite) addedNames(t *testing.T, start starter) {
	app := s.newApp()
	config, pin := pinnedLate()
	app.Use(pin, func(c Context, next func() error) error {
		if c.QueryParam("all") != "" {
			return c.Fail(http.StatusForbidden)
		}
		if late := c.Request().Header.Get("Late"); late != "" {
			c.Request().Header.Set("X-API-Version", late)
		}
		return next()
	})
	add := start(app, config,
		migrate.In("2", "", migrate.On(get, "/list", migrate.QueryAdded("all")), migrate.QueryAdded("deep")),
		migrate.In("3", "", migrate.QueryDefaulted("deep", "no")))
	add("/list", func(c Context) error { return c.String(http.StatusOK, c.QueryParam("all")) })
	add("/tree", printQuery)
	assert.Equal(t, "deep=no", send(app, "GET /tree?deep=yes&deep=no", version("1")).text)
	assert.Equal(t, http.StatusForbidden, send(app, "GET /list?all=1", "Early: 1", "Pinned: 2").status)
	assert.Empty(t, send(app, "GET /list?all=1", version("1"), "Skip: yes").text)
	assert.NotContains(t, app.Logged(), "named only after routing")
	send(app, "GET /list?all=1", version("1"), "Late: 2")
	assert.Contains(t, app.Logged(), "named only after routing")
}
