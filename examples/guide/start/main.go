// Start is the guide's app before it has versions.
package main

import (
	"log"
	"net/http"

	"github.com/labstack/echo/v4"
)

func main() {
	e := echo.New()
	e.GET("/people", listPeople)
	e.POST("/people", addPerson)
	e.GET("/people/:id", readPerson)
	e.GET("/export", exportPeople)
	log.Fatal(e.Start("127.0.0.1:8080"))
}

// Person is what the API serves.
type Person struct {
	ID   string `json:"id"`
	Name string `json:"name"`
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
