package mediatype_test

import (
	"fmt"
	"log"
	"net/http"

	"github.com/apiver/apiver/mediatype"
)

func ExampleParseAccept() {
	for entry, err := range mediatype.ParseAccept("text/html, oops, *; q=.2") {
		if err != nil {
			continue
		}
		fmt.Println(entry.Type(), entry.Subtype(), entry.Q)
	}
	// Output:
	// text html 1
	// * * 0.2
}

func ExampleTemplate() {
	template, err := mediatype.ParseTemplate("application/vnd.acme.app-{version}+json")
	if err != nil {
		log.Fatal(err)
	}
	sent, err := mediatype.Parse("application/vnd.acme.app-1.1+json; charset=utf-8")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(template.Match(sent))
	fmt.Println(template.Format("2.0"))
	// Output:
	// 1.1 true
	// application/vnd.acme.app-2.0+json
}

func ExampleBest() {
	header := http.Header{"Accept": {"text/*;q=0.8, application/json;q=0.5"}}
	format, ok := mediatype.Best([]string{"application/json", "text/csv"}, header.Values("Accept")...)
	fmt.Println(format, ok)
	// Output: text/csv true
}
