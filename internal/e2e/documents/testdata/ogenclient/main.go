// This program is compiled beside ogen's client for version 2. Its arguments are the
// server and the kind of source.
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

	transport, err := client.NewTransport(client.Config{Source: source, Version: "2", BasePath: "/api", PlainContentType: true})
	if err != nil {
		log.Fatal(err)
	}
	people, err := NewClient(server, nil, WithClient(&http.Client{Transport: transport}))
	if err != nil {
		log.Fatal(err)
	}

	read, err := people.ReadPerson(context.Background(), ReadPersonParams{ID: "7"})
	if err != nil {
		log.Fatal(err)
	}
	added, err := people.AddPerson(context.Background(), &PersonRequest{FullName: "Grace"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(read.(*PersonHeaders).Response.FullName, added.(*PersonHeaders).Response.FullName)
}
