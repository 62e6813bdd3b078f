package adaptertest

// The property behind the design: for every version, the API answers as a plain
// Echo would that holds only that version's routes.

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
	"github.com/apiver/apiver/negotiate"
)

const modelVersions = 4

// A modelRoute is a handler, and the versions that it is meant to serve.
type modelRoute struct {
	method, path, name, versions string
	serves                       []int
}

func (s suite) ownApp(t *testing.T) {
	seeded.Check(t, 600, func(t *rapid.T) {
		routes := drawRoutes(t)
		base := rapid.SampledFrom([]string{"", "/api", "/t/:tenant"}).Draw(t, "mount")
		ways := rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"header", "query", "accept", "path"}), 1, 3, rapid.ID).Draw(t, "sources")
		prefix := rapid.SampledFrom([]string{"v", ""}).Draw(t, "prefix")

		config := negotiate.Config{Versions: negotiate.UpTo(modelVersions)}
		for _, way := range ways {
			config.Sources = append(config.Sources, map[string]negotiate.Source{
				"header": negotiate.Header("X-API-Version"),
				"query":  negotiate.Query("v"),
				"accept": negotiate.MediaType(vendorJSON),
				"path":   negotiate.Path(prefix + "{version}"),
			}[way])
		}
		app := s.newApp()
		api, _ := app.Mount(negotiator(t, config), base)
		own := make([]App, modelVersions+1)
		for v := 1; v <= modelVersions; v++ {
			own[v] = s.newApp()
		}
		for _, route := range rapid.Permutation(routes).Draw(t, "order") {
			group := api
			if route.versions != "" {
				group = api.Version(route.versions)
			}
			group.Add(route.method, route.path, named(route.name), mark(route.name))
			for _, v := range route.serves {
				own[v].Plain(route.method, base+route.path, named(route.name))
			}
		}

		base = strings.Replace(base, ":tenant", "acme", 1)
		for range 12 {
			method := rapid.SampledFrom([]string{get, get, post, http.MethodPut, http.MethodOptions, http.MethodDelete}).Draw(t, "method")
			path := drawURL(t, routes)
			way := rapid.SampledFrom(ways).Draw(t, "way")
			if maySwallow(routes, path) {
				continue
			}
			wants := make([]response, modelVersions+1)
			for v := 1; v <= modelVersions; v++ {
				wants[v] = send(own[v], method+" "+base+path)
			}
			for v := 1; v <= modelVersions; v++ {
				text := strconv.Itoa(v)
				request := map[string][]string{
					"header": {base + path, version(text)},
					"query":  {base + path + "?v=" + text},
					"accept": {base + path, accept(text)},
					"path":   {base + "/" + prefix + text + path},
				}[way]
				compareWithOwn(t, send(app, method+" "+request[0], request[1:]...), wants, v)
			}
		}
	})
}

func compareWithOwn(t *rapid.T, got response, wants []response, v int) {
	want, about := wants[v], fmt.Sprintf("%s in version %d: %s", got.request, v, got.text)
	var supported []string
	for other, answer := range wants {
		if answer.status == http.StatusOK {
			supported = append(supported, strconv.Itoa(other))
		}
	}
	if supported == nil { // no version has it: the answer is Echo's, over all routes
		require.Contains(t, []int{http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusNoContent}, got.status, about)
		require.Empty(t, got.Code, about)
		if !slices.ContainsFunc(wants[1:], func(r response) bool { return r.status != http.StatusNotFound }) {
			require.Equal(t, http.StatusNotFound, got.status, about)
		}
		return
	}

	require.Equal(t, want.status, got.status, about)
	require.Equal(t, want.header.Get("Allow"), got.header.Get("Allow"), about)
	switch want.status {
	case http.StatusOK:
		want.Version = strconv.Itoa(v)
		require.Equal(t, want.reply, got.reply, about)
		require.Equal(t, []string{want.Handler}, got.list("Trail"), about)
	case http.StatusNotFound, http.StatusMethodNotAllowed:
		require.Equal(t, supported, got.Supported, about)
		require.Empty(t, got.list("Trail"), about)
	}
}

var parameterName = regexp.MustCompile(`([^\\]):\w+`)

func shapeOf(path string) string { return parameterName.ReplaceAllString(path, "$1:") }

func drawRoutes(t *rapid.T) (routes []modelRoute) {
	segment := rapid.SampledFrom([]string{"a", "b", "ab", "videos", ":", ":", "a:", `:\:go`})
	seen := map[string]bool{}
	for range rapid.IntRange(1, 7).Draw(t, "paths") {
		shape := "/" + strings.Join(rapid.SliceOfN(segment, 0, 3).Draw(t, "segments"), "/")
		if shape != "/" {
			shape += rapid.SampledFrom([]string{"", "", "", "/", "/*"}).Draw(t, "end")
		} else {
			shape += rapid.SampledFrom([]string{"", "*", "a*"}).Draw(t, "end")
		}
		method := rapid.SampledFrom([]string{get, get, post, http.MethodPut, http.MethodOptions}).Draw(t, "method")
		if seen[method+shape] {
			continue
		}
		seen[method+shape] = true
		for _, route := range drawRanges(t) {
			route.method, route.name = method, "h"+strconv.Itoa(len(routes))
			for i, c := range shape { // each handler has its own parameter names
				if route.path += string(c); c == ':' && shape[i-1] != '\\' {
					route.path += route.name + "p" + strconv.Itoa(i)
				}
			}
			routes = append(routes, route)
		}
	}
	return routes
}

// drawRanges cuts the versions into runs, and gives each run a handler or none.
func drawRanges(t *rapid.T) (routes []modelRoute) {
	var unclaimed []int
	mustStart := false // only a later handler ends a baseline
	for first := 1; first <= modelVersions; {
		last := rapid.IntRange(first, modelVersions).Draw(t, "last")
		var run []int
		var texts []string
		for v := first; v <= last; v++ {
			run, texts = append(run, v), append(texts, strconv.Itoa(v))
		}
		spellings := []string{
			fmt.Sprintf("%d+", first), fmt.Sprintf("%d - %d", first, last), fmt.Sprintf("[%d-%d]", first, last),
			fmt.Sprintf(">%d <=%d", first-1, last), strings.Join(texts, " || "),
		}
		if !mustStart {
			spellings = append(spellings, "", "", "")
		}
		versions := rapid.SampledFrom(spellings).Draw(t, "range")
		if mustStart = strings.HasSuffix(versions, "+"); versions == "" {
			unclaimed = append(unclaimed, run...)
		} else {
			routes = append(routes, modelRoute{versions: versions, serves: run})
		}
		first = last + 1
	}
	if len(routes) == 0 || rapid.IntRange(0, 3).Draw(t, "unranged") == 0 {
		routes = append(routes, modelRoute{serves: unclaimed})
	}
	return routes
}

// drawURL mostly fills in a route, as a random path would seldom hit one.
func drawURL(t *rapid.T, routes []modelRoute) string {
	value := rapid.SampledFrom([]string{"a", "b", "ab", "videos", "z", "z:go", "x%2Fy"})
	if rapid.IntRange(0, 4).Draw(t, "random") == 0 {
		return "/" + strings.Join(rapid.SliceOfN(value, 0, 4).Draw(t, "segments"), "/")
	}
	var path string
	shape := shapeOf(rapid.SampledFrom(routes).Draw(t, "route").path)
	for i, c := range shape {
		switch {
		case c == '*':
			path += strings.Join(rapid.SliceOfN(value, 0, 2).Draw(t, "rest"), "/")
		case c == ':' && shape[i-1] != '\\':
			path += value.Draw(t, "value")
		case c != '\\':
			path += string(c)
		}
	}
	return path
}

// maySwallow reports the one exception to the property. A last parameter takes
// slashes too if no route lies below it, and that may differ between versions.
func maySwallow(routes []modelRoute, path string) bool {
	for _, route := range routes {
		shape := shapeOf(route.path)
		hasRouteBelow := slices.ContainsFunc(routes, func(other modelRoute) bool {
			return strings.HasPrefix(shapeOf(other.path), shape+"/")
		})
		if !strings.HasSuffix(shape, ":") || !hasRouteBelow {
			continue
		}
		longer := "^" + strings.NewReplacer(`\:`, ":", ":", "[^/]*").Replace(shape) + "/"
		if regexp.MustCompile(longer).MatchString(path) {
			// Only a version with the short route and none below it can differ.
			for _, v := range route.serves {
				if !slices.ContainsFunc(routes, func(other modelRoute) bool {
					return slices.Contains(other.serves, v) && strings.HasPrefix(shapeOf(other.path), shape+"/")
				}) {
					return true
				}
			}
		}
	}
	return false
}
