package adaptertest

// Changes outside bodies, and changes on one route.

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

func wireReleases() []migrate.Release {
	list := func(changes ...migrate.Change) migrate.Change { return migrate.On(get, "/machines", changes...) }
	remove := func(change migrate.Change) migrate.Change {
		return migrate.On(http.MethodDelete, "/machines/:name", change)
	}
	return []migrate.Release{
		migrate.In("2", "", list(migrate.QueryRenamed("n", "count"), migrate.QueryAdded("order"), migrate.QueryDefaulted("all", "true")),
			remove(migrate.Status(204, 200)), migrate.HeaderRenamed("X-Acct", "X-Account-Id")),
		migrate.In("3", "", list(migrate.QueryRenamed("count", "limit"), migrate.QueryDefaulted("all", "1 2")),
			remove(migrate.Status(200, 202)), migrate.HeaderRenamed("x-account-id", "X-Account")),
		migrate.In("4", "", list(migrate.QueryRenamed("order", "sort"), migrate.Added[board]("owner")), migrate.Status(403, 451)),
	}
}

// seen is what app code can read of a request.
func seen(c Context) string {
	r := c.Request()
	return fmt.Sprint(r.URL.RawQuery, " ", c.QueryParam("limit"), " ", r.FormValue("limit"), " ", r.Header["X-Account"], r.Header["X-Account-Id"])
}

func (s suite) wire(t *testing.T) {
	t.Run("API", func(t *testing.T) {
		s.wireThrough(t, func(app App, n *negotiate.Negotiator, changes *migrate.Changes) func(string, string, Handler) {
			api, _ := app.Mount(n, "/api")
			api.Migrate(changes)
			return func(method, path string, h Handler) { api.Add(method, path, h) }
		})
	})
	t.Run("Middleware", func(t *testing.T) {
		s.wireThrough(t, func(app App, n *negotiate.Negotiator, changes *migrate.Changes) func(string, string, Handler) {
			app.Negotiate(n, "/api", func(Context) bool { return false }, changes)
			return func(method, path string, h Handler) { app.Plain(method, "/api"+path, h) }
		})
	})
	t.Run("late versions", s.lateNames)
	t.Run("bound names", s.boundNames)
	t.Run("bound values", s.boundValues)
	t.Run("two middlewares", s.twoMiddlewares)
	t.Run("lookups", s.lookups)
	t.Run("names that guards rely on", s.guardedNames)
}

func (s suite) wireThrough(t *testing.T, version4 func(App, *negotiate.Negotiator, *migrate.Changes) func(method, path string, h Handler)) {
	app, n := s.newApp(), negotiator(t, negotiate.Config{Versions: negotiate.UpTo(4)})
	var guarded, handled, signed string
	app.Pre(func(c Context, next func() error) error { seen(c); return next() }) // which has the query parsed
	app.Use(func(c Context, next func() error) error { guarded = seen(c); return next() }, app.Stock("gzip"))
	add := version4(app, n, migrate.MustNew(n, append(wireReleases(), migrate.In("2", "", migrate.On(post, "/machine", migrate.QueryAdded("a"))))...))
	read := func(c Context) error {
		handled, signed = seen(c), c.Request().RequestURI
		c.Writer().Header().Set("X-Account", "answer")
		c.Writer().Header().Add("Vary", "X-Account")
		return c.JSON(http.StatusOK, board{Owner: "ops"})
	}
	add(get, "/machines", read)
	add(get, "/other", read)
	add(http.MethodDelete, "/machines/:id", func(c Context) error {
		if c.Params()["id"] == "banned" {
			return c.Fail(http.StatusUnavailableForLegalReasons)
		}
		return c.JSON(http.StatusAccepted, "soon")
	})

	for _, test := range []struct{ version, query, header, want string }{
		{"1", "a=%41&n=5&order=x&SORT=y", "X-Acct: a", "a=%41&limit=5&all=true 5 5 [a] []"},
		{"1", "%6e=5&N=6&all=", "X-Account-Id: a", "limit=5&limit=6&all= 5 5 [a] []"},
		{"1", "n=5&limit=7&count=6&all=0", "X-Account: a", "limit=7&all=0 7 7 [a] []"},
		{"2", "count=5&n=6&order=x", "X-Account-Id: a", "limit=5&n=6&sort=x&all=1+2 5 5 [a] []"},
		{"3", "count=5&order=x", "X-Account-Id: a", "count=5&sort=x   [] [a]"},
		{"4", "count=5&order=x", "X-Account: a", "count=5&order=x   [a] []"},
	} {
		send(app, "GET /api/machines?"+test.query, version(test.version), test.header)
		assert.Equal(t, test.want, handled, test)
		assert.Equal(t, handled, guarded, test)
		assert.Equal(t, "/api/machines?"+test.query, signed)
	}
	other := send(app, "GET /api/other?n=5", version("1"), "X-Acct: a")
	assert.Equal(t, "n=5   [a] []", handled)
	assert.Contains(t, guarded, "[a]")
	assert.Contains(t, other.text, "owner")
	assert.NotContains(t, send(app, "GET /api/machines", version("3")).text, "owner")
	assert.Equal(t, "answer", other.header.Get("X-Acct")+other.header.Get("X-Account"))
	assert.Contains(t, other.list("Vary"), "X-Acct")

	for v, want := range map[string]string{"1": "204 403 ", "2": "200 403 \"soon\"\n", "3": "202 403 \"soon\"\n", "4": "202 451 \"soon\"\n"} {
		done, banned := send(app, "DELETE /api/machines/7", version(v)), send(app, "DELETE /api/machines/banned", version(v))
		assert.Equal(t, want, fmt.Sprint(done.status, " ", banned.status, " ", done.text))
	}
	gzipped := send(app, "DELETE /api/machines/7", version("1"), "Accept-Encoding: gzip")
	assert.Empty(t, gzipped.text+gzipped.header.Get("Content-Type")+gzipped.header.Get("Content-Encoding"))
	assert.Contains(t, app.Logged(), "on POST /machine match no route")
	assert.NotContains(t, app.Logged(), "/machines match")
}

type accountKey struct{}

// lateNames has a version that is known only once the request is authenticated.
func (s suite) lateNames(t *testing.T) {
	app := s.newApp()
	n := negotiator(t, negotiate.Config{Versions: negotiate.UpTo(4), Default: "4", DefaultFrom: negotiate.Custom("account", nil, func(r *http.Request) (string, error) {
		pinned, _ := r.Context().Value(accountKey{}).(string)
		return cmp.Or(pinned, r.Header.Get("Early")), nil
	})})
	app.Use(func(c Context, next func() error) error {
		if c.QueryParam("limit") == "1000" {
			return c.Fail(http.StatusTooManyRequests)
		}
		r := c.Request()
		if r.Header.Get("Late") != "" {
			r.Header.Set("X-API-Version", r.Header.Get("Late"))
		}
		c.SetRequest(r.WithContext(context.WithValue(r.Context(), accountKey{}, r.Header.Get("Pinned"))))
		return next()
	})
	api := app.New(n)
	api.Migrate(migrate.MustNew(n, wireReleases()...))
	api.Add(get, "/machines", func(c Context) error { return c.String(http.StatusOK, seen(c)) })
	assert.Equal(t, http.StatusTooManyRequests, send(app, "GET /machines?n=1000", "Pinned: 1").status)
	assert.Equal(t, "limit=5&all=true 5 5 [a] []", send(app, "GET /machines?n=5&sort=x", "Pinned: 1", "X-Acct: a").text)
	assert.Equal(t, "n=5&sort=x   [] []", send(app, "GET /machines?n=5&sort=x", "X-Acct: a").text)
	assert.Equal(t, http.StatusBadRequest, send(app, "GET /machines?n=1&count=1000", "Pinned: 2").status, "the guard has read the other")
	assert.Equal(t, "n=5&Limit=6&all=1   [a] [b]", send(app, "GET /machines?n=5&Limit=6&all=1", "Early: 1", "Pinned: 4", "X-Account: a", "X-Account-Id: b").text)
	assert.Equal(t, http.StatusBadRequest, send(app, "GET /machines", "Pinned: 2", "X-Acct: a", "X-Account-Id: b").status, "the guard has read the other")
	assert.Equal(t, http.StatusTooManyRequests, send(app, "GET /machines?n=1000", "Early: 4", "Pinned: 1").status)
	assert.NotContains(t, app.Logged(), "old name")
	assert.Equal(t, "limit=5&all=true 5 5 [] []", send(app, "GET /machines?n=5", version("4"), "Late: 1").text)
	assert.Contains(t, app.Logged(), "saw an old name of a parameter or header")
}

type search struct {
	Limit int    `json:"limit" query:"limit" form:"limit"`
	State string `json:"state" query:"state" form:"state"`
	Words string `json:"words" query:"q"`
	Page  int    `json:"-" query:"page"`
	Admin bool   `json:"admin" form:"admin"`
}

func (s suite) boundNames(t *testing.T) {
	app, n := s.newApp(), negotiator(t, negotiate.Config{})
	var guarded, inside string
	app.Use(func(c Context, next func() error) error {
		guarded = c.Request().URL.Query().Get("limit")
		return next()
	})
	api := app.New(n)
	api.Use(func(c Context, next func() error) error {
		if r := c.Request(); r.Header.Get("Strip") != "" {
			r.URL.RawQuery = "count=5"
		}
		inside = c.QueryParam("limit")
		return next()
	})
	api.Migrate(migrate.MustNew(n,
		migrate.In("2", "", migrate.Replaced(func(s search) int { return s.Limit }, nil)),
		migrate.In("3", "", migrate.Renamed[search]("count", "limit"), migrate.Renamed[search]("text", "words"), migrate.Renamed[search]("p", "page"),
			migrate.ValueRenamed[search]("state", "on", "running"), migrate.ValueAdded[search]("state", "paused", "off"),
			migrate.Defaulted[search]("limit", 20), migrate.Added[search]("admin"))))
	api.Any("/search", func(c Context) error {
		var bound search
		if err := c.Bind(&bound); err != nil {
			return err
		}
		return c.String(http.StatusOK, fmt.Sprint(bound))
	})
	api.Add(get, "/other", func(c Context) error { return c.String(http.StatusOK, c.Request().URL.RawQuery) })

	assert.Equal(t, "{5 running a 2 false}", send(app, "GET /search?count=5&state=on&q=a&p=2", version("2")).text)
	assert.Equal(t, "5 5", guarded+" "+inside)
	for _, query := range []string{"limit=%zz&count=5", "limit=1;&count=5", "LIMIT=1&count=5"} {
		bound := send(app, "GET /search?"+query, version("2")).text
		assert.Equal(t, "{"+guarded+"   0 false}", bound, query)
	}
	assert.Equal(t, "{0   0 false}", send(app, "GET /search?count=5", version("2"), "Strip: yes").text)
	assert.Equal(t, "{0   0 false}", send(app, "GET /search?count=5", version("3")).text)
	assert.Equal(t, "count=5&limit=5", send(app, "GET /other?count=5", version("2")).text, "as a guard has seen it")
	assert.Equal(t, http.StatusBadRequest, send(app, "GET /search?state=paused", version("2")).status)

	const asForm = "Content-Type: application/x-www-form-urlencoded"
	multipart := "--x\r\nContent-Disposition: form-data; name=count\r\n\r\n0\r\n--x--\r\n"
	assert.Equal(t, "{5 running  0 false}", sendBody(app, "POST /search", "count=5&state=on&admin=true", version("2"), asForm).text)
	assert.Equal(t, "{20   0 false}", send(app, "POST /search", version("2")).text)
	assert.Equal(t, "{20   0 false}", sendBody(app, "POST /search", "admin=true", version("2"), asForm).text)
	assert.Equal(t, "{0   0 false}", sendBody(app, "POST /search", multipart, version("2"), "Content-Type: multipart/form-data; boundary=x").text)
	assert.Equal(t, "{5   0 false}", sendBody(app, "POST /search", "count=5&admin=true", version("1"), asForm).text, "although the type is replaced")
	assert.Contains(t, app.Logged(), `add: migrate.Renamed[search](\"the old name\", \"q\")`)
}

func (s suite) boundValues(t *testing.T) {
	type offer struct {
		Cents  int      `json:"price" form:"price"`
		Scopes []string `json:"scopes" form:"scopes"`
		Title  string   `json:"title" query:"title"`
		Name   string   `json:"-" query:"name"`
	}
	app, n := s.newApp(), negotiator(t, negotiate.Config{})
	app.Use(func(c Context, next func() error) error { c.Request().FormValue("_method"); return next() })
	api := app.New(n)
	api.Migrate(migrate.MustNew(n, migrate.In("2", "", migrate.ValueAdded[offer]("scopes", "audit", "read"), migrate.Renamed[offer]("name", "title"),
		migrate.Converted[offer]("price", func(cents int) int { return cents / 100 }, func(units int) (int, error) { return units * 100, nil }))))
	api.Any("/offer", func(c Context) error {
		loaded := offer{Cents: 1999, Scopes: []string{"audit"}}
		if err := c.Bind(&loaded); err != nil {
			return err
		}
		return c.String(http.StatusOK, fmt.Sprint(loaded))
	})
	const asForm = "Content-Type: application/x-www-form-urlencoded"
	assert.Equal(t, "{1999 [audit]  }", sendBody(app, "PUT /offer?price=5", "{}", version("1"), asJSON).text)
	assert.Equal(t, "{1999 [audit x]  }", sendBody(app, "PUT /offer", "price=19&scopes=read&scopes=x", version("1"), asForm).text)
	assert.Equal(t, "{199900 [audit]  }", sendBody(app, "PUT /offer", "price=1999", version("1"), asForm).text)
	assert.Equal(t, "{1999 [audit] b a}", send(app, "GET /offer?name=a&title=b", version("1")).text)
}

func (s suite) twoMiddlewares(t *testing.T) {
	app, n := s.newApp(), negotiator(t, negotiate.Config{})
	var guarded string
	app.Use(func(c Context, next func() error) error { guarded = c.QueryParam("limit"); return next() })
	for _, change := range []migrate.Change{migrate.QueryRenamed("count", "limit"), migrate.QueryRenamed("p", "page")} {
		app.Negotiate(n, "", func(Context) bool { return false }, migrate.MustNew(n, migrate.In("2", "", change)))
	}
	app.Plain(get, "/machines", named("list"))
	send(app, "GET /machines?count=1000&p=1", version("1"))
	assert.Equal(t, "1000", guarded)
}

func (s suite) lookups(t *testing.T) {
	app, n := s.newApp(), negotiator(t, negotiate.Config{})
	api := app.New(n)
	api.Migrate(migrate.MustNew(n, migrate.In("3", "", migrate.RemovedContext("seen_in",
		func(ctx context.Context, b board) (string, error) {
			return negotiate.FromContext(ctx).Version().String(), map[string]error{"broken": io.ErrClosedPipe, "shy": &migrate.Error{Detail: "Not now."}}[b.Title]
		},
		func(context.Context, *board, string) error { return io.ErrClosedPipe }))))
	api.Add(post, "/boards", func(c Context) error {
		var b board
		if err := c.Bind(&b); err != nil {
			return err
		}
		return c.JSON(http.StatusOK, b)
	})
	for body, want := range map[string]string{
		`{}`: `200 {"id":0,"title":"","owner":"","public":false,"seen_in":"2"}`, `{"title":"shy"}`: `400 {"message":"Not now."}`,
		`{"title":"broken"}`: `500 {"message":"Internal Server Error"}`, `{"seen_in":"1"}`: `500 {"message":"Internal Server Error"}`,
	} {
		res := sendBody(app, "POST /boards", body, version("2"), asJSON)
		assert.Equal(t, want+"\n", fmt.Sprint(res.status, " ", res.text))
	}
}
