package migrate_test

import (
	"fmt"
	"log"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

func Example() {
	type Customer struct {
		FullName string `json:"full_name"`
		Country  string `json:"country"`
	}
	n := negotiate.MustNew(negotiate.Config{Versions: []string{"1", "2"}, Sources: []negotiate.Source{negotiate.Header("X-API-Version")}})
	changes := migrate.MustNew(n, migrate.In("2", "A customer has a full name and a country.",
		migrate.Renamed[Customer]("name", "full_name"),
		migrate.AddedWithDefault[Customer]("country", "GB")))
	old, _ := n.Lookup("1")

	var customer Customer
	if err := changes.Unmarshal(old, []byte(`{"name":"Ada"}`), &customer); err != nil {
		log.Fatal(err)
	}
	body, err := changes.Marshal(old, customer)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n%s\n", customer, body)
	// Output:
	// {FullName:Ada Country:GB}
	// {"name":"Ada"}
}
