package apitest_test

// Mistakes that no field's name shows.

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	"github.com/labstack/echo/v4/middleware"
	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/apitest"
	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type item struct {
	Price int    `json:"price,omitempty"`
	Shop  string `json:"shop"`
}

func inCents[T any]() migrate.Change {
	return migrate.Converted[T]("price", func(cents int) int { return cents / 100 }, func(dollars int) (int, error) { return dollars * 100, nil })
}

func secondRelease(routes []route, changes ...migrate.Change) release {
	return release{newest: 2, routes: routes, changes: []migrate.Release{migrate.In("2", "", changes...)}}
}

func TestAConversionMustReachTheTypeThatIsUsed(t *testing.T) {
	type view item
	cached := []route{{line: "GET /people/:id", operation: answers[item](http.StatusOK), handle: func(c call) error {
		return c.JSONBlob(http.StatusOK, []byte(`{"price":500,"shop":"a"}`))
	}}}
	for _, c := range []struct {
		routes        []route
		request, want string
	}{
		{get[item](view{Price: 500}), getPerson, `version 1, GET /people/:id, 200: "price" has today's value, which breaks its clients.`},
		{get[[]item]([]view{{}, {Price: 500}}), getPerson, `"[].price" has today's value`},
		{get[item](map[string]any{"price": 500, "shop": "a"}), getPerson, `"price" has today's value`},
		{cached, getPerson, `"price" has today's value`},
		{post[item, view](), postPerson, `version 1, POST /people, request: "price" is taken for today's value`},
		{post[item, map[string]any](), postPerson, `"price" is taken for today's value`},
	} {
		onBothEchos(t, func(t *testing.T, p project) {
			assert.Contains(t, p.test(secondRelease(c.routes, inCents[item]()), c.request), c.want)
		})
	}

	onBothEchos(t, func(t *testing.T, p project) {
		routes := append(get[item](view{Price: 500}), post[item, view]()...)
		p.commit(secondRelease(routes, inCents[item](), inCents[view]()), getPerson, postPerson)
		assert.Contains(t, p.test(secondRelease(routes, migrate.Defaulted[item]("shop", "a")), postPerson), `"shop" does not get its old default`)
	})
}

func TestAFieldThatIsMadeAnewMustReachItToo(t *testing.T) {
	type view item
	inDollars := migrate.Removed("price", func(i item) int { return i.Price / 100 }, nil)
	failure := project{t, t.TempDir(), startV4}.test(secondRelease(get[item](view{Price: 500}), migrate.Added[item]("price"), inDollars), getPerson)
	assert.Contains(t, failure, `"price" has today's value`)
}

func TestOtherTypesThatSendTheRightValues(t *testing.T) {
	type money int
	type order struct {
		Total money `json:"total"`
	}
	type public struct {
		Price int    `json:"-"`
		Shop  string `json:"shop"`
	}
	type view item
	type oldView item
	byHand := []route{{line: "GET /people/:id", operation: answers[item](http.StatusOK), handle: func(c call) error {
		return c.JSON(http.StatusOK, view{Price: map[string]int{"1": 5, "2": 500}[c.version().String()]})
	}}}
	for name, r := range map[string]release{
		"a hidden optional field":      {routes: get[item](public{})},
		"a replaced value in a map":    secondRelease(get[order](map[string]any{"total": money(500)}), migrate.Replaced(func(m money) int { return int(m) / 100 }, nil)),
		"a value that has not changed": secondRelease(get[item](map[string]any{"shop": "a"}), migrate.ValueAdded[item]("shop", "c", "b")),
		"a replaced struct":            secondRelease(get[item](view{Price: 500}), inCents[item](), migrate.Replaced(func(v view) oldView { return oldView{v.Price / 100, v.Shop} }, nil)),
		"a handler that converts":      secondRelease(byHand, inCents[item]()),
	} {
		assert.Empty(t, project{t, t.TempDir(), startV4}.test(r, getPerson), name)
	}
}

func TestAnOptionalFieldOfADefinedType(t *testing.T) {
	type view item
	onBothEchos(t, func(t *testing.T, p project) {
		assert.Contains(t, p.test(secondRelease(get[item](view{}), migrate.Renamed[item]("cost", "price")), getPerson), `"cost" is gone and "price" is new`)
	})
}

func TestAnErrorsStatusThatHasBecomeAnother(t *testing.T) {
	failing := func(status int) []route {
		return []route{{line: "POST /people", operation: openapi.Operation{Responses: map[int]openapi.Body{http.StatusOK: {}, status: {}}}}}
	}
	p := project{t, t.TempDir(), startV4}
	p.commit(release{routes: failing(http.StatusConflict)})
	t.Setenv("APIVER_UPDATE", "additions")
	failure := p.test(release{newest: 2, routes: failing(http.StatusUnprocessableEntity)})
	assert.Contains(t, failure, "an error's status was 409 and is 422, which breaks its clients.")
	assert.Contains(t, failure, `migrate.On("POST", "/people", migrate.Status(409, 422))`)
	p.commit(secondRelease(failing(http.StatusUnprocessableEntity), migrate.Status(409, 422)))
}

// behind starts a release on Echo v4, with middleware inside its API.
func behind(inner echo.MiddlewareFunc) starter {
	return func(r release) (http.Handler, negotiate.Table) {
		e, n := echo.New(), r.negotiator()
		api := echoadapter.New(e, n)
		api.Migrate(migrate.MustNew(n, r.changes...))
		for _, route := range r.routes {
			method, path, _ := strings.Cut(route.line, " ")
			api.WithAnnotation(route.operation).Add(method, path, func(c echo.Context) error { return route.handle(call{context: c}) }, inner)
		}
		return e, api.Table()
	}
}

func TestMiddlewareThatLooksAtTheVersionHidesNoMistake(t *testing.T) {
	type view Person
	logger := func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			c.Set("log.version", echoadapter.Version(c).String())
			return next(c)
		}
	}
	p := project{t, t.TempDir(), behind(logger)}
	p.commit(release{newest: 2, changes: renamedIn("2"), routes: get[Person](Person{})}, getPerson)
	assert.Contains(t, p.test(release{newest: 2, changes: renamedIn("2"), routes: get[Person](view{})}, getPerson), `version 1, GET /people/:id, 200: "name" is gone`)
}

func TestABodyThatMiddlewareAloneReadsIsNoFault(t *testing.T) {
	p := project{t, t.TempDir(), behind(middleware.BodyDump(func(echo.Context, []byte, []byte) {}))}
	replay := route{line: "POST /people", operation: takes[Person](), handle: func(c call) error { return c.NoContent(http.StatusNoContent) }}
	assert.Empty(t, p.test(release{newest: 2, changes: renamedIn("2"), routes: []route{replay}}, postPerson))
}

func TestAnAnswerToANewParameterIsNoOlderVersions(t *testing.T) {
	routes := get[item](map[string]any{"price": 5})
	sparse := secondRelease(routes, migrate.QueryAdded("fields"))
	failure := project{t, t.TempDir(), startV4}.test(sparse, getPerson+"?fields=price")
	assert.Contains(t, failure, "version 2,")
	assert.NotContains(t, failure, "version 1,")
}

func TestAGuardThatOutlivesItsTestIsNotSilent(t *testing.T) {
	var app http.Handler
	t.Run("first", func(t *testing.T) {
		e, table := startV4(release{routes: get[Person](oldPerson{})})
		app = apitest.Guard(t, e, table, apitest.Config{Dir: t.TempDir()})
	})
	assert.Panics(t, func() { app.ServeHTTP(httptest.NewRecorder(), newRequest("1", getPerson)) })
}

func TestAnUpdateMayNameAnotherAPIsVersion(t *testing.T) {
	t.Setenv("APIVER_UPDATE", "7")
	assert.Empty(t, project{t, t.TempDir(), startV4}.test(release{routes: get[Person](Person{})}))
}

func TestAStructOfParametersNeedsNoDescription(t *testing.T) {
	type path struct {
		ID int `param:"id"`
	}
	project{t, t.TempDir(), startV4}.commit(release{routes: []route{{line: "POST /people/:id", handle: binding[path]}}}, "POST /people/7 {}")
}
