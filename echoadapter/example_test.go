package echoadapter_test

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

func ping(c echo.Context) error     { return c.String(http.StatusOK, "pong") }
func personV1(c echo.Context) error { return c.JSON(http.StatusOK, echo.Map{"name": "Ada"}) }
func personV2(c echo.Context) error { return c.JSON(http.StatusOK, echo.Map{"firstName": "Ada"}) }

func mustNegotiator() *negotiate.Negotiator {
	n, err := negotiate.New(negotiate.Config{
		Versions: []string{"1.0", "1.6", "1.7"},
		Sources: []negotiate.Source{
			negotiate.MediaType("application/vnd.company.app-{version}+json"),
			negotiate.Header("X-API-Version"),
			negotiate.Query("api-version"),
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	return n
}

func Example() {
	n, err := negotiate.New(negotiate.Config{
		Versions: []string{"1.0", "1.1", "1.6", "1.7", "1.8"}, // any other is refused
		Sources: []negotiate.Source{
			negotiate.MediaType("application/vnd.company.app-{version}+json"),
			negotiate.Header("X-API-Version"),
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	e := echo.New()
	api := echoadapter.New(e, n)
	api.GET("/ping", ping) // every version
	api.Version("1.0 - 1.6").GET("/people/:id", personV1)
	api.Version("1.7+").GET("/people/:id", personV2) // 1.7 and 1.8; not 1.9, until it is declared

	for _, version := range []string{"1.1", "1.8"} {
		r, w := httptest.NewRequest(http.MethodGet, "/people/1", nil), httptest.NewRecorder()
		r.Header.Set("Accept", "application/vnd.company.app-"+version+"+json")
		e.ServeHTTP(w, r)
		fmt.Print(w.Header().Get("Content-Type"), " ", w.Body)
	}
	// Output:
	// application/vnd.company.app-1.1+json {"name":"Ada"}
	// application/vnd.company.app-1.8+json {"firstName":"Ada"}
}

func ExampleMiddleware() {
	e, n := echo.New(), mustNegotiator()
	e.Use(echoadapter.Middleware(e, echoadapter.MiddlewareConfig{
		Negotiator: n,
		Skipper:    func(c echo.Context) bool { return c.Path() == "/healthz" },
	}))
	e.GET("/version", func(c echo.Context) error {
		return c.String(http.StatusOK, echoadapter.Version(c).String())
	})

	fmt.Println(call(e, http.MethodGet, "/version?api-version=v1").Body)
	// Output: 1.0
}

func Example_errorHandler() {
	e := echo.New()
	echoadapter.New(e, mustNegotiator()).GET("/ping", ping)
	e.HTTPErrorHandler = func(err error, c echo.Context) {
		if refused, ok := errors.AsType[*negotiate.Error](err); ok {
			_ = c.JSON(refused.Status, echo.Map{"error": refused.Code, "versions": refused.Supported})
			return
		}
		e.DefaultHTTPErrorHandler(err, c)
	}

	fmt.Print(call(e, http.MethodGet, "/ping?api-version=9").Body)
	// Output: {"error":"unsupported_version","versions":["1.0","1.6","1.7"]}
}

func ExampleContext() {
	audit := func(ctx context.Context) { fmt.Println(negotiate.FromContext(ctx).Version()) }
	e := echo.New()
	echoadapter.New(e, mustNegotiator()).GET("/ping", func(c echo.Context) error {
		audit(echoadapter.Context(c))
		return ping(c)
	})

	call(e, http.MethodGet, "/ping?api-version=1.6")
	// Output: 1.6
}

func ExampleGroup_Version() {
	e := echo.New()
	api := echoadapter.New(e, mustNegotiator())
	auth := middleware.KeyAuth(func(key string, _ echo.Context) (bool, error) { return key == "secret", nil })

	orders := api.Version(">=1.6").Group("/orders", auth)
	orders.GET("", ping)                  // 1.6 and later
	orders.Version("<1.7").POST("", ping) // 1.6 alone

	for _, route := range api.Table().Routes {
		fmt.Println(route.Method, route.Path, route.Version)
	}
	// Output:
	// GET /orders 1.6
	// GET /orders 1.7
	// POST /orders 1.6
}

func ExampleURL() {
	e := echo.New()
	api := echoadapter.New(e, mustNegotiator())
	api.GET("/people/:id", personV2).Name = "person"
	api.POST("/people", func(c echo.Context) error {
		link, err := echoadapter.URL(c, "person", "7")
		if err != nil {
			return err
		}
		c.Response().Header().Set("Location", link.String())
		return c.NoContent(http.StatusCreated)
	})

	fmt.Println(call(e, http.MethodPost, "/people?api-version=latest").Header().Get("Location"))
	// Output: /people/7?api-version=1.7
}

func ExampleGroup_Table() {
	api := echoadapter.New(echo.New(), mustNegotiator())
	api.Version("<1.7").GET("/ping", ping)
	api.Version("1.0+").GET("/people/:id", personV1)
	api.Version("1.7+").GET("/people/:uid", personV2)
	api.Version("1.6+").PUT("/people/:id", personV2).Name = "replace"
	fmt.Print(api.Table())

	diff, err := api.Table().Diff("1.0", "1.7")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(diff)
	// Output:
	// METHOD  PATH         1.0                        1.6                                   1.7
	// GET     /people/:id  echoadapter_test.personV1  echoadapter_test.personV1             echoadapter_test.personV2
	// PUT     /people/:id  -                          echoadapter_test.personV2 as replace  echoadapter_test.personV2 as replace
	// GET     /ping        echoadapter_test.ping      echoadapter_test.ping                 -
	// added   PUT /people/:id (echoadapter_test.personV2 as replace)
	// changed GET /people/:uid (echoadapter_test.personV2)
	// removed GET /ping (echoadapter_test.ping)
}

func ExampleResult() {
	e := echo.New()
	echoadapter.New(e, mustNegotiator()).GET("/ping", func(c echo.Context) error {
		const revision, format = 41, echo.MIMETextPlain
		result := echoadapter.Result(c)
		tag := sha256.Sum256(fmt.Appendln(nil, revision, format, result.Version(), result.MediaType()))
		c.Response().Header().Set("ETag", fmt.Sprintf(`"%x"`, tag[:12]))
		return ping(c)
	})

	tags := map[string]bool{}
	for _, accept := range []string{"*/*", "application/vnd.company.app-1.7+json"} {
		r, w := httptest.NewRequest(http.MethodGet, "/ping?api-version=1.7", nil), httptest.NewRecorder()
		r.Header.Set("Accept", accept)
		e.ServeHTTP(w, r)
		tags[w.Header().Get("ETag")] = true
	}
	fmt.Println(len(tags))
	// Output: 2
}

func ExampleVersion() {
	e, n := echo.New(), mustNegotiator()
	var sortsByName = n.MustRange("1.7+")
	echoadapter.New(e, n).GET("/people", func(c echo.Context) error {
		order := "id"
		if sortsByName.Contains(echoadapter.Version(c)) {
			order = "name"
		}
		return c.String(http.StatusOK, order)
	})

	fmt.Println(call(e, http.MethodGet, "/people?api-version=1.6").Body, call(e, http.MethodGet, "/people?api-version=1.7").Body)
	// Output: id name
}

func ExampleGroup_RouteNotFound() {
	e := echo.New()
	api := echoadapter.New(e, mustNegotiator())
	oldService := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "the old service") })
	api.Version("1.0").RouteNotFound("/*", echo.WrapHandler(oldService))
	api.Version("1.6+").GET("/ping", ping)

	fmt.Println(call(e, http.MethodGet, "/ping?api-version=1.0").Body)
	// Output: the old service
}

func ExampleGroup_Migrate() {
	type Person struct {
		FullName string `json:"full_name"`
	}
	readPerson := func(c echo.Context) error { return c.JSON(http.StatusOK, Person{"Ada"}) }
	search, searchByWords := ping, ping

	n := negotiate.MustNew(negotiate.Config{
		Versions: []string{"1", "2", "3"}, // any other is refused
		Sources:  []negotiate.Source{negotiate.Header("X-API-Version")},
	})
	e := echo.New()
	api := echoadapter.New(e, n)
	api.GET("/people/:id", readPerson) // every version
	api.Version("1+").GET("/search", search)
	api.Version("3+").GET("/search", searchByWords) // takes over from 3

	// readPerson knows only today's Person. Version 1 still reads and writes "name".
	api.Migrate(migrate.MustNew(n,
		migrate.In("2", "A person has a full name.", migrate.Renamed[Person]("name", "full_name")),
	))

	for _, version := range []string{"1", "2"} {
		r, w := httptest.NewRequest(http.MethodGet, "/people/7", nil), httptest.NewRecorder()
		r.Header.Set("X-API-Version", version)
		e.ServeHTTP(w, r)
		fmt.Print(w.Body)
	}
	// Output:
	// {"name":"Ada"}
	// {"full_name":"Ada"}
}
