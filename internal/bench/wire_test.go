package bench

// What a renamed query parameter costs, on its route and on others.

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

// runQuery sends a request to an API with two routes, of which /machines may have a renamed parameter.
func runQuery(b *testing.B, name string, isRenamed bool, target string) {
	n := negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{negotiate.Header(versionHeader)}})
	changes := []migrate.Change{migrate.Added[user]("phone")}
	if isRenamed {
		changes = append(changes, migrate.On(http.MethodGet, "/machines", migrate.QueryRenamed("count", "limit")))
	}
	all := migrate.MustNew(n, migrate.In("2", "", changes...))
	v4, v5 := echo.New(), echo5.New()
	api4, api5 := echoadapter.New(v4, n), echov5.New(v5, n)
	api4.Migrate(all)
	api5.Migrate(all)
	for _, path := range []string{"/machines", "/other"} {
		api4.GET(path, func(c echo.Context) error { return c.NoContent(http.StatusNoContent) })
		api5.GET(path, func(c *echo5.Context) error { return c.NoContent(http.StatusNoContent) })
	}
	r := request{target, versionHeader, "1", http.StatusNoContent}
	r.run(b, name+"/v4", v4)
	r.run(b, name+"/v5", v5)
}

func BenchmarkQueryRenamed(b *testing.B) {
	const usual = "?state=running&count=20&page=3"
	runQuery(b, "nochange", false, "/machines"+usual)
	runQuery(b, "otherroute", true, "/other"+usual)
	runQuery(b, "renamed", true, "/machines"+usual)
	for _, pairs := range []int{10000, 100000} {
		runQuery(b, fmt.Sprint("long", pairs), true, "/machines?"+strings.Repeat("a=1&count=2&", pairs/2))
	}
}
