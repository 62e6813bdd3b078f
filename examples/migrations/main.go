// Migrations serves three versions of an API with one handler for each route.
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
)

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "address to listen on")
	flag.Parse()

	e, people := echo.New(), &store{people: []Person{{7, "Ada Lovelace", "555-0100", "active", 120}}}
	api := echoadapter.New(e, versions)
	api.Migrate(changes)
	api.GET("/people", people.list)
	api.POST("/people", people.add)
	api.PATCH("/people/:id", people.update)
	api.PUT("/people/:id", people.replace)
	api.GET("/events", people.stream)

	changelog, err := changes.Changelog(api.Table())
	if err != nil {
		log.Fatal(err)
	}
	e.GET("/changelog", func(c echo.Context) error { return c.String(http.StatusOK, changelog.Markdown()) })

	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`Try:
  curl -H 'X-API-Version: 1' http://%[1]s/people
  curl -H 'X-API-Version: 2' http://%[1]s/people
  curl -H 'X-API-Version: 3' http://%[1]s/people
  curl -H 'X-API-Version: 1' --json '{"name":"Grace Hopper","status":0,"badge":"gold"}' http://%[1]s/people
  curl -H 'X-API-Version: 1' -X PUT --json '{"name":"Ada King","status":1,"badge":"gold"}' http://%[1]s/people/7
  curl -H 'X-API-Version: 1' -X PATCH --json '{"status":0}' http://%[1]s/people/7
  curl -H 'X-API-Version: 3' http://%[1]s/people  # as stored: Ada keeps her phone and her 120 points
  curl -i -H 'X-API-Version: 1' --json '{"name":7}' http://%[1]s/people
  curl -H 'X-API-Version: 1' http://%[1]s/events
  curl http://%[1]s/changelog
`, listener.Addr())
	log.Fatal((&http.Server{Handler: e, ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}
