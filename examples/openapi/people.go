package main

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate/openapi"
)

// PersonV1 has the name in one piece.
type PersonV1 struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// PersonV2 splits it.
type PersonV2 struct {
	ID        string `json:"id"`
	FirstName string `json:"firstName"`
	LastName  string `json:"lastName"`
}

func addPeople(api *echoadapter.Group) {
	people := api.Group("/people").WithAnnotation(openapi.Operation{Tags: []string{"people"}})

	// Changed in 2.0.
	people.Version("1.0+").WithAnnotation(openapi.Operation{
		Summary:   "Read a person",
		Responses: map[int]openapi.Body{http.StatusOK: openapi.JSON[PersonV1]()},
	}).GET("/:id", readPersonV1)
	people.Version("2.0+").WithAnnotation(openapi.Operation{
		Summary:   "Read a person",
		Responses: map[int]openapi.Body{http.StatusOK: openapi.JSON[PersonV2]()},
	}).GET("/:id", readPersonV2)

	// Added in 2.0.
	people.Version("2.0+").WithAnnotation(openapi.Operation{
		Summary:   "Add a person",
		Request:   openapi.JSON[PersonV2](),
		Responses: map[int]openapi.Body{http.StatusCreated: openapi.JSON[PersonV2]()},
	}).POST("", addPerson)

	// Removed in 2.0. It has no annotation, and can still be tried out.
	api.Version("<2.0").GET("/names", listNames)

	// The same in both.
	people.WithAnnotation(openapi.Operation{
		Summary:   "Remove a person",
		Responses: map[int]openapi.Body{http.StatusNoContent: {}},
	}).DELETE("/:id", removePerson)
}

// The handlers store nothing: every id is the same person.

func readPersonV1(c echo.Context) error {
	return c.JSON(http.StatusOK, PersonV1{ID: c.Param("id"), Name: "Ada Lovelace"})
}

func readPersonV2(c echo.Context) error {
	return c.JSON(http.StatusOK, PersonV2{ID: c.Param("id"), FirstName: "Ada", LastName: "Lovelace"})
}

func addPerson(c echo.Context) error {
	var person PersonV2
	if err := c.Bind(&person); err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, person)
}

func listNames(c echo.Context) error { return c.JSON(http.StatusOK, []string{"Ada Lovelace"}) }

func removePerson(c echo.Context) error { return c.NoContent(http.StatusNoContent) }
