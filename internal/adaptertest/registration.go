package adaptertest

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
	"github.com/apiver/apiver/negotiate"
)

// owners registers a handler for each range, named after it, and returns who
// serves each version: "-" for nobody. It returns nil if registration panics.
func (s suite) owners(t require.TestingT, config negotiate.Config, ranges []string) (names []string) {
	app, api := s.start(t, config)
	mistake := panicText(func() {
		for _, name := range ranges {
			group := api
			for versions := range strings.SplitSeq(name, " & ") {
				if versions != "rest" {
					group = group.Version(versions)
				}
			}
			group.Add(get, "/a", named(name))
		}
	})
	if mistake != "" {
		require.Contains(t, mistake, "apiver: GET /a")
		return nil
	}
	for _, v := range config.Versions {
		if res := send(app, "GET /a", version(v)); res.status == http.StatusOK {
			names = append(names, res.Handler)
		} else {
			names = append(names, "-")
		}
	}
	return names
}

func (s suite) registration(t *testing.T) {
	t.Run("who serves each version", s.ownersTable)

	t.Run("order never matters", func(t *testing.T) {
		pool := []string{"rest", "1+", "2+", "3+", "4+", "2.0-beta+", "1", "2", "3", "1 || 4", "2.0-beta", "2.0-beta || 3", ">=2.0-beta <3", "<2", ">=3", "<4 & 1+", ">=2 & 1+"}
		seeded.Check(t, 400, func(t *rapid.T) {
			config := negotiate.Config{Versions: []string{"1", "2.0-beta", "2", "3", "4"}, AllowUnusedRanges: rapid.Bool().Draw(t, "unused")}
			ranges := rapid.SliceOfNDistinct(rapid.SampledFrom(pool), 2, 4, rapid.ID).Draw(t, "ranges")
			require.Equal(t, s.owners(t, config, ranges), s.owners(t, config, rapid.Permutation(ranges).Draw(t, "order")))
		})
	})

	t.Run("a mistake leaves the table as it was", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Version("<3").Add(get, "/a", named("first"))
		require.NotEmpty(t, panicText(func() { api.Version(">1").Add(get, "/a", named("second")) }))
		api.Version("3").Add(get, "/a", named("third"))
		send(app, "GET /a", version("2")).served(t, "first", "2")
		send(app, "GET /a", version("3")).served(t, "third", "3")
	})

	t.Run("a route is never replaced in silence", func(t *testing.T) {
		app := s.newApp()
		app.Plain(get, "/before/:a", named("plain"))
		api := app.New(negotiator(t, negotiate.Config{}))
		app.Plain(get, "/between", named("plain"))
		api.Add(get, "/after/:a", named("versioned"))
		other := app.New(negotiator(t, negotiate.Config{}))

		assert.Contains(t, panicText(func() { api.Add(get, "/before/:b", named("x")) }), "from outside this API")
		assert.Contains(t, panicText(func() { api.Add(get, "/between", named("x")) }), "from outside this API")
		assert.Contains(t, panicText(func() { other.Add(get, "/after/:b", named("x")) }), "from outside this API")
		assert.Contains(t, panicText(func() { app.Plain(get, "/after/:b", named("x")) }), "would replace GET /after/:a")
	})

	t.Run("two APIs cannot share a version segment", func(t *testing.T) {
		config := negotiate.Config{Sources: sources(negotiate.Path("v{version}"))}
		app, api := s.start(t, config)
		api.Add(get, "/a", named("a"))
		assert.Contains(t, panicText(func() { app.New(negotiator(t, config)).Add(get, "/b", named("b")) }), "through one API")
		send(app, "GET /v1/a").served(t, "a", "1")
	})

	t.Run("a guard on the mount cannot come late", func(t *testing.T) {
		api, use := s.newApp().Mount(negotiator(t, negotiate.Config{}), "/api")
		use(mark("in time"))
		api.Version("1").Add(get, "/a", named("a"))
		use(mark("late"))
		assert.Contains(t, panicText(func() { api.Version("2").Add(get, "/a", named("b")) }), "before the first route")
	})

	t.Run("other mistakes", func(t *testing.T) {
		_, api := s.start(t, negotiate.Config{})
		assert.Contains(t, panicText(func() { api.Add(get, "/a", nil) }), "handler is nil")
		assert.Contains(t, panicText(func() { api.Add("", "/a", named("a")) }), "method is empty")
		assert.Contains(t, panicText(func() { api.Remove(get, "/a") }), "from every version")
		assert.Contains(t, panicText(func() { api.Version("").Add(get, "/a", named("a")) }), "is not a range")
		assert.Contains(t, panicText(func() { api.Version("1").Version("2").Add(get, "/a", named("a")) }), `"1" and "2"`)
		assert.Contains(t, panicText(func() { s.newApp().New(nil) }), "negotiate.New")
		assert.Contains(t, panicText(func() { s.newApp().Mount(negotiator(t, negotiate.Config{}), "/a/*") }), "mount point")
	})
}

func (s suite) ownersTable(t *testing.T) {
	const previews = "1 2.0-alpha 2.0-beta 2 3"
	for _, test := range []struct {
		versions, ranges, want string // want is empty for a conflict
		allowUnused            bool
	}{
		{versions: "1 2 3", ranges: "1+; 2; rest", want: "1+; 2; rest"},
		{versions: "1 2 3", ranges: "[1-]; 2+"},
		{versions: "1 2 3", ranges: "1+ & <3; 2"},
		{versions: "1 2 3", ranges: "<3 & 1+; 2", want: "<3 & 1+; 2; -"},
		{versions: "1 2 3 4", ranges: "1 || 4; 2+; 3"},
		{versions: "2 3", ranges: "1+; 2+"},
		{versions: "2 3", ranges: "1+; 2+", want: "2+; 2+", allowUnused: true},
		{versions: "1 2", ranges: "1+; 3+", want: "1+; 1+", allowUnused: true},
		{versions: previews, ranges: "<2; 2+", want: "<2; 2+; 2+; 2+; 2+"},
		{versions: previews, ranges: "2+; 2.0-beta", want: "-; 2+; 2.0-beta; 2+; 2+"},
		{versions: previews, ranges: "1+; 2.0-beta", want: "1+; 1+; 2.0-beta; 1+; 1+"},
		{versions: previews, ranges: "1+; 2.0-beta+", want: "1+; 1+; 2.0-beta+; 2.0-beta+; 2.0-beta+"},
		{versions: previews, ranges: ">=2.0-alpha <2", want: "-; >=2.0-alpha <2; >=2.0-alpha <2; -; -"},
		{versions: previews, ranges: ">=2.0-alpha; 2.0-beta"},
		{versions: previews, ranges: "2.0-beta; 2.0.0-BETA"},
	} {
		config := negotiate.Config{Versions: strings.Fields(test.versions), AllowUnusedRanges: test.allowUnused}
		ranges := strings.Split(test.ranges, "; ")
		for range 2 {
			assert.Equal(t, test.want, strings.Join(s.owners(t, config, ranges), "; "), "%q over %s", ranges, test.versions)
			slices.Reverse(ranges)
		}
	}
}
