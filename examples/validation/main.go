// Validation reports go-playground/validator's findings in the field names that each
// version's clients know.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/go-playground/validator/v10"
	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

// Person is as version 2 has it.
type Person struct {
	FullName  string    `json:"full_name" validate:"required"`
	Phone     string    `json:"phone" validate:"required"`
	Addresses []Address `json:"addresses" validate:"dive"`
}

// Address is as version 2 has it.
type Address struct {
	Postcode string `json:"postcode" validate:"min=4"`
}

var (
	versions = negotiate.MustNew(negotiate.Config{Versions: []string{"1", "2"}, Sources: []negotiate.Source{negotiate.Header("X-API-Version")}})
	changes  = migrate.MustNew(versions, migrate.In("2", "A person has a full name, a phone and postcodes.",
		migrate.Renamed[Person]("name", "full_name"),
		migrate.AddedWithDefault[Person]("phone", "unknown"),
		migrate.Renamed[Address]("zip", "postcode")))
	validate = validator.New(validator.WithRequiredStructEnabled())
)

func check(c echo.Context, body any) error {
	err := validate.Struct(body)
	findings, ok := errors.AsType[validator.ValidationErrors](err)
	if !ok {
		return err
	}
	broken := map[string]string{}
	for _, finding := range findings {
		name, ok := changes.FieldPath(echoadapter.Version(c), body, finding.StructNamespace())
		if !ok { // the client cannot send that field, so it needs a default
			return finding
		}
		broken[name] = finding.Tag()
	}
	return echo.NewHTTPError(http.StatusUnprocessableEntity, broken)
}

func addPerson(c echo.Context) error {
	var person Person
	if err := c.Bind(&person); err != nil {
		return err
	}
	if err := check(c, person); err != nil {
		return err
	}
	return c.JSON(http.StatusCreated, person)
}

func newServer() *echo.Echo {
	e := echo.New()
	api := echoadapter.New(e, versions)
	api.Migrate(changes)
	api.POST("/people", addPerson)
	return e
}

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "address to listen on")
	flag.Parse()
	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`Try:
  curl -H 'X-API-Version: 1' --json '{"addresses":[{"zip":"1"}]}' http://%[1]s/people
  curl -H 'X-API-Version: 2' --json '{"addresses":[{"postcode":"1"}]}' http://%[1]s/people
`, listener.Addr())
	log.Fatal((&http.Server{Handler: newServer(), ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}
