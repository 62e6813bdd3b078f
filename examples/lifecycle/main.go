// Lifecycle retires version 1 of an API. Its -day flag sets the clock, to show each
// stage: 2026-02-01 (deprecated), 2026-06-01 (a brownout) and 2026-07-01 (retired).
package main

import (
	"flag"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "address to listen on")
	day := flag.String("day", "2026-02-01", "the day to act as today")
	flag.Parse()
	today, err := time.Parse(time.DateOnly, *day)
	if err != nil {
		log.Fatal(err)
	}

	n, err := newNegotiator(func() time.Time { return today })
	if err != nil {
		log.Fatal(err)
	}
	e, api := newServer(n, slog.New(slog.NewTextHandler(os.Stderr, nil)))

	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`%[2]s
Try:
  curl -i -H 'X-API-Version: 1' http://%[1]s/people/1
  curl -i -H 'X-API-Version: 2' http://%[1]s/export
  curl -i http://%[1]s/versions
`, listener.Addr(), api.Table())
	log.Fatal((&http.Server{Handler: e, ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}

func date(month time.Month, day int) time.Time {
	return time.Date(2026, month, day, 0, 0, 0, 0, time.UTC)
}

func newNegotiator(now func() time.Time) (*negotiate.Negotiator, error) {
	return negotiate.New(negotiate.Config{
		Versions: negotiate.UpTo(3),
		Sources:  []negotiate.Source{negotiate.Header("X-API-Version")},
		Deprecations: []negotiate.Deprecation{{
			Versions:   "1",
			Since:      date(time.January, 1),
			Sunset:     date(time.July, 1),
			Link:       "https://example.com/migrate-to-2",
			SunsetLink: "https://example.com/sunset-policy",
			Brownouts:  []negotiate.Brownout{{Start: date(time.June, 1), End: date(time.June, 1).Add(time.Hour)}},
			Retire:     true,
		}},
		ReportVersions: true,
		Now:            now,
	})
}

func newServer(n *negotiate.Negotiator, logger *slog.Logger) (*echo.Echo, *echoadapter.Group) {
	e := echo.New()
	e.Use(middleware.RequestLoggerWithConfig(middleware.RequestLoggerConfig{
		LogStatus: true, LogRoutePath: true,
		LogValuesFunc: func(c echo.Context, v middleware.RequestLoggerValues) error {
			logger.Info("request", "route", v.RoutePath, "status", v.Status, "api", echoadapter.Result(c))
			return nil
		},
	}))

	allow, expose := n.CORSHeaders()
	e.Use(middleware.CORSWithConfig(middleware.CORSConfig{
		AllowOrigins:  []string{"https://app.example.com"},
		AllowHeaders:  append(allow, "Authorization", "Content-Type"),
		ExposeHeaders: expose,
	}))

	e.GET("/versions", echo.WrapHandler(n.DiscoveryHandler()))

	api := echoadapter.New(e, n)
	api.Version("1+").GET("/people/:id", personV1)
	api.Version("2+").GET("/people/:id", personV2)
	api.Version("<3").WithDeprecation(negotiate.Deprecation{Since: date(time.January, 15)}).GET("/export", export)
	return e, api
}

func personV1(c echo.Context) error {
	return c.JSON(http.StatusOK, map[string]string{"name": "Ada Lovelace"})
}

func personV2(c echo.Context) error {
	return c.JSON(http.StatusOK, map[string]string{"firstName": "Ada", "lastName": "Lovelace"})
}

func export(c echo.Context) error { return c.String(http.StatusOK, "Lovelace, Ada\n") }
