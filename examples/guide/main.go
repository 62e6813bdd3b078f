// Guide is the app of docs/guide.md after its last step.
package main

import (
	"log"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate/openapi"
)

func main() {
	e, _ := newServer()
	log.Fatal(e.Start("127.0.0.1:8080"))
}

func newServer() (*echo.Echo, *echoadapter.Group) {
	e := echo.New()
	api := echoadapter.New(e, versions)
	api.Migrate(changes)
	api.GET("/people", listPeople)
	api.Version("3+").GET("/people", listPage)
	api.POST("/people", addPerson)
	api.WithAnnotation(openapi.Operation{
		Summary:   "Read a person",
		Responses: map[int]openapi.Body{http.StatusOK: openapi.JSON[Person]()},
	}).GET("/people/:id", readPerson)
	api.GET("/export", exportPeople)
	api.Version("3+").Remove(http.MethodGet, "/export")

	docs, err := openapi.Build(api.Table(), openapi.Config{Title: "People"})
	if err != nil {
		log.Fatal(err)
	}
	for _, doc := range docs {
		e.GET("/openapi/"+doc.Info.Version+".json", func(c echo.Context) error { return c.JSON(http.StatusOK, doc) })
	}
	return e, api
}

// Person is what the API serves.
type Person struct {
	ID       string `json:"id"`
	FullName string `json:"full_name"`
}

func readPerson(c echo.Context) error {
	return c.JSON(http.StatusOK, Person{c.Param("id"), "Ada Lovelace"})
}

func addPerson(c echo.Context) error {
	var person Person
	if err := c.Bind(&person); err != nil {
		return err
	}
	person.ID = "8"
	return c.JSON(http.StatusCreated, person)
}

func listPeople(c echo.Context) error {
	return c.JSON(http.StatusOK, []Person{{"7", "Ada Lovelace"}})
}

func exportPeople(c echo.Context) error { return c.String(http.StatusOK, "7,Ada Lovelace\n") }

func listPage(c echo.Context) error {
	return c.JSON(http.StatusOK, map[string]any{"people": []Person{{"7", "Ada Lovelace"}}, "next": nil})
}
