package client_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/client"
)

func Example() {
	source := negotiate.Header("X-API-Version")
	n := negotiate.MustNew(negotiate.Config{Versions: []string{"1.0"}, Sources: []negotiate.Source{source}})
	server := httptest.NewServer(n.Middleware(http.NotFoundHandler()))
	defer server.Close()

	transport, err := client.NewTransport(client.Config{
		Source:   negotiate.Header("X-API-Version"),
		Version:  "2.0",
		OnNotice: func(_ *http.Request, n client.Notice) { log.Print("this version ends on ", n.Sunset) },
	})
	if err != nil {
		panic(err)
	}
	httpClient := &http.Client{Transport: transport}

	res, err := httpClient.Get(server.URL + "/people/7")
	if err != nil {
		panic(err)
	}
	defer res.Body.Close()
	if refused, ok := client.Refusal(res); ok {
		fmt.Println(refused.Code, refused.Supported)
	}
	// Output: unsupported_version [1.0]
}
