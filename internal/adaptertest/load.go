package adaptertest

import (
	"net/http"
	"net/http/httptest"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func (s suite) load(t *testing.T) {
	const clients = 64
	app, api := s.start(t, negotiate.Config{
		Versions: negotiate.UpTo(clients), RoundDown: true, ClientRanges: true,
		Sources:      sources(negotiate.Header("X-API-Version"), negotiate.MediaType(vendorJSON), negotiate.Path("v{version}")),
		Deprecations: []negotiate.Deprecation{{Versions: "<10", Since: time.Unix(1, 0), Link: "https://docs.example/guide"}},
	})
	for _, v := range negotiate.UpTo(clients) {
		api.Version(v).Add(post, "/a/:p"+v, bindName)
	}
	api.Add(get, "/empty", func(Context) error { return nil })

	t.Run("concurrent clients get their own version", func(t *testing.T) {
		var group sync.WaitGroup
		for _, v := range negotiate.UpTo(clients) {
			group.Go(func() {
				for i := range 30 {
					request := [][]string{{"/a/" + v, version(v)}, {"/a/" + v, accept(v)}, {"/v" + v + "/a/" + v}}[i%3]
					res := sendBody(app, "POST "+request[0], `{"name":"`+v+`"}`, append(request[1:], "Content-Type: application/vnd.acme.app-"+v+"+json")...)
					res.served(t, v, v)
					assert.Equal(t, map[string]string{"p" + v: v}, res.Params)
					assert.Equal(t, v, res.header.Get("Api-Version"))
				}
			})
		}
		group.Wait()
	})

	t.Run("no header slice is shared", func(t *testing.T) {
		headers := func() http.Header {
			w := httptest.NewRecorder()
			app.ServeHTTP(w, httptest.NewRequest(get, "/v1/empty", nil))
			return w.Header()
		}
		first := headers()
		want := first.Clone()
		first.Add("Api-Version", "appended")
		assert.Equal(t, want["Vary"], first["Vary"])
		for _, lines := range first {
			clear(lines[:cap(lines)])
		}
		assert.Equal(t, want, headers())
	})

	t.Run("distinct version texts leave the heap flat", func(t *testing.T) {
		if testing.Short() || hasRaceDetector() {
			t.Skip("a million requests")
		}
		app, api := s.start(t, negotiate.Config{RoundDown: true, ClientRanges: true})
		api.Add(get, "/empty", func(Context) error { return nil })
		r, w := httptest.NewRequest(get, "/empty", nil), httptest.NewRecorder()
		w.Body = nil
		heapAfter := func(from, to int) int64 {
			for i := from; i < to; i++ {
				// Served, served, served, undeclared, malformed.
				r.Header.Set("X-API-Version", []string{"2.", "3.0-rc", "1.0.", "^1.", "x"}[i%5]+strconv.Itoa(i))
				clear(w.Header())
				app.ServeHTTP(w, r)
			}
			runtime.GC()
			var stats runtime.MemStats
			runtime.ReadMemStats(&stats)
			return int64(stats.HeapAlloc) //nolint:gosec // far below the limit
		}
		const warmUp, requests = 1000, 1_000_000
		before := heapAfter(1, warmUp)
		assert.Less(t, heapAfter(warmUp, warmUp+requests)-before, int64(requests), "under one byte a request")
		runtime.KeepAlive(app)
	})
}

func hasRaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// CheckAllocations counts the allocations of a request for "/a/7" in version 1.7,
// named in a vendor type, a header and the query.
func CheckAllocations(t *testing.T, app http.Handler, atMost float64) {
	t.Helper()
	if hasRaceDetector() {
		t.Skip("the race detector empties Echo's pool at random")
	}
	for target, header := range map[string]http.Header{
		"/a/7":                 {"Accept": {"text/html, application/vnd.company.app-1.7+json;q=0.9"}},
		"/a/7?page=2":          {"X-Api-Version": {"v1.7.0"}},
		"/a/7?api-version=1.7": {},
	} {
		r, w := httptest.NewRequest(get, target, nil), httptest.NewRecorder()
		r.Header = header
		assert.LessOrEqual(t, testing.AllocsPerRun(100, func() {
			clear(w.Header())
			app.ServeHTTP(w, r)
		}), atMost, target)
		assert.Equal(t, "1.7", w.Header().Get("Api-Version"), target)
	}
}

func (s suite) plainAllocations(t *testing.T) {
	if hasRaceDetector() {
		t.Skip("the race detector empties Echo's pool at random")
	}
	count := func(version func(App)) float64 {
		app := s.newApp()
		app.Use(func(_ Context, next func() error) error { return next() })
		version(app)
		app.Plain(get, "/plain", func(Context) error { return nil })
		r, w := httptest.NewRequest(get, "/plain", nil), httptest.NewRecorder()
		return testing.AllocsPerRun(100, func() { app.ServeHTTP(w, r) })
	}
	alone := count(func(App) {})
	for _, config := range []negotiate.Config{{}, byPath(), byCookie()} {
		assert.InDelta(t, alone, count(func(app App) {
			app.New(negotiator(t, config)).Version("2+").Add(get, "/a", named("a"))
		}), 0)
	}
}
