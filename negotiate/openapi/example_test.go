package openapi_test

import (
	"fmt"
	"log"
	"net/http"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type Person struct {
	Name string `json:"name"`
}

func ExampleOperation() {
	api := echoadapter.New(echo.New(), negotiate.MustNew(negotiate.Config{
		Versions: []string{"1.0", "2.0"}, Sources: []negotiate.Source{negotiate.Query("v")},
	}))
	updatePerson := func(c echo.Context) error { return c.NoContent(http.StatusNoContent) }

	api.WithAnnotation(openapi.Operation{
		Summary:  "Change a person",
		Request:  openapi.PartialJSON[Person](),
		Security: []openapi.Security{openapi.Bearer("token")},
	}).WithAnnotation(openapi.Operation{
		Versions: "<2.0",
		Summary:  "Change a person, at most once a day",
	}).PATCH("/people/:id", updatePerson)

	docs, err := openapi.Build(api.Table(), openapi.Config{})
	if err != nil {
		log.Fatal(err)
	}
	for _, doc := range docs {
		fmt.Println(doc.Paths.Value("/people/{id}").Patch.Summary)
	}
	// Output:
	// Change a person, at most once a day
	// Change a person
}

func Example() {
	n, err := negotiate.New(negotiate.Config{
		Versions: []string{"1.0", "2.0"},
		Sources:  []negotiate.Source{negotiate.MediaType("application/vnd.company.app-{version}+json")},
	})
	if err != nil {
		log.Fatal(err)
	}
	e := echo.New()
	api := echoadapter.New(e, n)
	getPerson := func(c echo.Context) error { return c.JSON(http.StatusOK, Person{"Ada"}) }

	api.Version("1.0+").WithAnnotation(openapi.Operation{
		Summary:   "Read a person",
		Responses: map[int]openapi.Body{http.StatusOK: openapi.JSON[Person]()},
	}).GET("/people/:id", getPerson)

	docs, err := openapi.Build(api.Table(), openapi.Config{
		Title: "People",
		Edit:  func(doc *openapi3.T) { doc.AddServer(&openapi3.Server{URL: "https://api.example.com"}) },
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, doc := range docs {
		e.GET("/openapi/"+doc.Info.Version+".json", func(c echo.Context) error { return c.JSON(http.StatusOK, doc) })
	}

	for _, doc := range docs {
		for mediaType, content := range doc.Paths.Value("/people/{id}").Get.Responses.Status(http.StatusOK).Value.Content {
			fmt.Println(mediaType, content.Schema.Ref)
		}
	}
	// Output:
	// application/vnd.company.app-1.0+json #/components/schemas/Person
	// application/vnd.company.app-2.0+json #/components/schemas/Person
}
