package bench

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/negotiate"
)

// discard is a writer that keeps only the status.
type discard struct {
	header http.Header
	status int
}

func (w *discard) Header() http.Header         { return w.header }
func (w *discard) WriteHeader(status int)      { w.status = status }
func (w *discard) Write(b []byte) (int, error) { return len(b), nil }

type request struct {
	target, header, value string
	status                int
}

// client returns a function that makes the request once and checks its status.
func (r request) client(b *testing.B, app http.Handler) func() {
	sent, w := httptest.NewRequest(http.MethodGet, r.target, nil), &discard{header: http.Header{}}
	if r.header != "" {
		sent.Header.Set(r.header, r.value)
	}
	return func() {
		clear(w.header)
		w.status = 0
		if app.ServeHTTP(w, sent); w.status != r.status {
			panic(b.Name() + " answered " + http.StatusText(w.status))
		}
	}
}

func (r request) run(b *testing.B, name string, app http.Handler) {
	b.Run(name, func(b *testing.B) {
		send := r.client(b, app)
		b.ReportAllocs()
		for b.Loop() {
			send()
		}
	})
}

func (r request) runAdapters(b *testing.B, count int, sources ...negotiate.Source) {
	n := negotiator(b, count, sources...)
	r.run(b, "v4", apiverV4(n))
	r.run(b, "v5", apiverV5(n))
}

const (
	versionHeader = "Accept-Version" // the one that Iris reads
	vendorType    = "application/vnd.acme.app-{version}+json"
	parameterType = "application/json; version={version}"
	chromeAccept  = "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7"
)

func get(header, value string) request {
	return request{"/users/7", header, value, http.StatusNoContent}
}

func BenchmarkBare(b *testing.B) {
	get("", "").run(b, "v4", bareV4())
	get("", "").run(b, "v5", bareV5())
}

// What Echo v4 itself charges for keeping a value, such as the version, on the context.
func BenchmarkBareWithSet(b *testing.B) {
	e := bareV4()
	e.Use(func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			c.Set("key", e)
			return next(c)
		}
	})
	get("", "").run(b, "v4", e)
}

func lastByHeader(b *testing.B, count int) {
	r := get(versionHeader, versions(count)[count-1])
	r.runAdapters(b, count, negotiate.Header(versionHeader))
	r.run(b, "iris", irisApp(b, count))
}

func BenchmarkHeader2(b *testing.B)   { lastByHeader(b, 2) }
func BenchmarkHeader20(b *testing.B)  { lastByHeader(b, 20) }
func BenchmarkHeader200(b *testing.B) { lastByHeader(b, 200) }

// Iris tries its versions in turn, so the first is its best case. It reads two
// places, and so do we here.
func BenchmarkHeaderFirst(b *testing.B) {
	r := get(versionHeader, "1.0.0")
	r.runAdapters(b, 2, negotiate.Header(versionHeader), negotiate.MediaType(parameterType))
	r.run(b, "iris", irisApp(b, 2))
}

func BenchmarkPathFirst(b *testing.B) {
	request{target: "/v1.0.0/users/7", status: http.StatusNoContent}.runAdapters(b, 2, negotiate.Path("v{version}"))
}

func BenchmarkAcceptParameter(b *testing.B) {
	r := get("Accept", "application/json; version=1.1.0")
	r.runAdapters(b, 2, negotiate.MediaType(parameterType))
	r.run(b, "iris", irisApp(b, 2))
}

func BenchmarkAcceptVendor(b *testing.B) {
	r := get("Accept", "application/vnd.acme.app-1.1.0+json")
	r.runAdapters(b, 2, negotiate.MediaType(vendorType))
	r.run(b, "byhand", byHand(b, 2))
}

func BenchmarkQuery(b *testing.B) {
	request{target: "/users/7?page=2&api-version=1.1.0", status: http.StatusNoContent}.runAdapters(b, 2, negotiate.Query("api-version"))
}

func BenchmarkPath(b *testing.B) {
	request{target: "/v1.1.0/users/7", status: http.StatusNoContent}.runAdapters(b, 2, negotiate.Path("v{version}"))
}

func BenchmarkCustom(b *testing.B) {
	read := func(r *http.Request) (string, error) { return r.Header.Get(versionHeader), nil }
	get(versionHeader, "1.1.0").runAdapters(b, 2, negotiate.Custom("version", []string{versionHeader}, read))
}

func everySource() []negotiate.Source {
	return []negotiate.Source{
		negotiate.MediaType(vendorType), negotiate.MediaType(parameterType), negotiate.Header(versionHeader), negotiate.Query("api-version"),
	}
}

func BenchmarkHeaderAmongFourSources(b *testing.B) {
	get(versionHeader, "1.1.0").runAdapters(b, 2, everySource()...)
}

func BenchmarkChromeAcceptAndQuery(b *testing.B) {
	request{"/users/7?api-version=1.1.0", "Accept", chromeAccept, http.StatusNoContent}.runAdapters(b, 2, everySource()...)
}

func BenchmarkUnsupportedVersion(b *testing.B) {
	r := request{"/users/7", versionHeader, "9.0.0", http.StatusBadRequest}
	r.runAdapters(b, 2, negotiate.Header(versionHeader))
	r.status = http.StatusNotImplemented
	r.run(b, "iris", irisApp(b, 2))
}

func BenchmarkParallel(b *testing.B) {
	n := negotiator(b, 2, negotiate.Header(versionHeader))
	run := func(name string, app http.Handler) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			b.RunParallel(func(pb *testing.PB) {
				send := get(versionHeader, "1.1.0").client(b, app)
				for pb.Next() {
					send()
				}
			})
		})
	}
	run("barev4", bareV4())
	run("barev5", bareV5())
	run("v4", apiverV4(n))
	run("v5", apiverV5(n))
	run("iris", irisApp(b, 2))
}
