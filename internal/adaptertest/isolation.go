package adaptertest

// Requests share nothing, and nor do two passes of one request through routing.

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func (s suite) isolation(t *testing.T) {
	t.Run("a handler that outlives its timeout", s.lateHandlers)
	t.Run("a second pass starts clean", s.secondPasses)
}

func (s suite) lateHandlers(t *testing.T) {
	const timeout = time.Second
	config := negotiate.Config{
		Sources:      sources(negotiate.Header("X-API-Version"), negotiate.MediaType(vendorJSON)),
		Deprecations: []negotiate.Deprecation{retirement()}, Now: func() time.Time { return day(15) },
	}
	for name, late := range map[string]Handler{
		"writes again": func(c Context) error {
			w := c.RawWriter()
			_, _ = io.WriteString(w, "first")
			time.Sleep(timeout * 5 / 4)
			_, _ = io.WriteString(w, "secret")
			return nil
		},
		"only returns": func(Context) error {
			time.Sleep(timeout * 5 / 4)
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				app, api := s.start(t, config)
				app.Use(func(_ Context, next func() error) error {
					defer synctest.Wait() // tells the race detector that the handler has got as far as its sleep
					return next()
				}, app.Timeout(timeout))
				next := func(c Context) error {
					time.Sleep(timeout / 2) // while the late one goes on
					return c.String(http.StatusOK, "own")
				}
				api.Add(get, "/late", late)
				api.Add(get, "/versioned", next)
				app.Plain(get, "/plain", next)
				for _, line := range []string{"GET /versioned", "GET /plain"} {
					want := send(app, line, version("3"))
					for range 10 {
						assert.Equal(t, http.StatusServiceUnavailable, send(app, "GET /late", accept("1")).status)
						assert.Equal(t, want, send(app, line, version("3")))
					}
				}
			})
		})
	}

	t.Run("a refusal that is logged late labels nothing", func(t *testing.T) {
		app, api := s.start(t, config)
		var kept error
		app.Use(func(_ Context, next func() error) error {
			err := next()
			if err != nil {
				kept = err
			}
			return err
		})
		api.Add(get, "/a", func(c Context) error {
			c.Writer().Header().Set("Content-Type", "application/json")
			encodeChain(kept)
			return c.JSON(http.StatusOK, 1)
		})
		send(app, "GET /a").refused(t, http.StatusBadRequest, "missing_version")
		assert.Equal(t, "application/json", send(app, "GET /a", version("3")).header.Get("Content-Type"))
	})
}

func (s suite) secondPasses(t *testing.T) {
	config := negotiate.Config{
		Sources:      sources(negotiate.Path("v{version}"), negotiate.MediaType(vendorJSON)),
		Deprecations: []negotiate.Deprecation{retirement()}, ReportVersions: true, Now: func() time.Time { return day(15) },
	}
	toLogin := func(c Context, next func() error) error {
		if next() == nil {
			return nil
		}
		c.Request().URL.Path = "/login"
		return next()
	}
	deny := forbid(func(c Context) bool { return strings.HasSuffix(c.Path(), "/private") })
	for _, place := range []string{"Echo", "the API", "Middleware"} {
		app, n := s.newApp(), negotiator(t, config)
		app.Pre(toLogin)
		app.Plain(get, "/login", named("login"))
		switch place {
		case "Echo":
			app.Use(deny)
			app.New(n).Add(get, "/private", named("private"))
		case "the API":
			app.New(n).Add(get, "/private", named("private"), deny)
		default:
			app.Negotiate(n, "", func(c Context) bool { return c.Path() == "/login" }, nil)
			app.Use(deny)
			app.Plain(get, "/:v/private", named("private"))
		}
		want := send(app, "GET /login")
		for _, line := range []string{"/v1/private", "/v9/private"} {
			r, w := httptest.NewRequest(get, line, nil), httptest.NewRecorder()
			r.Header.Set("Accept", "application/vnd.acme.app-1+json")
			app.ServeHTTP(w, r)
			w.Header().Del("Vary") // which is right: another version may get another answer
			assert.Equal(t, want.text, w.Body.String(), "%s: %s", place, line)
			assert.Equal(t, want.header, w.Header(), "%s: %s", place, line)
		}
	}
}

// encodeChain does what a structured logger does with an error.
func encodeChain(err error) {
	for ; err != nil; err = errors.Unwrap(err) {
		_, _ = json.Marshal(err)
	}
}
