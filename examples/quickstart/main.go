// Quickstart serves an API of nine versions in which GET /people/:id changed at 1.7.
package main

import (
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "address to listen on")
	flag.Parse()

	n, err := negotiate.New(negotiate.Config{
		Versions: []string{"1.0", "1.1", "1.2", "1.3", "1.4", "1.5", "1.6", "1.7", "1.8"},
		Default:  "1.0", // for clients that name none
		Sources: []negotiate.Source{
			negotiate.MediaType("application/vnd.company.app-{version}+json"),
			negotiate.Header("X-API-Version"),
			negotiate.Query("api-version"),
		},
	})
	if err != nil {
		log.Fatal(err)
	}

	e := echo.New()
	api := echoadapter.New(e, n)
	api.Version("1.0 - 1.6").GET("/people/:id", personV1)
	api.Version("1.7+").GET("/people/:id", personV2)

	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`Try:
  curl -i -H 'Accept: application/vnd.company.app-1.1+json' http://%[1]s/people/1
  curl -i -H 'X-API-Version: 1.7' http://%[1]s/people/1
  curl -i 'http://%[1]s/people/1?api-version=1.8'
  curl -i -H 'X-API-Version: 1.9' http://%[1]s/people/1  # not declared, so refused
`, listener.Addr())
	log.Fatal((&http.Server{Handler: e, ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}

// personV1 gives the name in one piece.
func personV1(c echo.Context) error {
	if c.Param("id") != "1" {
		return echo.ErrNotFound
	}
	return c.JSON(http.StatusOK, map[string]string{"id": "1", "name": "Ada Lovelace"})
}

// personV2 splits it.
func personV2(c echo.Context) error {
	if c.Param("id") != "1" {
		return echo.ErrNotFound
	}
	return c.JSON(http.StatusOK, map[string]string{"id": "1", "firstName": "Ada", "lastName": "Lovelace"})
}
