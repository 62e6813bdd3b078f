package adaptertest

// Requests share nothing, and nor do two passes of one request through routing.

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func (s suite) isolation(t *testing.T) {
	t.Run("a handler that outlives its timeout", s.lateHandlers)
	t.Run("a cancelled request is no timeout", s.cancelledRequests)
	t.Run("a second pass starts clean", s.secondPasses)
	t.Run("the first requests, with one refused in Pre", s.firstRequests)
	t.Run("a mix of timeouts, retries and panics", s.crowd)
}

// afterOthersWait tells the race detector that a late handler has got as far as its sleep,
// before Echo resets the context that it has read.
func afterOthersWait(_ Context, next func() error) error {
	defer synctest.Wait()
	return next()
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
				app.Use(afterOthersWait, app.Timeout(timeout))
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

	for _, place := range []string{"Use", "Pre", "Middleware"} {
		t.Run("a function of the app's is late, with the timeout in "+place, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				slow := config
				slow.DefaultFrom = negotiate.Custom("account", nil, func(*http.Request) (string, error) {
					time.Sleep(timeout * 5 / 4)
					return "1", nil
				})
				app, n := s.newApp(), negotiator(t, slow)
				handler := func(c Context) error {
					time.Sleep(timeout / 2)
					return named("a")(c)
				}
				if place == "Pre" {
					app.Pre(afterOthersWait, app.Timeout(timeout))
				} else {
					app.Use(afterOthersWait, app.Timeout(timeout))
				}
				if place == "Middleware" {
					app.Negotiate(n, "", func(Context) bool { return false }, nil)
					app.Plain(get, "/a", handler)
				} else {
					app.New(n).Add(get, "/a", handler)
				}
				want := send(app, "GET /a", version("3"))
				assert.Equal(t, http.StatusServiceUnavailable, send(app, "GET /a").status)
				assert.Equal(t, want, send(app, "GET /a", version("3")))
				time.Sleep(timeout)
			})
		})
	}

	t.Run("it forwards", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			app, api := s.start(t, config)
			app.Use(afterOthersWait, app.Timeout(timeout))
			isAnswered, ended := make(chan struct{}), make(chan error)
			api.Add(get, "/to", named("to"))
			api.Add(get, "/from", func(c Context) error {
				<-isAnswered
				ended <- c.Forward("/to")
				return nil
			})
			assert.Equal(t, http.StatusServiceUnavailable, send(app, "GET /from", version("3")).status)
			close(isAnswered)
			assert.ErrorIs(t, <-ended, context.DeadlineExceeded)
		})
	})

	t.Run("a body is late", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			app, api := s.startMigrating(t)
			app.Use(afterOthersWait, app.Timeout(timeout))
			api.Add(post, "/late", func(c Context) error { return c.Bind(new(customer)) })
			api.Add(post, "/next", func(c Context) error {
				time.Sleep(timeout / 2)
				return echoCustomer(c)
			})
			body, sender := io.Pipe()
			time.AfterFunc(timeout*5/4, func() {
				_, _ = io.WriteString(sender, `{"name":"secret"}`)
				_ = sender.Close()
			})
			r := httptest.NewRequest(post, "/late", body)
			r.Header.Set("Content-Type", "application/vnd.acme.app-1+json")
			app.ServeHTTP(httptest.NewRecorder(), r)
			sendBody(app, "POST /next?v=2", `{"full_name":"own"}`, asJSON).is(t, http.StatusCreated, `{"full_name":"own"}`)
		})
	})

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

// firstRequests is for the race detector.
func (s suite) firstRequests(t *testing.T) {
	own := Serializer{Encode: func(w http.ResponseWriter, value any) error { return json.NewEncoder(w).Encode(value) }}
	for _, order := range permutations([]string{"pre", "serializer", "route"}) {
		for _, migrates := range []bool{false, true} {
			app, n := s.newApp(), migratingNegotiator(t)
			api := app.New(n)
			if migrates {
				api.Migrate(customerChanges(n))
			}
			for _, step := range order {
				switch step {
				case "pre":
					app.Pre(forbid(func(c Context) bool { return c.Request().URL.RawQuery == "" }))
				case "serializer":
					app.SetSerializer(own)
				default:
					api.Add(get, "/a", named("a"))
				}
			}
			var clients sync.WaitGroup
			clients.Go(func() { send(app, "GET /a").refused(t, http.StatusForbidden, "") })
			clients.Go(func() { send(app, "GET /a?v=1").served(t, "a", "1") })
			clients.Wait()
		}
	}
}

// cancelledRequests have a client that has not waited, or a context that a first pass has left.
func (s suite) cancelledRequests(t *testing.T) {
	app, api := s.start(t, negotiate.Config{})
	app.Use(func(c Context, next func() error) error {
		ctx, cancel := context.WithTimeout(c.Request().Context(), time.Hour)
		cancel()
		c.SetRequest(c.Request().WithContext(ctx))
		return next()
	})
	api.Add(post, "/events", named("stored"))
	assert.Equal(t, http.StatusOK, send(app, "POST /events", version("1")).status)
}
