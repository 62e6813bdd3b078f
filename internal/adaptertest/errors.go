package adaptertest

import (
	"errors"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

func (s suite) errors(t *testing.T) {
	t.Run("the problem document", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Version("2+").Add(get, "/a", named("a"))
		api.Version("2+").Add(http.MethodHead, "/a", named("a"))
		res := send(app, "GET /a", version("1"))
		assert.Equal(t, "application/problem+json", res.header.Get("Content-Type"))
		assert.JSONEq(t, `{
			"type": "about:blank", "title": "Not Found", "status": 404, "code": "route_not_in_version", "supported": ["2", "3"],
			"detail": "The X-API-Version header names \"1\", and version 1 does not have this path. Send a supported version, such as X-API-Version: 3."
		}`, res.text)
		assert.Empty(t, res.header.Get("Api-Version"))

		res = send(app, "HEAD /a", version("1"))
		assert.Equal(t, http.StatusNotFound, res.status)
		assert.Empty(t, res.text)
		assert.Equal(t, "2, 3", res.header.Get("Api-Supported-Versions"))
	})

	t.Run("an app's own handler stays in charge", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Sources: sources(negotiate.MediaType(vendorJSON))})
		api.Add(get, "/fail", func(c Context) error { return c.Fail(http.StatusTeapot) })
		var refused *negotiate.Error
		var logged string
		app.SetErrorHandler(func(c Context, err error) {
			logged = err.Error()
			errors.As(err, &refused)
			assert.NoError(t, c.JSON(http.StatusOK, map[string]error{"error": err}))
		})
		for _, asked := range []string{"1", "9"} {
			res := send(app, "GET /fail", accept(asked))
			assert.Equal(t, http.StatusOK, res.status)
			assert.Equal(t, "application/json", res.header.Get("Content-Type"))
			assert.Equal(t, []string{"Accept"}, res.list("Vary"))
		}
		require.NotNil(t, refused)
		assert.Contains(t, logged, refused.Error())
		assert.Equal(t, negotiate.CodeUnsupportedVersion, refused.Code)
		assert.Equal(t, http.StatusNotAcceptable, refused.Status)
	})

	t.Run("a custom source's error reaches the app", func(t *testing.T) {
		failure := errors.New("the account store is down")
		app, api := s.start(t, negotiate.Config{
			Default:     "1",
			DefaultFrom: negotiate.Custom("pinned version", []string{"Authorization"}, func(*http.Request) (string, error) { return "", failure }),
		})
		api.Add(get, "/a", named("a"))
		send(app, "GET /a").refused(t, http.StatusInternalServerError, "")
		var got error
		app.SetErrorHandler(func(_ Context, err error) { got = err })
		send(app, "GET /a")
		assert.Same(t, failure, got)
	})
}
