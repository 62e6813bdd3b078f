// Path serves an API with the version in the URL: /api/v2/orders.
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
		Versions: []string{"1", "2", "3-beta"},
		Aliases:  map[string]string{"beta": "3-beta"},
		Default:  "latest", // /api/orders is version 2: a pre-release is never the latest
		Sources:  []negotiate.Source{negotiate.Path("v{version}")},
	})
	if err != nil {
		log.Fatal(err)
	}

	e := echo.New()
	api := echoadapter.Mount(e, e.Group("/api"), n)
	api.GET("/orders/:id", order).Name = "order"
	api.GET("/orders", listIDs)
	api.Version("2+").GET("/orders", listLinks) // overrides listIDs
	api.GET("/basket", basket)
	api.Version("2+").Remove(http.MethodGet, "/basket")

	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`Try:
  curl -i http://%[1]s/api/v1/orders
  curl -i http://%[1]s/api/orders
  curl -i http://%[1]s/api/beta/orders
  curl -i http://%[1]s/api/latest/orders/7
  curl -i http://%[1]s/api/v2/basket  # only version 1 has it
`, listener.Addr())
	log.Fatal((&http.Server{Handler: e, ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}

func order(c echo.Context) error {
	return c.JSON(http.StatusOK, map[string]string{"id": c.Param("id")})
}

func basket(c echo.Context) error { return c.JSON(http.StatusOK, []string{"tea"}) }

func listIDs(c echo.Context) error { return c.JSON(http.StatusOK, []string{"7"}) }

func listLinks(c echo.Context) error {
	link, err := echoadapter.URL(c, "order", "7") // keeps the caller's version
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, []string{link.String()})
}
