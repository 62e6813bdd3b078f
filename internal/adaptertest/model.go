package adaptertest

import (
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"
)

// Random routes and URLs for the own-app property.

// A modelRoute is a handler, and the versions that it is meant to serve.
type modelRoute struct {
	method, path, name, versions string
	serves                       []int
	isPlain                      bool
}

var parameterName = regexp.MustCompile(`([^\\]):\w+`)

func shapeOf(path string) string { return parameterName.ReplaceAllString(path, "$1:") }

func drawShape(t *rapid.T) (method, shape string) {
	segment := rapid.SampledFrom([]string{"a", "b", "ab", "videos", ":", ":", "a:", `:\:go`})
	shape = "/" + strings.Join(rapid.SliceOfN(segment, 0, 3).Draw(t, "segments"), "/")
	if shape != "/" {
		shape += rapid.SampledFrom([]string{"", "", "", "/", "/*"}).Draw(t, "end")
	} else {
		shape += rapid.SampledFrom([]string{"", "*", "a*"}).Draw(t, "end")
	}
	return rapid.SampledFrom([]string{get, get, post, http.MethodPut, http.MethodOptions}).Draw(t, "method"), shape
}

// withNames gives each handler parameter names of its own.
func withNames(shape, handler string) (path string) {
	for i, c := range shape {
		if path += string(c); c == ':' && shape[i-1] != '\\' {
			path += handler + "p" + strconv.Itoa(i)
		}
	}
	return path
}

func drawPlainRoutes(t *rapid.T, m modelApp) (plain []modelRoute) {
	for i := range rapid.IntRange(0, 3).Draw(t, "plain routes") {
		method, shape := drawShape(t)
		if !slices.ContainsFunc(slices.Concat(m.routes, plain), func(r modelRoute) bool { return r.method == method && shapeOf(r.path) == shape }) {
			name := "plain" + strconv.Itoa(i)
			plain = append(plain, modelRoute{method: method, path: withNames(shape, name), name: name, isPlain: true})
		}
	}
	return plain
}

func drawRoutes(t *rapid.T) (routes []modelRoute) {
	seen := map[string]bool{}
	for range rapid.IntRange(1, 7).Draw(t, "paths") {
		method, shape := drawShape(t)
		if seen[method+shape] {
			continue
		}
		seen[method+shape] = true
		for _, route := range drawRanges(t) {
			route.method, route.name = method, "h"+strconv.Itoa(len(routes))
			route.path = withNames(shape, route.name)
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
