package adaptertest

// One test for each way that teams version, as docs/schemes.md lists them.

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func (s suite) habits(t *testing.T) {
	t.Run("ranges in a vendor media type", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Versions: []string{"1.0", "1.6", "1.6.4", "1.7", "2"}, Sources: sources(negotiate.MediaType(vendorJSON))})
		api.Version("[1.0-1.6]").Add(get, "/people", named("old"))
		api.Version("[1.7-]").Add(get, "/people", named("new"))
		send(app, "GET /people", accept("1.6.4")).served(t, "old", "1.6.4")
		send(app, "GET /people", accept("2")).served(t, "new", "2")
		send(app, "GET /people", accept("1.8")).refused(t, http.StatusNotAcceptable, "unsupported_version")
	})

	for _, prefix := range []string{"v", "", "rev-"} {
		t.Run("in the URL after "+prefix, func(t *testing.T) {
			app := s.newApp()
			api, _ := app.Mount(negotiator(t, negotiate.Config{
				Versions: []string{"1.7", "1.8", "2.0-beta"}, Default: "latest", Aliases: map[string]string{"beta": "2.0-beta"},
				Sources: sources(negotiate.Path(prefix + "{version}")),
			}), "/api")
			api.Add(get, "/x", named("x"))
			for path, want := range map[string]string{
				"/" + prefix + "1.7": "1.7", "/" + strings.ToUpper(prefix) + "1.7.0": "1.7", "": "1.8",
				"/latest": "1.8", "/beta": "2.0-beta", "/Beta": "2.0-beta", "/" + prefix + "2.0-BETA": "2.0-beta",
			} {
				send(app, "GET /api"+path+"/x").served(t, "x", want)
			}
			send(app, "GET /api/"+prefix+"1x/x").refused(t, http.StatusNotFound, "malformed_version")
		})
	}

	t.Run("a group narrowed by its routes", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Versions: []string{"1.0", "1.5", "1.7", "2.0", "3.0"}})
		group := api.Version(">=1.5").Group("/g")
		for versions, want := range map[string]string{
			"1.7": "1.7", "!1.7": "1.5 2.0 3.0", "^1": "1.5 1.7", ">=2": "2.0 3.0", "<2": "1.5 1.7",
		} {
			path := "/" + strings.NewReplacer("^", "c", ">=", "ge", "<", "lt").Replace(versions)
			group.Version(versions).Add(get, path, named("h"))
			assert.Equal(t, strings.Fields(want), send(app, "GET /g"+path, version("1.0")).Supported, versions)
		}
	})

	t.Run("whole numbers", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Versions: negotiate.UpTo(4)})
		api.Version("<=1").Add(get, "/a", named("until"))
		api.Version(">=2").Add(get, "/a", named("from"))
		api.Version("1 || 3").Add(get, "/b", named("listed"))
		send(app, "GET /a", version("1")).served(t, "until", "1")
		send(app, "GET /a", version("4")).served(t, "from", "4")
		send(app, "GET /b", version("3")).served(t, "listed", "3")
		send(app, "GET /b", version("2")).refused(t, http.StatusNotFound, "route_not_in_version")
		assert.Contains(t, panicText(func() { api.Version(">=2").Add(get, "/b", named("late")) }), "both serve 3,")
	})

	t.Run("since", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Versions: negotiate.UpTo(4), RoundDown: true})
		api.Version("3+").Add(get, "/a", named("three"))
		api.Version("1+").Add(get, "/a", named("one"))
		send(app, "GET /a", version("2")).served(t, "one", "2")
		send(app, "GET /a", version("99")).served(t, "three", "4")
	})

	t.Run("inheritance", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Versions: negotiate.UpTo(2)})
		api.Add(get, "/kept", named("kept"))
		api.Add(get, "/changed", named("old"))
		api.Version("2+").Add(get, "/changed", named("new"))
		api.Version("2+").Add(get, "/added", named("added"))
		api.Version("<2").Add(get, "/removed", named("removed"))
		send(app, "GET /kept", version("2")).served(t, "kept", "2")
		send(app, "GET /changed", version("1")).served(t, "old", "1")
		send(app, "GET /changed", version("2")).served(t, "new", "2")
		send(app, "GET /added", version("1")).refused(t, http.StatusNotFound, "route_not_in_version")
		send(app, "GET /removed", version("2")).refused(t, http.StatusNotFound, "route_not_in_version")
	})

	t.Run("a format of their own", func(t *testing.T) {
		noise := regexp.MustCompile(`^compute |\.RELEASE$|-PRD|-dev$`)
		app, api := s.start(t, negotiate.Config{
			Versions: []string{"2.1", "4.3.9"},
			Sources:  sources(negotiate.Header("X-API-Version"), negotiate.MediaType(vendorJSON), negotiate.Path("v{version}")),
			Rewrite:  func(text string) string { return noise.ReplaceAllString(text, "") },
		})
		api.Add(get, "/a", named("a"))
		send(app, "GET /a", version("4-PRD.3.9-dev")).served(t, "a", "4.3.9")
		send(app, "GET /a", version("compute 2.1")).served(t, "a", "2.1")
		send(app, "GET /a", accept("4.3.9.RELEASE")).served(t, "a", "4.3.9")
		send(app, "GET /v4.3.9.RELEASE/a").served(t, "a", "4.3.9")
		send(app, "GET /a", version(".RELEASE")).refused(t, http.StatusBadRequest, "malformed_version")
	})

	t.Run("dates with previews", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Versions: []string{"2024-01-15", "2024-06-01-preview", "2024-06-01"}, Sources: sources(negotiate.Query("api-version"))})
		api.Version("2024-01-15+").Add(get, "/a", named("stable"))
		api.Version("2024-06-01-preview").Add(get, "/a", named("preview"))
		send(app, "GET /a?api-version=2024-06-01-Preview").served(t, "preview", "2024-06-01-preview")
		send(app, "GET /a?api-version=2024-06-01").served(t, "stable", "2024-06-01")
	})

	t.Run("clients that send ranges", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Versions: []string{"1.0", "1.1", "1.2", "1.3-beta", "2.0"}, ClientRanges: true})
		api.Version("!1.2").Add(get, "/a", named("a"))
		send(app, "GET /a", version("1.x")).served(t, "a", "1.1")
		send(app, "GET /a", version("1")).served(t, "a", "1.0")
		send(app, "GET /a", version("~1.2")).refused(t, http.StatusNotFound, "route_not_in_version")
	})

	t.Run("several APIs on one Echo", func(t *testing.T) {
		app := s.newApp()
		inPath := sources(negotiate.Path("v{version}"))
		billing, _ := app.Mount(negotiator(t, negotiate.Config{Sources: inPath}), "/billing")
		users, _ := app.Mount(negotiator(t, negotiate.Config{Versions: []string{"2024-01-15"}, Sources: inPath}), "/users")
		billing.Add(get, "/a", named("billing"))
		users.Add(get, "/a", named("users"))
		send(app, "GET /billing/v2/a").served(t, "billing", "2")
		send(app, "GET /users/v2024-01-15/a").served(t, "users", "2024-01-15")
		send(app, "GET /users/v2/a").refused(t, http.StatusNotFound, "malformed_version")
	})
}
