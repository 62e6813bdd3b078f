package e2e

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
)

// One process, so that it reads the test's own folder as the test's own user.
// Errors are cached too, which is the harder case.
const nginxConfig = `
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
	access_log off;
	client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
	proxy_cache_path cache keys_zone=api:1m;
	server {
		listen %s;
		location / {
			proxy_pass %s;
			proxy_cache api;
			proxy_cache_valid any 10m;
			add_header X-Cache $upstream_cache_status always;
		}
	}
}`

// startCache puts nginx in front of an app, and returns its URL.
func startCache(t *testing.T, app http.Handler) string {
	t.Helper()
	origin := httptest.NewServer(app)
	t.Cleanup(origin.Close)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	address, dir := free.Addr().String(), t.TempDir()
	require.NoError(t, free.Close())
	require.NoError(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, nginxConfig, address, origin.URL), 0o600))

	cmd := exec.CommandContext(t.Context(), "nginx", "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	cmd.Stderr = t.Output()
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // killed with the test's context
	require.Eventually(t, func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	}, 20*time.Second, 20*time.Millisecond)
	return "http://" + address
}

// fetch returns an answer's body and the cache's verdict.
func fetch(t *testing.T, url, header string) (body, verdict string) {
	t.Helper()
	r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	require.NoError(t, err)
	if name, value, ok := strings.Cut(header, ": "); ok {
		r.Header.Set(name, value)
	}
	res, err := http.DefaultClient.Do(r)
	require.NoError(t, err)
	defer res.Body.Close()
	data, err := io.ReadAll(res.Body)
	require.NoError(t, err)
	return string(data), res.Header.Get("X-Cache")
}

func cacheableAPI(t *testing.T, config negotiate.Config, middleware ...echo.MiddlewareFunc) *echo.Echo {
	t.Helper()
	config.Versions, config.Default = negotiate.UpTo(3), "1"
	config.Sources = []negotiate.Source{negotiate.MediaType("application/vnd.acme-{version}+json"), negotiate.Header("X-API-Version")}
	n, err := negotiate.New(config)
	require.NoError(t, err)
	e := echo.New()
	echoadapter.New(e, n).GET("/a", func(c echo.Context) error {
		c.Response().Header().Set("Cache-Control", "public, max-age=600")
		return c.String(http.StatusOK, "version "+echoadapter.Version(c).String())
	}, middleware...)
	return e
}

// interleave makes five different requests, three times over, through a cache.
func interleave(t *testing.T, app http.Handler) (wrong, hits int) {
	t.Helper()
	url := startCache(t, app) + "/a"
	for range 3 {
		for _, request := range []struct{ header, want string }{
			{"X-API-Version: 2", "version 2"},
			{"", "version 1"},
			{"X-API-Version: 9", "unsupported_version"},
			{"Accept: application/vnd.acme-3+json", "version 3"},
			{"X-API-Version: 3", "version 3"},
		} {
			body, verdict := fetch(t, url, request.header)
			if !strings.Contains(body, request.want) {
				wrong++
			}
			if verdict == "HIT" {
				hits++
			}
		}
	}
	return wrong, hits
}

func TestCacheKeepsVersionsApart(t *testing.T) {
	wrong, hits := interleave(t, cacheableAPI(t, negotiate.Config{}))
	assert.Zero(t, wrong)
	assert.Equal(t, 10, hits, "all but the first of each request")
}

// nginx 1.22 heeds only the last Vary line of a response.
func TestCacheKeepsVersionsApartBesideOtherVaryLines(t *testing.T) {
	alsoVaries := func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			c.Response().Header().Add("Vary", "Accept-Language")
			return next(c)
		}
	}
	wrong, hits := interleave(t, cacheableAPI(t, negotiate.Config{}, alsoVaries))
	assert.Zero(t, wrong)
	assert.Positive(t, hits)
}

type withoutVary struct{ http.ResponseWriter }

func (w withoutVary) WriteHeader(status int) {
	w.Header().Del("Vary")
	w.ResponseWriter.WriteHeader(status)
}

func TestCacheMixesVersionsUpWithoutVary(t *testing.T) {
	e := cacheableAPI(t, negotiate.Config{})
	wrong, _ := interleave(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { e.ServeHTTP(withoutVary{w}, r) }))
	assert.Equal(t, 12, wrong, "everyone gets the first client's answer")
}

func TestCacheDoesNotKeepABrownout(t *testing.T) {
	var now atomic.Int64
	url := startCache(t, cacheableAPI(t, negotiate.Config{
		Now: func() time.Time { return time.Unix(now.Load(), 0) },
		Deprecations: []negotiate.Deprecation{{
			Versions: "1", Sunset: time.Unix(100, 0), Brownouts: []negotiate.Brownout{{Start: time.Unix(0, 0), End: time.Unix(10, 0)}},
		}},
	})) + "/a"
	body, _ := fetch(t, url, "")
	assert.Contains(t, body, "retired_version")
	now.Store(10)
	body, _ = fetch(t, url, "")
	assert.Equal(t, "version 1", body)
}
