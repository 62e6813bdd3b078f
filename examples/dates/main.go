// Dates serves an API whose versions are days, with a preview and pinned accounts.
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

	pins := map[string]string{"acme": "2024-01-15"}
	n, err := negotiate.New(negotiate.Config{
		Versions:  []string{"2024-01-15", "2024-06-01", "2025-02-01-preview"},
		RoundDown: true, // any day gets the release that was current then
		Sources:   []negotiate.Source{negotiate.Header("X-API-Version")},
		Default:   "latest",
		DefaultFrom: negotiate.Custom("account's pinned version", []string{"X-Account"},
			func(r *http.Request) (string, error) { return pins[r.Header.Get("X-Account")], nil }),
	})
	if err != nil {
		log.Fatal(err)
	}

	e := echo.New()
	api := echoadapter.New(e, n)
	api.Version("2024-01-15+").GET("/price", priceAsText)
	api.Version("2024-06-01+").GET("/price", priceInCents)
	api.Version("2025-02-01-preview").GET("/price", priceWithTax)

	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`Try:
  curl -i -H 'X-API-Version: 2024-03-01' http://%[1]s/price
  curl -i -H 'X-API-Version: 2025-02-01-preview' http://%[1]s/price
  curl -i -H 'X-Account: acme' http://%[1]s/price
  curl -i http://%[1]s/price
`, listener.Addr())
	log.Fatal((&http.Server{Handler: e, ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}

func priceAsText(c echo.Context) error {
	return c.JSON(http.StatusOK, map[string]string{"price": "4.50"})
}

func priceInCents(c echo.Context) error { return c.JSON(http.StatusOK, map[string]int{"cents": 450}) }

func priceWithTax(c echo.Context) error {
	return c.JSON(http.StatusOK, map[string]int{"cents": 450, "taxCents": 90})
}
