package adaptertest

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
	"github.com/apiver/apiver/negotiate"
)

// shortWay checks that a version named exactly gets what full negotiation gives, which a
// Rewrite that changes nothing makes every request go through.
func (s suite) shortWay(t *testing.T) {
	all := sources(
		negotiate.Header("X-API-Version"), negotiate.Header("Other"), negotiate.Path("v{version}"),
		negotiate.Query("v"), negotiate.MediaType(vendorJSON), byCookie().Sources[0],
	)
	text := rapid.SampledFrom([]string{"1", "2", "3", "4.0-beta", "2.0", "9", "latest", "2.x", "", " 2", "1,2"})
	seeded.Check(t, 300, func(t *rapid.T) {
		config := negotiate.Config{
			Versions:        []string{"1", "2", "3", "4.0-beta"},
			Sources:         rapid.Permutation(all).Draw(t, "sources")[:rapid.IntRange(1, len(all)).Draw(t, "count")],
			Default:         rapid.SampledFrom([]string{"", "1", "*"}).Draw(t, "default"),
			FirstSourceWins: rapid.Bool().Draw(t, "first wins"),
			RoundDown:       rapid.Bool().Draw(t, "round down"),
			ClientRanges:    rapid.Bool().Draw(t, "ranges"),
			ReportVersions:  rapid.Bool().Draw(t, "report"),
			Deprecations:    []negotiate.Deprecation{retirement()},
		}
		today := day(rapid.IntRange(0, 40).Draw(t, "day"))
		config.Now = func() time.Time { return today }
		short := s.describingApp(t, config)
		config.Rewrite = func(text string) string { return text }
		long := s.describingApp(t, config)

		for range 20 {
			line := rapid.SampledFrom([]string{"GET ", "GET ", "POST "}).Draw(t, "method") +
				rapid.SampledFrom([]string{"", "", "/v2", "/v3", "/v1", "/latest"}).Draw(t, "segment") +
				rapid.SampledFrom([]string{"/all", "/new", "/going", "/other"}).Draw(t, "path") +
				rapid.SampledFrom([]string{"", "", "", "?a=b", "?v=2"}).Draw(t, "query")
			headers := rapid.SliceOfN(rapid.OneOf(
				rapid.Map(text, version), rapid.Map(text, version), rapid.Map(text, accept),
				rapid.SampledFrom([]string{"Accept: */*", "Other: 2", "Cookie: v=3", "Content-Type: application/vnd.acme.app-3+json"}),
			), 0, 2).Draw(t, "headers")
			require.Equal(t, send(long, line, headers...), send(short, line, headers...))
		}
	})
}

// describingApp answers with all that a handler can learn of its version.
func (s suite) describingApp(t *rapid.T, config negotiate.Config) App {
	describe := func(c Context) error {
		link, err := c.URL("all")
		if err != nil {
			return err
		}
		result := c.Result()
		return c.JSON(http.StatusOK, []string{result.LogValue().String(), result.SourceName(), result.MediaType(), link.String()})
	}
	app, api := s.start(t, config)
	api.AddNamed("all", get, "/all", describe)
	api.Add(post, "/all", describe)
	api.Version("3+").Add(get, "/new", describe)
	api.WithDeprecation(negotiate.Deprecation{Sunset: day(20), Retire: true}).Add(get, "/going", describe)
	api.Version("2").Add(notFound, "/*", describe)
	return app
}
