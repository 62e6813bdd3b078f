package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
)

func TestPageOnAnotherOrigin(t *testing.T) {
	page := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<!doctype html>") }))
	defer page.Close()

	n, err := negotiate.New(negotiate.Config{
		Versions:     negotiate.UpTo(2),
		Sources:      []negotiate.Source{negotiate.Header("X-API-Version"), negotiate.Path("v{version}")},
		Deprecations: []negotiate.Deprecation{{Versions: "1", Since: time.Unix(1000, 0)}},
	})
	require.NoError(t, err)
	e := echo.New()
	allow, expose := n.CORSHeaders()
	e.Use(middleware.CORSWithConfig(middleware.CORSConfig{AllowOrigins: []string{page.URL}, AllowHeaders: allow, ExposeHeaders: expose}))
	api := echoadapter.New(e, n)
	ok := func(c echo.Context) error { return c.JSON(http.StatusOK, echo.Map{"code": "ok"}) }
	api.PUT("/always", ok)
	api.Version("2").PUT("/newest", ok)
	var preflights atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodOptions {
			preflights.Add(1)
		}
		e.ServeHTTP(w, r)
	}))
	defer server.Close()

	b := openBrowser(t, page.URL)
	for _, test := range []struct{ path, version, want string }{
		{"/newest", "2", "200 ok 2 null null"},
		{"/v2/newest", "", "200 ok 2 null null"},
		{"/always", "1", "200 ok 1 @1000 null"},
		{"/newest", "1", "404 route_not_in_version null @1000 2"},
		{"/v9/newest", "", "404 unsupported_version null null 2"},
	} {
		script := fmt.Sprintf(`fetch(%q, {method: "PUT", headers: {"X-API-Version": %q}}).then(async res => [
			res.status, (await res.json()).code,
			...["Api-Version", "Deprecation", "Api-Supported-Versions"].map(name => String(res.headers.get(name))),
		].join(" "))`, server.URL+test.path, test.version)
		assert.Equal(t, test.want, ask(b, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise)), test)
	}
	assert.GreaterOrEqual(t, preflights.Load(), int32(4), "one for each URL")
}
