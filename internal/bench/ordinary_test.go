package bench

// What versioning adds to an ordinary request: a middleware keeps a value, and the
// handler answers with a little JSON.

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/kataras/iris/v12"
	"github.com/kataras/iris/v12/versioning"
	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
)

type profile struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Account string `json:"account"`
}

func ordinaryV4(n *negotiate.Negotiator) http.Handler {
	e := echo.New()
	e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			c.Set("account", "acme")
			return next(c)
		}
	})
	read := func(c echo.Context) error {
		account, _ := c.Get("account").(string)
		return c.JSON(http.StatusOK, profile{c.Param("id"), "Ada Lovelace", account})
	}
	if n == nil {
		e.GET(route, read)
		return e
	}
	api := echoadapter.New(e, n)
	for minor := range n.Versions() {
		api.Version(rangeOf(minor)).GET(route, read)
	}
	return e
}

func ordinaryV5(n *negotiate.Negotiator) http.Handler {
	e := echo5.New()
	e.Use(func(next echo5.HandlerFunc) echo5.HandlerFunc {
		return func(c *echo5.Context) error {
			c.Set("account", "acme")
			return next(c)
		}
	})
	read := func(c *echo5.Context) error {
		account, _ := c.Get("account").(string)
		return c.JSON(http.StatusOK, profile{c.Param("id"), "Ada Lovelace", account})
	}
	if n == nil {
		e.GET(route, read)
		return e
	}
	api := echov5.New(e, n)
	for minor := range n.Versions() {
		api.Version(rangeOf(minor)).GET(route, read)
	}
	return e
}

func ordinaryIris(b *testing.B, versions int) http.Handler {
	app := iris.New()
	app.Logger().SetLevel("disable")
	app.Use(func(c iris.Context) {
		c.Values().Set("account", "acme")
		c.Next()
	})
	read := func(c iris.Context) {
		_ = c.JSON(profile{c.Params().Get("id"), "Ada Lovelace", c.Values().GetString("account")})
	}
	if versions == 0 {
		app.Get("/users/{id}", read)
	}
	for minor := range versions {
		versioning.NewGroup(app, rangeOf(minor)).Get("/users/{id}", read)
	}
	require.NoError(b, app.Build())
	return app
}

func eachOrdinaryApp(b *testing.B, run func(b *testing.B, name string, app http.Handler)) {
	n := negotiator(b, 2, negotiate.Header(versionHeader))
	run(b, "plainv4", ordinaryV4(nil))
	run(b, "v4", ordinaryV4(n))
	run(b, "plainv5", ordinaryV5(nil))
	run(b, "v5", ordinaryV5(n))
	run(b, "plainiris", ordinaryIris(b, 0))
	run(b, "iris", ordinaryIris(b, 2))
}

func BenchmarkOrdinary(b *testing.B) {
	eachOrdinaryApp(b, request{"/users/7", versionHeader, "1.0.0", http.StatusOK}.run)
}

func BenchmarkOrdinaryOverLoopback(b *testing.B) {
	eachOrdinaryApp(b, func(b *testing.B, name string, app http.Handler) {
		b.Run(name, func(b *testing.B) {
			server := httptest.NewServer(app)
			defer server.Close()
			r, err := http.NewRequestWithContext(b.Context(), http.MethodGet, server.URL+"/users/7", nil)
			require.NoError(b, err)
			r.Header.Set(versionHeader, "1.0.0")
			for b.Loop() {
				res, err := server.Client().Do(r)
				if err != nil || res.StatusCode != http.StatusOK {
					b.Fatal(res, err)
				}
				_, _ = io.Copy(io.Discard, res.Body)
				_ = res.Body.Close()
			}
		})
	})
}
