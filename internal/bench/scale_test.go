package bench

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
)

// BenchmarkStartUp builds an API of 100 versions, in which each route has three
// handlers that change at versions of its own. B/op counts garbage too.
func BenchmarkStartUp(b *testing.B) {
	sources := append(everySource(), negotiate.Path("v{version}"))
	for _, routes := range []int{1000, 10000} {
		each := func(register func(versions, path string)) {
			for i := range routes {
				path, first, second := fmt.Sprintf("/area%d/thing%d/:id", i%50, i), 1+i%47, 50+i%43
				register(fmt.Sprintf("<1.%d", first), path)
				register(fmt.Sprintf("1.%d - 1.%d", first, second-1), path)
				register(fmt.Sprintf("1.%d+", second), path)
			}
		}
		run := func(name string, build func()) {
			b.Run(fmt.Sprintf("%d/%s", routes, name), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					build()
				}
			})
		}
		run("v4", func() {
			api := echoadapter.New(echo.New(), negotiator(b, 100, sources...))
			each(func(versions, path string) { api.Version(versions).GET(path, noContent) })
		})
		run("v5", func() {
			api := echov5.New(echo5.New(), negotiator(b, 100, sources...))
			each(func(versions, path string) { api.Version(versions).GET(path, noContent5) })
		})
		run("barev5", func() {
			e := echo5.New()
			each(func(versions, path string) {
				if versions[0] == '<' {
					e.GET(path, noContent5)
				}
			})
		})
	}
}

// BenchmarkLongInput sends each kind of input at two sizes, ten times apart.
func BenchmarkLongInput(b *testing.B) {
	app := apiverV4(negotiator(b, 2, everySource()...))
	for _, input := range []struct {
		name   string
		size   int
		status int
		fill   func(r *http.Request, size int)
	}{
		{"OtherQueryKeys", 1 << 20, http.StatusBadRequest, func(r *http.Request, size int) { r.URL.RawQuery = strings.Repeat("a=b&", size/4) }},
		{"RepeatedQueryKey", 1 << 20, http.StatusNoContent, func(r *http.Request, size int) {
			r.URL.RawQuery = strings.Repeat("api-version=1.1&", size/16)
		}},
		{"QueryNearMisses", 1 << 20, http.StatusBadRequest, func(r *http.Request, size int) {
			r.URL.RawQuery = "a=" + strings.Repeat(";api-version=x", size/14)
		}},
		{"ContentTypeNearMisses", 1 << 20, http.StatusRequestHeaderFieldsTooLarge, func(r *http.Request, size int) {
			r.Method = http.MethodPost
			r.Header.Set("Content-Type", "a/b"+strings.Repeat(";version=x", size/10))
		}},
		{"HeaderLines", 10000, http.StatusNoContent, func(r *http.Request, size int) {
			r.Header[versionHeader] = slices.Repeat([]string{"1.1"}, size)
		}},
		{"BrokenAcceptQuotes", 8000, http.StatusBadRequest, func(r *http.Request, size int) {
			r.Header.Set("Accept", "a/b"+strings.Repeat(`;x="y`, size/5))
		}},
	} {
		for _, size := range []int{input.size / 10, input.size} {
			b.Run(fmt.Sprintf("%s/%d", input.name, size), func(b *testing.B) {
				r, w := httptest.NewRequest(http.MethodGet, "/users/7", nil), &discard{header: http.Header{}}
				input.fill(r, size)
				for b.Loop() {
					clear(w.header)
					app.ServeHTTP(w, r)
				}
				require.Equal(b, input.status, w.status)
			})
		}
	}
}
