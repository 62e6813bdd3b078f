// This program is compiled beside oapi-codegen's client for version 2. Its arguments are
// the server and the kind of source.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/client"
)

func main() {
	server, source := os.Args[1], map[string]negotiate.Source{
		"header":    negotiate.Header("X-API-Version"),
		"query":     negotiate.Query("api-version"),
		"path":      negotiate.Path("v{version}"),
		"vendor":    negotiate.MediaType("application/vnd.acme.app-{version}+json"),
		"parameter": negotiate.MediaType("application/json; version={version}"),
	}[os.Args[2]]

	transport, err := client.NewTransport(client.Config{Source: source, Version: "2", BasePath: "/api"})
	if err != nil {
		log.Fatal(err)
	}
	people, err := NewClientWithResponses(server, WithHTTPClient(&http.Client{Transport: transport}))
	if err != nil {
		log.Fatal(err)
	}

	read, err := people.ReadPersonWithResponse(context.Background(), "7")
	if err != nil {
		log.Fatal(err)
	}
	added, err := people.AddPersonWithResponse(context.Background(), PersonRequest{FullName: "Grace", Extra: 1, Friend: &PersonRequest{FullName: "Ada"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(read.JSON200.FullName, added.JSON200.FullName)
}
