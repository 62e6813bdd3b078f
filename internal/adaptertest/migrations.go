package adaptertest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

type customer struct {
	FullName string `json:"full_name"`
	Phone    string `json:"phone,omitempty"`
	Level    int    `json:"level,omitempty"`
}

func customerChanges(n *negotiate.Negotiator) *migrate.Changes {
	return migrate.MustNew(n,
		migrate.In("2", "", migrate.Renamed[customer]("name", "full_name"), migrate.AddedWithDefault[customer]("phone", "none")),
		migrate.In("3", "", migrate.Converted[customer]("level",
			func(level int) []int { return make([]int, level) }, // which panics below 0
			func(stars []int) (int, error) { return len(stars), nil })))
}

// echoCustomer answers with what it was sent, and tells in a header what it saw.
func echoCustomer(c Context) error {
	var sent customer
	if err := c.Bind(&sent); err != nil {
		return err
	}
	c.Writer().Header().Set("Saw", fmt.Sprint(sent))
	return c.JSON(http.StatusCreated, sent)
}

const asJSON = "Content-Type: application/json"

func migratingNegotiator(t *testing.T) *negotiate.Negotiator {
	return negotiator(t, negotiate.Config{Sources: sources(negotiate.Query("v"), negotiate.MediaType(vendorJSON))})
}

func (s suite) startMigrating(t *testing.T) (App, Group) {
	app, n := s.newApp(), migratingNegotiator(t)
	api := app.New(n)
	api.Any("/a", echoCustomer)
	api.Migrate(customerChanges(n))
	return app, api
}

func (r response) is(t *testing.T, status int, body string) {
	t.Helper()
	assert.Equal(t, fmt.Sprint(status, " ", body), fmt.Sprint(r.status, " ", strings.TrimSuffix(r.text, "\n")), r.request)
}

func (s suite) migrations(t *testing.T) {
	t.Run("both ways, in a vendor type", func(t *testing.T) {
		app, _ := s.startMigrating(t)
		app.Plain(post, "/plain", echoCustomer)
		const label = "application/vnd.acme.app-1+json"
		for method, saw := range map[string]string{post: "{Ada none 2}", http.MethodPatch: "{Ada  2}"} {
			res := sendBody(app, method+" /a", `{"name":"Ada","phone":"1","level":[0,0]}`, accept("1"), "Content-Type: "+label)
			res.is(t, http.StatusCreated, `{"name":"Ada","level":[0,0]}`)
			assert.Equal(t, saw, res.header.Get("Saw"))
			assert.Equal(t, label, res.header.Get("Content-Type"))
		}
		sendBody(app, "POST /plain?v=1", `{"full_name":"Ada"}`, asJSON).is(t, http.StatusCreated, `{"full_name":"Ada"}`)
	})

	t.Run("ranged handlers, pretty printing, lengths and error handlers", func(t *testing.T) {
		app, api := s.startMigrating(t)
		api.Version("1").Add(get, "/b", func(c Context) error {
			c.Writer().Header().Set("Content-Length", "99")
			return c.JSONPretty(http.StatusOK, map[string]any{"a": customer{FullName: "Ada"}})
		})
		api.Add(get, "/error", func(c Context) error { return c.Fail(http.StatusConflict) })
		app.SetErrorHandler(func(c Context, _ error) {
			level, _ := strconv.Atoi(c.Request().URL.Query().Get("level"))
			_ = c.JSON(http.StatusConflict, customer{FullName: "Bo", Level: level})
		})
		res := send(app, "GET /b?v=1")
		res.is(t, http.StatusOK, "{\n \"a\": {\n  \"name\": \"Ada\"\n }\n}")
		assert.Equal(t, strconv.Itoa(len(res.text)), res.header.Get("Content-Length"))
		send(app, "GET /error?v=1").is(t, http.StatusConflict, `{"name":"Bo"}`)
		send(app, "GET /error?v=1&level=-1").is(t, http.StatusInternalServerError, "")
	})

	t.Run("the middleware, and several APIs", func(t *testing.T) {
		app, n := s.newApp(), migratingNegotiator(t)
		app.Negotiate(n, "", func(c Context) bool { return c.Path() != "/a" }, customerChanges(n))
		app.Plain(post, "/a", echoCustomer)
		unchanged, _ := app.Mount(n, "/unchanged")
		unchanged.Add(post, "/a", echoCustomer)
		other, _ := app.Mount(n, "/other")
		other.Migrate(migrate.MustNew(n, migrate.In("2", "", migrate.Renamed[customer]("title", "full_name"))))
		other.Add(post, "/a", echoCustomer)
		for path, name := range map[string]string{"/a": "name", "/unchanged/a": "full_name", "/other/a": "title"} {
			body := `{"` + name + `":"Ada"}`
			sendBody(app, "POST "+path+"?v=1", body, asJSON).is(t, http.StatusCreated, body)
		}
		assert.Contains(t, panicText(func() { other.Migrate(customerChanges(n)) }), "has Changes already")
		assert.Contains(t, panicText(func() { unchanged.Migrate(customerChanges(migratingNegotiator(t))) }), "another Negotiator")
	})

	t.Run("a function that panics sends nothing", func(t *testing.T) {
		app, api := s.startMigrating(t)
		api.Add(get, "/b", func(c Context) error { return c.JSON(http.StatusOK, []customer{{Level: 1}, {Level: -1}}) })
		send(app, "GET /b?v=2").is(t, http.StatusInternalServerError, `{"message":"Internal Server Error"}`)
	})

	t.Run("bad input", s.badBodies)
	t.Run("writes onto a record", s.writes)
	t.Run("a serializer sees all that goes out", s.maskingSerializers)
	t.Run("envelopes", s.envelopes)
	t.Run("an app's own serializer", s.ownSerializers)

	t.Run("64 clients each get their own shape", func(t *testing.T) {
		app, _ := s.startMigrating(t)
		var clients sync.WaitGroup
		for client := range 64 {
			clients.Go(func() {
				v := client%3 + 1
				body := fmt.Sprintf([]string{1: `{"name":"%d","level":[0]}`, 2: `{"full_name":"%d","level":[0]}`, 3: `{"full_name":"%d","level":1}`}[v], client)
				for range 30 {
					sendBody(app, "POST /a?v="+strconv.Itoa(v), body, asJSON).is(t, http.StatusCreated, body)
				}
			})
		}
		clients.Wait()
	})
}

func (s suite) badBodies(t *testing.T) {
	app, api := s.startMigrating(t)
	api.Add(post, "/limited", echoCustomer, app.Stock("body-limit"))
	sendBody(app, "POST /a?v=1", `{"name":7}`, asJSON).is(t, http.StatusBadRequest, `{"message":"The field \"name\" cannot be read: it must be a string."}`)
	sendBody(app, "POST /a?v=1", `<customer><Phone>1</Phone></customer>`, "Content-Type: text/xml").refused(t, http.StatusUnsupportedMediaType, "")

	// What the newest version takes or refuses, the oldest does.
	for _, body := range []string{"", " ", "{", "{} junk", "{}{}", "null", "[]", `{"x":01}`, `{"phone":"\x"}`, "\ufeff{}", `{"x":1e999}`} {
		assert.Equal(t, sendBody(app, "POST /a?v=3", body, asJSON).status, sendBody(app, "POST /a?v=1", body, asJSON).status, body)
	}
	tooLong := func(v string) int {
		r, w := httptest.NewRequest(post, "/limited?v="+v, io.MultiReader(strings.NewReader(`{"x":"`+strings.Repeat("x", 1<<16)+`"}`))), httptest.NewRecorder()
		r.Header.Set("Content-Type", "application/json")
		app.ServeHTTP(w, r)
		return w.Code
	}
	assert.Equal(t, http.StatusRequestEntityTooLarge, tooLong("1"))

	var refused *migrate.Error
	app.SetErrorHandler(func(_ Context, err error) { errors.As(err, &refused) })
	sendBody(app, "POST /a?v=2", `{"level":1}`, asJSON)
	require.NotNil(t, refused)
	assert.Equal(t, "level", refused.Field)

	withXML := negotiator(t, negotiate.Config{Sources: sources(negotiate.MediaType("application/vnd.acme.app-{version}+xml"))})
	app = s.newApp()
	app.New(withXML).Migrate(customerChanges(withXML))
	assert.Contains(t, app.Logged(), "only JSON is migrated")
}

func (s suite) ownSerializers(t *testing.T) {
	strict := func(r *http.Request, target any) error {
		decoder := json.NewDecoder(r.Body)
		decoder.DisallowUnknownFields()
		return decoder.Decode(target)
	}
	wrapping := Serializer{Decode: strict, Encode: func(w http.ResponseWriter, value any) error {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		return encoder.Encode(map[string]any{"data": value})
	}}
	for _, when := range []string{"before", "after", "after a request"} {
		app, n := s.newApp(), migratingNegotiator(t)
		if when == "before" {
			app.SetSerializer(wrapping)
		}
		api := app.New(n)
		api.Migrate(customerChanges(n))
		api.Add(post, "/a", echoCustomer)
		if when == "after a request" {
			send(app, "POST /a?v=1")
		}
		if when != "before" {
			app.SetSerializer(wrapping)
		}
		sendBody(app, "POST /a?v=1", `{"name":"<Ada>","phone":"1"}`, asJSON).is(t, http.StatusCreated, `{"data":{"name":"<Ada>"}}`)
		assert.Equal(t, http.StatusBadRequest, sendBody(app, "POST /a?v=1", `{"unknown":1}`, asJSON).status)
	}

	app, _ := s.startMigrating(t)
	app.SetSerializer(Serializer{Decode: strict, Encode: func(w http.ResponseWriter, value any) error {
		text, err := json.Marshal(value)
		_, _ = w.Write(bytes.ToUpper(text))
		return err
	}})
	res := sendBody(app, "POST /a?v=1", `{"name":"Ada"}`, asJSON)
	assert.Equal(t, http.StatusInternalServerError, res.status, "its names are not those of the changes")
	assert.NotContains(t, res.text, "FULL_NAME")
}

func (s suite) unitTests(t *testing.T) {
	app, api := s.startMigrating(t)
	api.AddNamed("link", get, "/link", linkTo)
	r, w := httptest.NewRequest(post, "/?to=link", strings.NewReader(`{"name":"Ada"}`)), httptest.NewRecorder()
	r.Header.Set("Content-Type", "application/vnd.acme.app-1+json")
	require.NoError(t, api.Call(echoCustomer, "1", w, r))
	assert.Equal(t, "{Ada none 0}", w.Header().Get("Saw"))
	assert.JSONEq(t, `{"name":"Ada"}`, w.Body.String())

	w = httptest.NewRecorder()
	require.NoError(t, api.Call(linkTo, "2", w, r))
	assert.Equal(t, "/link?v=2", w.Body.String())
	assert.Contains(t, panicText(func() { _ = api.Call(linkTo, "9", w, r) }), "is not declared")

	var result negotiate.Result
	api.Add(get, "/result", func(c Context) error { result = c.Result(); return nil })
	send(app, "GET /result?v=2")
	w = httptest.NewRecorder()
	require.NoError(t, api.Call(named("h"), "", w, r.WithContext(negotiate.NewContext(t.Context(), result))))
	assert.Contains(t, w.Body.String(), `"version":"2"`)
}
