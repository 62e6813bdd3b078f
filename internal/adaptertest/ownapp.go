package adaptertest

// The property behind the design: for every version, the API answers as a plain
// Echo would that holds the plain routes and that version's, and middleware anywhere
// sees the route that the handler sees.

import (
	"fmt"
	"net/http"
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

// A modelApp is a versioned app, drawn at random.
type modelApp struct {
	routes, plain []modelRoute
	base          string
	ways          []string
	prefix        string // of the version in the path
}

func (s suite) ownApp(t *testing.T) {
	seeded.Check(t, 600, func(t *rapid.T) {
		m := modelApp{
			routes: drawRoutes(t),
			base:   rapid.SampledFrom([]string{"", "/api", "/t/:tenant"}).Draw(t, "mount"),
			ways:   rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"header", "query", "accept", "path", "cookie"}), 1, 3, rapid.ID).Draw(t, "sources"),
			prefix: rapid.SampledFrom([]string{"v", ""}).Draw(t, "prefix"),
		}
		m.plain = drawPlainRoutes(t, m)
		app := m.build(t, s.newApp())
		own := map[string][]App{}
		for _, way := range m.ways {
			own[way] = m.ownApps(s.newApp, way)
		}

		base := strings.Replace(m.base, ":tenant", "acme", 1)
		for range 12 {
			method := rapid.SampledFrom([]string{get, get, post, http.MethodPut, http.MethodOptions, http.MethodDelete}).Draw(t, "method")
			path := drawURL(t, slices.Concat(m.routes, m.plain))
			way := rapid.SampledFrom(m.ways).Draw(t, "way")
			wants := make([]response, modelVersions+1)
			for v := 1; v <= modelVersions; v++ {
				wants[v] = send(own[way][v], method+" "+base+m.segment(way, v)+path)
			}
			for v := 1; v <= modelVersions; v++ {
				text := strconv.Itoa(v)
				suffix := map[string]string{"query": "?v=" + text}[way]
				headers := map[string][]string{"header": {version(text)}, "accept": {accept(text)}, "cookie": {"Cookie: v=" + text}}[way]
				// Only the last Pre takes the "/old" off.
				m.compare(t, send(app, method+" /old"+base+m.segment(way, v)+path+suffix, headers...), wants, v, way)
			}
		}
	})
}

func (m modelApp) segment(way string, v int) string {
	if way != "path" {
		return ""
	}
	return "/" + m.prefix + strconv.Itoa(v)
}

// spy is middleware that leaves the route that it sees in the response's Seen header.
func spy(c Context, next func() error) error {
	c.Writer().Header().Add("Seen", fmt.Sprint(c.Path(), c.Params()))
	return next()
}

func (m modelApp) build(t *rapid.T, app App) App {
	config := negotiate.Config{Versions: negotiate.UpTo(modelVersions)}
	for _, way := range m.ways {
		config.Sources = append(config.Sources, map[string]negotiate.Source{
			"header": negotiate.Header("X-API-Version"),
			"query":  negotiate.Query("v"),
			"cookie": byCookie().Sources[0],
			"accept": negotiate.MediaType(vendorJSON),
			"path":   negotiate.Path(m.prefix + "{version}"),
		}[way])
	}
	early := rapid.IntRange(0, len(m.plain)).Draw(t, "plain routes ahead of the API")
	for _, route := range m.plain[:early] {
		app.Plain(route.method, m.base+route.path, named(route.name))
	}
	app.Use(spy)
	api, _ := app.Mount(negotiator(t, config), m.base, m.mountSpies()...)
	app.Use(spy)
	api.Use(spy)
	for _, route := range rapid.Permutation(slices.Concat(m.routes, m.plain[early:])).Draw(t, "order") {
		switch {
		case route.isPlain:
			app.Plain(route.method, m.base+route.path, named(route.name))
		case route.versions == "":
			api.Add(route.method, route.path, named(route.name), mark(route.name))
		default:
			api.Version(route.versions).Add(route.method, route.path, named(route.name), mark(route.name))
		}
	}
	app.Pre(func(c Context, next func() error) error {
		address := c.Request().URL
		address.Path, address.RawPath = strings.TrimPrefix(address.Path, "/old"), strings.TrimPrefix(address.RawPath, "/old")
		return next()
	})
	return app
}

// mountSpies has one only for some apps, as it brings not-found routes with it.
func (m modelApp) mountSpies() []Middleware {
	if len(m.routes)%2 == 0 {
		return []Middleware{spy}
	}
	return nil
}

// ownApps returns a plain Echo for each version.
func (m modelApp) ownApps(newApp func() App, way string) []App {
	apps := make([]App, modelVersions+1)
	for v := 1; v <= modelVersions; v++ {
		apps[v] = newApp()
		if m.mountSpies() != nil {
			missing := func(c Context) error { return c.Fail(http.StatusNotFound) }
			apps[v].NotFound(m.base, missing)
			apps[v].NotFound(m.base+"/*", missing)
		}
		for _, route := range m.plain {
			apps[v].Plain(route.method, m.base+route.path, named(route.name))
		}
		for _, route := range m.routes {
			if slices.Contains(route.serves, v) {
				apps[v].Plain(route.method, m.base+m.segment(way, v)+route.path, named(route.name))
			}
		}
	}
	return apps
}

func (m modelApp) compare(t *rapid.T, got response, wants []response, v int, way string) {
	want, about := wants[v], fmt.Sprintf("%s in version %d: %s", got.request, v, got.text)
	var supported []string
	for other, answer := range wants {
		if strings.HasPrefix(answer.Handler, "h") {
			supported = append(supported, strconv.Itoa(other))
		}
	}
	isPlain := strings.HasPrefix(want.Handler, "plain")
	if isPlain && supported != nil && m.isCatchAll(want) {
		m.compareRefusals(t, got, nil, v, supported)
		return
	}
	if want.status != http.StatusOK {
		m.compareRefusals(t, got, wants, v, supported)
		return
	}

	spies := 2
	if isPlain {
		require.Empty(t, got.header.Get("Api-Version"), about)
	} else {
		spies += 1 + len(m.mountSpies())
		want.Version, want.Path = strconv.Itoa(v), m.base+strings.TrimPrefix(want.Path, m.base+m.segment(way, v))
		require.Equal(t, []string{want.Handler}, got.list("Trail"), about)
	}
	require.Equal(t, want.reply, got.reply, about)
	require.Equal(t, slices.Repeat([]string{fmt.Sprint(got.Path, got.Params)}, spies), got.header.Values("Seen"), about)
}

func (m modelApp) compareRefusals(t *rapid.T, got response, wants []response, v int, supported []string) {
	about := fmt.Sprintf("%s in version %d: %s", got.request, v, got.text)
	require.Empty(t, got.Handler, about)
	if got.status != http.StatusNoContent {
		require.Equal(t, supported, got.Supported, about)
	}
	require.Contains(t, []int{http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusNoContent}, got.status, about)
	if wants == nil || m.mountSpies() != nil { // whose not-found routes turn Echo's 405 into 404
		return
	}
	if supported != nil {
		require.Equal(t, wants[v].status, got.status, about)
		require.Equal(t, wants[v].header.Get("Allow"), got.header.Get("Allow"), about)
	} else if !slices.ContainsFunc(wants[1:], func(r response) bool { return r.status != http.StatusNotFound }) {
		require.Equal(t, http.StatusNotFound, got.status, about) // else Echo's answer over all versions
	}
}

// isCatchAll reports that a plain route's last parameter took all below the mount point.
func (m modelApp) isCatchAll(r response) bool {
	rest := strings.TrimPrefix(r.Path, m.base)
	name, isParam := strings.CutPrefix(rest, "/:")
	return rest == "/*" || isParam && strings.Contains(r.Params[name], "/")
}
