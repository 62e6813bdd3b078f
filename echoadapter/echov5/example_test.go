package echov5_test

import (
	"fmt"
	"log"
	"net/http"

	"github.com/labstack/echo/v5"

	echoadapter "github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
)

func Example() {
	n, err := negotiate.New(negotiate.Config{
		Versions: negotiate.UpTo(3),
		Sources:  []negotiate.Source{negotiate.Path("v{version}")},
	})
	if err != nil {
		log.Fatal(err)
	}
	e := echo.New()
	api := echoadapter.Mount(e, e.Group("/api"), n)
	api.Version("2+").GET("/hello", func(c *echo.Context) error {
		return c.String(http.StatusOK, "hello from "+echoadapter.Version(c).String())
	})

	fmt.Println(call(e, http.MethodGet, "/api/v3/hello").Body)
	fmt.Println(call(e, http.MethodGet, "/api/v1/hello").Code)
	// Output:
	// hello from 3
	// 404
}
