package adaptertest

// The response's writer and headers, beside what handlers and proxies do with them.

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

// A fileSender is a writer that, like net/http's, has a faster way to copy.
type fileSender struct {
	*httptest.ResponseRecorder
	isUsed bool
}

func (w *fileSender) ReadFrom(r io.Reader) (int64, error) {
	w.isUsed = true
	return io.Copy(w.ResponseRecorder, r)
}

func (s suite) writer(t *testing.T) {
	const label = "application/vnd.acme.app-1+json"
	config := negotiate.Config{
		Sources:      sources(negotiate.MediaType(vendorJSON)),
		Deprecations: []negotiate.Deprecation{retirement()}, ReportVersions: true, Now: func() time.Time { return day(15) },
	}

	t.Run("sendfile", func(t *testing.T) {
		app, api := s.start(t, config)
		api.Add(get, "/a", func(c Context) error {
			c.Writer().Header().Set("Content-Type", "application/json")
			_, err := io.Copy(c.RawWriter(), io.LimitReader(strings.NewReader("{}"), 2))
			return err
		})
		r, w := httptest.NewRequest(get, "/a", nil), &fileSender{ResponseRecorder: httptest.NewRecorder()}
		r.Header.Set("Accept", label)
		app.ServeHTTP(w, r)
		assert.True(t, w.isUsed)
		assert.Equal(t, label, w.Header().Get("Content-Type"))
	})

	t.Run("a body over its limit closes the connection", func(t *testing.T) {
		app, api := s.start(t, config)
		api.Add(post, "/a", func(c Context) error {
			_, err := io.ReadAll(http.MaxBytesReader(c.RawWriter(), c.Request().Body, 4))
			return c.JSON(http.StatusOK, err != nil)
		})
		server := httptest.NewServer(app)
		defer server.Close()
		for body, isClosed := range map[string]bool{"1": false, "123456": true} {
			r, err := http.NewRequestWithContext(t.Context(), post, server.URL+"/a", strings.NewReader(body))
			require.NoError(t, err)
			r.Header.Set("Accept", label)
			res, err := server.Client().Do(r)
			require.NoError(t, err)
			require.NoError(t, res.Body.Close())
			assert.Equal(t, isClosed, res.Close, body)
			assert.Equal(t, label, res.Header.Get("Content-Type"))
		}
	})

	t.Run("Bind leaves the request's headers alone", func(t *testing.T) {
		app, api := s.start(t, config)
		var sent *http.Request
		app.SetBinder(func(_ Context, bindDefault func() error) error {
			assert.Equal(t, label, sent.Header.Get("Content-Type"))
			return bindDefault()
		})
		api.Add(post, "/a", func(c Context) error {
			sent = c.Request()
			defer func() { assert.Same(t, sent, c.Request()) }()
			return bindName(c)
		})
		sendBody(app, "POST /a", `{"name":"Ada"}`, "Content-Type: "+label).served(t, "Ada", "1")
	})

	t.Run("a hook that sets Vary", func(t *testing.T) {
		hook := func(c Context, next func() error) error {
			c.Before(func() { c.Writer().Header().Set("Vary", "Cookie") })
			return next()
		}
		for _, isZipped := range []bool{true, false} {
			app, api := s.start(t, config)
			if app.Use(hook); isZipped {
				app.Use(app.Stock("gzip"))
			}
			api.Use(hook)
			api.Any("/ok", named("ok"))
			api.Any("/error", func(c Context) error { return c.Fail(http.StatusTeapot) })
			for _, request := range [][3]string{{"GET /ok", "", "1"}, {"POST /ok", "{}", "1"}, {"GET /error", "", "1"}, {"GET /ok", "", "9"}} {
				res := sendBody(app, request[0], request[1], accept(request[2]), "Accept-Encoding: gzip")
				assert.Subset(t, res.list("Vary"), []string{"Cookie", "Accept"}, request)
			}
		}
	})

	t.Run("a proxy to another versioned app", func(t *testing.T) {
		back, api := s.start(t, config)
		api.Any("/a", named("back"))
		server := httptest.NewServer(back)
		defer server.Close()
		address, err := url.Parse(server.URL)
		require.NoError(t, err)
		front, api := s.start(t, config)
		api.Version("1").Add(notFound, "/*", func(c Context) error {
			httputil.NewSingleHostReverseProxy(address).ServeHTTP(c.Writer(), c.Request())
			return nil
		})
		for line, body := range map[string]string{"GET /a": "", "POST /a": "{}"} {
			res := sendBody(front, line, body, accept("1"))
			res.served(t, "back", "1")
			for _, name := range []string{"Api-Version", "Deprecation", "Sunset", "Vary", "Api-Deprecated-Versions"} {
				assert.Len(t, res.header.Values(name), 1, name)
			}
			assert.Equal(t, []string{guideLink, policyLink}, res.list("Link"))
		}
	})
}
