package bench

// Every app serves GET /users/:id with 204, from one handler for each version.

import (
	"fmt"
	"mime"
	"net/http"
	"regexp"
	"testing"

	"github.com/Masterminds/semver/v3"
	"github.com/kataras/iris/v12"
	"github.com/kataras/iris/v12/versioning"
	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
)

const route = "/users/:id"

// versions returns 1.0.0, 1.1.0 and so on: Iris needs all three numbers.
func versions(count int) (list []string) {
	for minor := range count {
		list = append(list, fmt.Sprintf("1.%d.0", minor))
	}
	return list
}

func rangeOf(minor int) string { return fmt.Sprintf(">=1.%d.0 <1.%d.0", minor, minor+1) }

func noContent(c echo.Context) error    { return c.NoContent(http.StatusNoContent) }
func noContent5(c *echo5.Context) error { return c.NoContent(http.StatusNoContent) }

func negotiator(b *testing.B, count int, sources ...negotiate.Source) *negotiate.Negotiator {
	n, err := negotiate.New(negotiate.Config{Versions: versions(count), Sources: sources})
	require.NoError(b, err)
	return n
}

func bareV4() *echo.Echo {
	e := echo.New()
	e.GET(route, noContent)
	return e
}

func bareV5() http.Handler {
	e := echo5.New()
	e.GET(route, noContent5)
	return e
}

func apiverV4(n *negotiate.Negotiator) http.Handler {
	e := echo.New()
	api := echoadapter.New(e, n)
	for minor := range n.Versions() {
		api.Version(rangeOf(minor)).Match([]string{http.MethodGet, http.MethodPost}, route, noContent)
	}
	return e
}

func apiverV5(n *negotiate.Negotiator) http.Handler {
	e := echo5.New()
	api := echov5.New(e, n)
	for minor := range n.Versions() {
		api.Version(rangeOf(minor)).GET(route, noContent5)
	}
	return e
}

func irisApp(b *testing.B, count int) http.Handler {
	app := iris.New()
	app.Logger().SetLevel("disable")
	for minor := range count {
		versioning.NewGroup(app, rangeOf(minor)).Get("/users/{id}", func(c iris.Context) { c.StatusCode(http.StatusNoContent) })
	}
	require.NoError(b, app.Build())
	return app
}

// byHand is what an app writes without a library, with its regexp and its
// constraints compiled once.
func byHand(b *testing.B, count int) http.Handler {
	vendor := regexp.MustCompile(`^application/vnd\.acme\.app-(.+)\+json$`)
	var ranges []*semver.Constraints
	for minor := range count {
		constraint, err := semver.NewConstraint(rangeOf(minor))
		require.NoError(b, err)
		ranges = append(ranges, constraint)
	}
	e := echo.New()
	e.GET(route, func(c echo.Context) error {
		mediaType, _, err := mime.ParseMediaType(c.Request().Header.Get("Accept"))
		match := vendor.FindStringSubmatch(mediaType)
		if err != nil || match == nil {
			return echo.ErrNotAcceptable
		}
		v, err := semver.NewVersion(match[1])
		if err != nil {
			return echo.ErrNotAcceptable
		}
		for _, constraint := range ranges {
			if constraint.Check(v) {
				c.Response().Header().Add("Vary", "Accept")
				c.Response().Header().Set("Api-Version", v.Original())
				return noContent(c)
			}
		}
		return echo.ErrNotAcceptable
	})
	return e
}
