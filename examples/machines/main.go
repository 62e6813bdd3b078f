// Machines serves two versions that differ in parameters, headers, statuses, places and values,
// with one handler for each route.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/apiver/apiver/echoadapter"
)

// A Machine is what the API serves today.
type Machine struct {
	ID     string `json:"id"`
	State  string `json:"state"`
	Limits Limits `json:"limits"`
	Cents  int    `json:"price"`
	Region string `json:"region"`
}

// Limits are a machine's.
type Limits struct {
	CPU int `json:"cpu"`
}

// A NewMachine is a request for one.
type NewMachine struct {
	Limits Limits `json:"limits"`
	Region string `json:"region"`
}

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "address to listen on")
	flag.Parse()
	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`Try:
  curl -i -H 'X-API-Version: 1' 'http://%[1]s/machines?count=1'
  curl -i -H 'X-API-Version: 2' 'http://%[1]s/machines?limit=1'
  curl -H 'X-API-Version: 1' --json '{"cores":4}' http://%[1]s/servers
  curl -i -H 'X-API-Version: 1' -X DELETE http://%[1]s/machines/7
  curl -i -H 'X-API-Version: 2' -X DELETE http://%[1]s/machines/7
`, listener.Addr())
	log.Fatal((&http.Server{Handler: newServer(), ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}

func newServer() *echo.Echo {
	e := echo.New()
	api := echoadapter.New(e, versions)
	api.Migrate(changes)
	api.GET("/machines", listMachines)
	api.DELETE("/machines/:id", deleteMachine)
	api.Version("<2").POST("/servers", addMachine)
	api.Version("2+").POST("/machines", addMachine)
	return e
}

func listMachines(c echo.Context) error {
	machines, limit := []Machine{{"7", "paused", Limits{2}, 1999, "eu"}, {"8", "running", Limits{8}, 7999, "us"}}, uint(100)
	if err := echo.QueryParamsBinder(c).Uint("limit", &limit).BindError(); err != nil {
		return err
	}
	c.Response().Header().Set("X-Account", cmp.Or(c.Request().Header.Get("X-Account"), "public"))
	return c.JSON(http.StatusOK, machines[:min(limit, uint(len(machines)))])
}

func addMachine(c echo.Context) error {
	var wanted NewMachine
	if err := c.Bind(&wanted); err != nil {
		return err
	}
	if wanted.Region == "" {
		return echo.NewHTTPError(http.StatusBadRequest, "A machine needs a region.")
	}
	return c.JSON(http.StatusCreated, Machine{"9", "running", wanted.Limits, 999 * wanted.Limits.CPU, wanted.Region})
}

func deleteMachine(c echo.Context) error {
	return c.JSON(http.StatusAccepted, Machine{ID: c.Param("id"), State: "stopped"})
}
