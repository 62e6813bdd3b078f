package apitest_test

// Each mistake fails a test that calls only the newest version.

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

const swagger = `{"swagger":"2.0","info":{"title":"People","version":"1"},"paths":{"/people":{"post":{
	"parameters":[{"in":"body","name":"body","schema":{"$ref":"#/definitions/main.Person"}}],
	"responses":{"204":{"description":"Done"}}}},
	"/people/{id}":{"get":{"parameters":[{"in":"path","name":"id","type":"string","required":true}],
	"responses":{"200":{"description":"OK","schema":{"$ref":"#/definitions/main.Person"}}}}}},
	"definitions":{"main.Person":{"type":"object","properties":{"id":{"type":"integer"},"name":{"type":"string"}}}}}`

func TestMistakes(t *testing.T) {
	type view Person
	type newPerson struct {
		ID       int    `json:"id"`
		FullName string `json:"full_name"`
	}
	type machine struct {
		State string `json:"state" enums:"on,off"`
	}
	type newMachine struct {
		State string `json:"state" enums:"on,off,paused"`
	}
	type counted struct {
		ID   string `json:"id"`
		Name string `json:"name"`
	}
	type grown struct {
		oldPerson
		Phone string `json:"phone"`
	}
	type demanding struct {
		oldPerson
		Phone string `json:"phone" validate:"required"`
	}
	type switched struct {
		State string `json:"state" validate:"oneof=on off"`
	}
	type pausable struct {
		State string `json:"state" validate:"oneof=on off paused"`
	}
	ada := Person{7, "Ada"}
	first := release{routes: get[oldPerson](oldPerson{7, "Ada"})}
	firstPost := release{routes: post[oldPerson, oldPerson]()}
	handledBy := func(handle func(call) error) []route {
		return []route{{line: "GET /people/:id", operation: answers[Person](http.StatusOK), handle: handle}}
	}
	withBase := openapi.Config{Base: []byte(swagger)}
	bare := func(bind func(call) error, value any) []route {
		return []route{{line: "POST /people", handle: bind}, {line: "GET /people/:id", handle: sending(value)}}
	}

	for name, c := range map[string]struct {
		released, next release
		request        string
		want           []string
	}{
		"an undeclared renaming": {first, release{newest: 2, routes: get[Person](ada)}, getPerson, []string{
			`version 1, GET /people/:id, 200: "name" is gone and "full_name" is new, which breaks its clients.` + "\n" +
				`If that is a renaming, add to the release: migrate.Renamed[Person]("name", "full_name")`,
			"call api.Migrate(changes)",
		}},
		"a defined type": {first, release{newest: 2, changes: renamedIn("2"), routes: get[Person](view(ada))}, getPerson, []string{
			`version 1, GET /people/:id, 200: "name" is gone and "full_name" is new`, "The handler sends a view", `migrate.Renamed[view]("name", "full_name")`,
		}},
		"a defined type in an empty list": {release{routes: get[[]oldPerson](nil)}, release{newest: 2, changes: renamedIn("2"), routes: get[[]Person]([]view{})}, getPerson, []string{
			`version 1, GET /people/:id, 200: "[].name" is gone and "[].full_name" is new`,
		}},
		"a decoder of the handler's": {firstPost, release{newest: 2, changes: renamedIn("2"), routes: []route{{line: "POST /people", operation: takes[Person](), handle: func(c call) error {
			_ = json.NewDecoder(c.Request().Body).Decode(new(Person))
			return c.NoContent(http.StatusNoContent)
		}}}}, postPerson, []string{`version 1, POST /people, request: "name" is lost`, "reads the body itself"}},
		"a required field that the base lacks": {
			release{routes: bare(binding[oldPerson], oldPerson{}), config: withBase},
			release{newest: 2, routes: bare(binding[demanding], oldPerson{}), config: withBase},
			postPerson,
			[]string{`version 1, POST /people, request: "phone" is new and required`},
		},
		"a value that requests take, and answers hold": {
			release{routes: append(get[switched](switched{}), post[switched, switched]()...)},
			release{newest: 2, routes: append(get[pausable](pausable{}), post[pausable, pausable]()...)},
			getPerson,
			[]string{`version 1, POST /people, request: "state" has the new value "paused", and a pausable is sent too, which breaks`},
		},
		"a map": {first, release{newest: 2, changes: renamedIn("2"), routes: get[Person](map[string]any{"id": 7, "full_name": "Ada"})}, getPerson, []string{
			`version 1, GET /people/:id, 200: "name" is gone`, "sends a map",
		}},
		"cached bytes": {first, release{newest: 2, changes: renamedIn("2"), routes: handledBy(func(c call) error {
			return c.JSONBlob(http.StatusOK, []byte(`{"id":7,"full_name":"Ada"}`))
		})}, getPerson, []string{`version 1, GET /people/:id, 200: "name" is gone`, "changes.Marshal("}},
		"raw JSON": {first, release{newest: 2, changes: renamedIn("2"), routes: get[Person](json.RawMessage(`{"id":7,"full_name":"Ada"}`))}, getPerson, []string{
			"version 1, GET /people/:id, 200: the answer would be a 500",
		}},
		"a stale base, in a request": {
			release{routes: bare(binding[oldPerson], oldPerson{}), config: withBase},
			release{newest: 2, routes: bare(binding[Person], ada), config: withBase},
			postPerson,
			[]string{`version 1, POST /people, request: "name" is lost, as Person reads "full_name"`, `Renamed[Person]("name", "full_name")`, "Config.Base"},
		},
		"a stale base, in a response": {
			release{routes: bare(binding[oldPerson], oldPerson{}), config: withBase},
			release{newest: 2, routes: bare(binding[Person], ada), config: withBase},
			getPerson,
			[]string{`version 1, GET /people/:id, 200: "name" is gone and "full_name" is new`},
		},
		"an undeclared request struct": {firstPost, release{newest: 2, changes: renamedIn("2"), routes: post[Person, newPerson]()}, postPerson, []string{
			`version 1, POST /people, request: "name" is lost`, `migrate.Renamed[newPerson]("name", "full_name")`,
		}},
		"a request read into a map": {firstPost, release{newest: 2, changes: renamedIn("2"), routes: post[Person, map[string]any]()}, postPerson, []string{
			`version 1, POST /people, request: "name" is read into a map`,
		}},
		"a request field of another type": {firstPost, release{newest: 2, routes: post[oldPerson, counted]()}, `POST /people {}`, []string{
			`version 1, POST /people, request: "id" is an integer, and is read into a string`, `migrate.Converted[counted]("id", down, up)`,
		}},
		"a value that is declared": {release{routes: get[machine](machine{"on"})}, release{newest: 2, routes: get[newMachine](newMachine{"on"})}, getPerson, []string{
			`version 1, GET /people/:id, 200: "state" has the new value "paused", which breaks its clients.`,
		}},
		"a value that is sent": {release{routes: get[machine](machine{"on"})}, release{newest: 2, routes: get[machine](machine{"paused"})}, getPerson, []string{
			`version 1, GET /people/:id, 200: "state" has the new value "paused"`,
		}},
		"a field to spare": {first, release{newest: 2, routes: get[oldPerson](grown{})}, getPerson, []string{
			`version 1, GET /people/:id, 200: "phone" is sent, and the document does not have it`, `migrate.Added[grown]("phone")`,
		}},
		"another type": {first, release{newest: 2, routes: get[counted](counted{})}, getPerson, []string{`"id" was an integer and is a string`}},
		"a change in too early a release": {
			release{newest: 2, routes: first.routes}, release{newest: 3, changes: renamedIn("2"), routes: get[Person](ada)}, getPerson,
			[]string{`version 2, GET /people/:id, 200: "name" is gone`, "declared in release 2"},
		},
		"a change in too late a release": {
			release{newest: 2, changes: renamedIn("2"), routes: get[Person](ada)}, release{newest: 3, changes: renamedIn("3"), routes: get[Person](ada)}, getPerson,
			[]string{`version 2, GET /people/:id, 200: "full_name" is gone`, "declared in release 3"},
		},
		"a status that is sent": {first, release{newest: 2, changes: renamedIn("2"), routes: handledBy(func(c call) error { return c.JSON(http.StatusCreated, ada) })}, getPerson, []string{
			"version 1, GET /people/:id: the status is 201, and the document has 200, which breaks its clients.",
		}},
		"a status that is declared": {first, release{newest: 2, routes: []route{{line: "GET /people/:id", operation: answers[oldPerson](201), handle: sending(nil)}}}, "GET /none", []string{
			"version 1, GET /people/:id: the status was 200 and is 201",
		}},
		"text for JSON": {first, release{newest: 2, changes: renamedIn("2"), routes: handledBy(func(c call) error { return c.String(http.StatusOK, "Ada") })}, getPerson, []string{
			`version 1, GET /people/:id, 200: the body is "text/plain"`,
		}},
		"a route that is gone": {first, release{newest: 2, routes: post[Person, Person]()}, postPerson, []string{
			"version 1, GET /people/:id: the route is gone", `api.Version("2+").Remove("GET", "/people/:id")`,
		}},
		"a version that is gone": {release{newest: 2, routes: first.routes}, first, getPerson, []string{"version 2: it is no longer in Config.Versions"}},
	} {
		t.Run(name, func(t *testing.T) {
			onBothEchos(t, func(t *testing.T, p project) {
				p.commit(c.released)
				committed := p.file("1")
				failure := p.test(c.next, c.request)
				for _, want := range c.want {
					assert.Contains(t, failure, want)
				}
				assert.NotContains(t, failure, "APIVER_UPDATE=1\n", "it must not suggest rewriting a released version")
				assert.Equal(t, committed, p.file("1"))
				t.Log(failure)
			})
		})
	}
}

func TestAnUndescribedRouteGetsItsAnnotation(t *testing.T) {
	onBothEchos(t, func(t *testing.T, p project) {
		add := route{line: "POST /people", handle: func(c call) error {
			if err := c.Bind(new(Person)); err != nil {
				return err
			}
			return c.JSON(http.StatusCreated, map[string]any{"people": []*Person{}, "next_page": 2})
		}}
		failure := p.test(release{newest: 2, routes: []route{add}}, postPerson, postPerson)
		assert.Equal(t, 1, strings.Count(failure, "POST /people: nothing describes the request or the body of 201"), failure)
		assert.Contains(t, failure, "Request: openapi.JSON[Person](),")
		assert.Contains(t, failure, "{201: openapi.JSON[struct{ NextPage int `json:\"next_page\"`; People []*Person `json:\"people\"` }]()}")

		add.operation = openapi.Operation{Request: openapi.JSON[Person](), Responses: map[int]openapi.Body{201: openapi.JSON[any]()}}
		t.Setenv("APIVER_UPDATE", "additions")
		p.commit(release{newest: 2, routes: []route{add}}, postPerson)
	})
}

func TestAHandlerThatLooksAtItsVersionIsJudgedInThatAlone(t *testing.T) {
	for name, look := range map[string]func(call) bool{
		"directly":          func(c call) bool { return c.version().String() == "1" },
		"through a context": func(c call) bool { return c.service().String() == "1" },
	} {
		t.Run(name, func(t *testing.T) {
			onBothEchos(t, func(t *testing.T, p project) {
				routes := []route{{line: "GET /people/:id", operation: answers[Person](200), handle: func(c call) error {
					if look(c) {
						return c.JSONBlob(http.StatusOK, []byte(`{"id":7,"name":"Ada"}`))
					}
					return c.JSONBlob(http.StatusOK, []byte(`{"id":7,"full_name":"Ada"}`))
				}}}
				p.commit(release{newest: 2, changes: renamedIn("2"), routes: routes}, getPerson)
				assert.Contains(t, p.test(release{newest: 3, changes: []migrate.Release{renamedIn("2")[0]}, routes: append(routes, route{
					line: "GET /other", versions: "3", operation: answers[Person](200), handle: func(c call) error { look(c); return c.JSON(200, oldPerson{}) },
				})}, "GET /other"), `version 3, GET /other, 200: "full_name" is gone`)
			})
		})
	}
}

func TestAFieldThatIsGoneBehindAStaleBase(t *testing.T) {
	type Person struct {
		ID int `json:"id"`
	}
	p, config := project{t, t.TempDir(), startV4}, openapi.Config{Base: []byte(swagger)}
	routes := []route{{line: "POST /people"}, {line: "GET /people/:id", handle: sending(Person{})}}
	assert.Contains(t, p.test(release{routes: routes, config: config}, getPerson), `version 1, GET /people/:id, 200: "name" is gone`)
}
