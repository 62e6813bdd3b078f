package adaptertest

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

// One test for each public API that docs/schemes.md has a row for.

func (s suite) schemes(t *testing.T) {
	type answers = map[string]string // by path and header; a status for a refusal
	for name, scheme := range map[string]struct {
		config  negotiate.Config
		answers answers
	}{
		"Stripe": {negotiate.Config{
			Versions: []string{"2024-06-20", "2024-09-30"}, Spellings: map[string]string{"2024-09-30": "2024-09-30.acacia"},
			Sources: sources(negotiate.Header("Stripe-Version")), VersionHeader: "Stripe-Version", RoundDown: true,
			DefaultFrom: negotiate.Custom("account", []string{"Authorization"}, func(*http.Request) (string, error) { return "2024-09-30.acacia", nil }),
		}, answers{
			"/a": "2024-09-30.acacia", "/a|Stripe-Version: 2024-06-20": "2024-06-20", "/a|Stripe-Version: 2024-09-30.Acacia": "2024-09-30.acacia",
			"/a|Stripe-Version: 2024-09-30": "400", "/a|Stripe-Version: 2024-10-15": "400",
		}},
		"Shopify": {negotiate.Config{
			Versions:  []string{"2024-01-01", "2024-04-01", "2099-01-01-unstable"},
			Spellings: map[string]string{"2024-01-01": "2024-01", "2024-04-01": "2024-04", "2099-01-01-unstable": "unstable"},
			Sources:   sources(negotiate.Path("{version}")), VersionHeader: "X-Shopify-API-Version",
		}, answers{"/2024-01/a": "2024-01", "/Unstable/a": "unstable", "/2024-01-01/a": "404"}},
		"Kubernetes": {negotiate.Config{
			Versions:  []string{"1-alpha.1", "1-beta.1", "v1"},
			Spellings: map[string]string{"1-alpha.1": "v1alpha1", "1-beta.1": "v1beta1"},
			Sources:   sources(negotiate.Path("{version}")),
		}, answers{"/v1beta1/a": "v1beta1", "/v1/a": "v1", "/1/a": "v1", "/v1beta2/a": "404"}},
		"GitHub": {negotiate.Config{
			Versions: []string{"2022-11-28", "2026-03-10"}, Default: "2022-11-28",
			Sources: sources(negotiate.Header("X-GitHub-Api-Version")), VersionHeader: "X-GitHub-Api-Version-Selected",
		}, answers{"/a": "2022-11-28", "/a|X-GitHub-Api-Version: 2026-03-10": "2026-03-10", "/a|X-GitHub-Api-Version: 2020-01-01": "400"}},
		"GitHub's media types": {negotiate.Config{
			Versions: []string{"3", "4"}, Default: "4", Sources: sources(negotiate.MediaType("application/vnd.github.v{version}+json")),
		}, answers{
			"/a|Accept: application/vnd.github.v3.diff": "3", "/a|Accept: application/vnd.github.v3+json": "3",
			"/a|Accept: application/vnd.github+json": "4", "/a|Accept: application/vnd.github.raw+json": "4", "/a|Accept: application/vnd.github.diff": "4",
		}},
		"Atlas": {negotiate.Config{
			Versions: []string{"2023-01-01", "2024-08-05"}, RoundDown: true, Sources: sources(negotiate.MediaType("application/vnd.atlas.{version}+json")),
		}, answers{
			"/a|Accept: application/vnd.atlas.2025-03-12+json": "2024-08-05", "/a|Accept: application/vnd.atlas.2023-02-01+gzip": "2023-01-01",
			"/a|Accept: application/json": "400",
		}},
		"Azure": {negotiate.Config{
			Versions: negotiate.UpTo(3), Spellings: map[string]string{"1": "2016-10-01", "2": "7.4", "3": "2025-07-01"},
			Sources: sources(negotiate.Query("api-version")),
		}, answers{"/a?api-version=2016-10-01": "2016-10-01", "/a?api-version=7.4": "7.4", "/a?api-version=2": "400", "/a": "400"}},
		"OpenStack": {negotiate.Config{
			Versions: []string{"2.1", "2.10"}, Spellings: map[string]string{"2.1": "compute 2.1", "2.10": "compute 2.10"}, Default: "2.1",
			Sources: sources(negotiate.Header("OpenStack-API-Version")), VersionHeader: "OpenStack-API-Version",
			Rewrite: func(text string) string { return strings.Replace(text, "compute latest", "latest", 1) },
		}, answers{"/a": "compute 2.1", "/a|OpenStack-API-Version: compute 2.10": "compute 2.10", "/a|OpenStack-API-Version: compute latest": "compute 2.10"}},
	} {
		t.Run(name, func(t *testing.T) {
			app, api := s.start(t, scheme.config)
			api.Add(get, "/a", named("a"))
			for request, want := range scheme.answers {
				parts := strings.Split(request, "|")
				res := send(app, "GET "+parts[0], parts[1:]...)
				if res.status != http.StatusOK {
					assert.Equal(t, want, strconv.Itoa(res.status), request)
					assert.NotEmpty(t, res.Code, request)
					continue
				}
				res.served(t, "a", want)
				assert.Equal(t, want, res.header.Get(cmp.Or(scheme.config.VersionHeader, "Api-Version")), request)
			}
		})
	}

	t.Run("a spelling shows everywhere", func(t *testing.T) {
		config := negotiate.Config{
			Versions: []string{"v1", "2"}, Spellings: map[string]string{"2": "v2.Oak"},
			Sources: sources(negotiate.Path("{version}"), negotiate.Query("v"), negotiate.MediaType("application/vnd.acme.v{version}+json")),
		}
		app, api := s.start(t, config)
		api.AddNamed("link", get, "/link", linkTo)
		api.Version("2").Add(get, "/a", named("a"))
		for request, want := range map[string]string{"/v1/link?": "/v1/link", "/V2.oak/link?": "/v2.Oak/link", "/link?v=latest&": "/link?v=v2.Oak"} {
			assert.Equal(t, want, send(app, "GET "+request+"to=link").text)
		}
		assert.Equal(t, "application/vnd.acme.vv2.Oak+json", send(app, "GET /a", "Accept: application/vnd.acme.vv2.oak+json").header.Get("Content-Type"))
		assert.Contains(t, send(app, "GET /v1/a").Detail, "such as /v2.Oak in the path")
		assert.Regexp(t, `^METHOD +PATH +v1 +v2.Oak\n`, api.Table().String())
	})
}

func (s suite) removal(t *testing.T) {
	t.Run("the table and the diff", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Versions: negotiate.UpTo(4)})
		api.AddNamed("old", get, "/a/:id", named("old"))
		api.Version("2").AddNamed("new", get, "/a/:id", named("new"))
		api.Version("3+").Remove(get, "/a/:uid")
		api.Version("4+").AddNamed("back", get, "/a/:id", named("back"))
		send(app, "GET /a/7", version("3")).refused(t, http.StatusNotFound, "route_not_in_version")
		send(app, "GET /a/7", version("4")).served(t, "back", "4")
		assert.Regexp(t, `as old .* as new +- .* as back`, api.Table().String())
		diff, err := api.Table().Diff("2", "3")
		require.NoError(t, err)
		assert.Regexp(t, `^removed GET /a/:id \(.* as new\)\n$`, diff.String())
		assert.Contains(t, panicText(func() { api.Version("2 - 3").Remove(get, "/a/:id") }), "the removal of GET /a/:id")
		assert.Empty(t, app.Logged())
	})

	t.Run("one method of Any", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Any("/a", named("any"))
		api.Version("2+").Remove(http.MethodDelete, "/a")
		send(app, "DELETE /a", version("1")).served(t, "any", "1")
		send(app, "GET /a", version("2")).served(t, "any", "2")
		res := send(app, "DELETE /a", version("2"))
		res.refused(t, http.StatusMethodNotAllowed, "method_not_in_version")
		assert.NotContains(t, res.list("Allow"), http.MethodDelete)
	})

	t.Run("a removal of nothing is reported", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Add(get, "/people", named("people"))
		api.Version("2+").Remove(get, "/persons")
		send(app, "GET /persons", version("2")).refused(t, http.StatusNotFound, "")
		assert.Contains(t, app.Logged(), "removes nothing")
	})
}
