// Openapi serves two versions of an API, an OpenAPI document for each, and Swagger UI.
package main

import (
	_ "embed"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"
	swaggerui "github.com/swaggo/files/v2"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

//go:embed docs.html
var docsPage string

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "address to listen on")
	flag.Parse()

	n, err := negotiate.New(negotiate.Config{
		Versions: []string{"1.0", "2.0"},
		Sources:  []negotiate.Source{negotiate.MediaType("application/vnd.company.app-{version}+json")},
	})
	if err != nil {
		log.Fatal(err)
	}
	e := echo.New()
	api := echoadapter.New(e, n)
	addPeople(api)

	docs, err := openapi.Build(api.Table(), openapi.Config{Title: "People"})
	if err != nil {
		log.Fatal(err)
	}
	for _, doc := range docs {
		e.GET("/openapi/"+doc.Info.Version+".json", func(c echo.Context) error { return c.JSONPretty(http.StatusOK, doc, "  ") })
	}
	e.GET("/versions", echo.WrapHandler(n.DiscoveryHandler())) // fills the version picker
	e.GET("/docs", func(c echo.Context) error { return c.HTML(http.StatusOK, docsPage) })
	e.StaticFS("/docs/assets", swaggerui.FS)

	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Open http://%s/docs\n", listener.Addr())
	log.Fatal((&http.Server{Handler: e, ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}
