package openapi_test

// The documents that teams have.

import (
	"bytes"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

// A based is an API of two versions with GET routes, of which those that start with "2+" are new.
type based struct {
	source  negotiate.Source
	routes  []string
	changes []migrate.Change
	answer  openapi.Body // of the route /annotated
}

func (b based) build(config openapi.Config) ([]*openapi3.T, error) {
	if reflect.ValueOf(b.source).IsZero() {
		b.source, config.OmitVersion = negotiate.Header("V"), true
	}
	return openapi.Build(b.table(), config)
}

func (b based) table() negotiate.Table {
	n := negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{b.source}})
	api := echoadapter.New(echo.New(), n)
	api.Migrate(migrate.MustNew(n, migrate.In("2", "", b.changes...)))
	for _, route := range b.routes {
		if path, isNew := strings.CutPrefix(route, "2+"); isNew {
			api.Version("2+").GET(path, noContent)
		} else {
			api.GET(path, noContent)
		}
	}
	if b.answer.Type != nil {
		api.WithAnnotation(returns(200, b.answer)).GET("/annotated", noContent)
	}
	return api.Table()
}

// documents are read back from their JSON, so that references count.
func (b based) documents(t *testing.T, config openapi.Config) []*openapi3.T {
	t.Helper()
	docs, err := b.build(config)
	require.NoError(t, err)
	for i := range docs {
		text, err := json.Marshal(docs[i])
		require.NoError(t, err)
		docs[i], err = openapi3.NewLoader().LoadFromData(text)
		require.NoError(t, err)
		require.NoError(t, docs[i].Validate(t.Context()))
	}
	return docs
}

// warnings are those of a build that succeeds.
func (b based) warnings(t *testing.T, config openapi.Config) (warnings []string) {
	t.Helper()
	config.Warn = func(message string) { warnings = append(warnings, message) }
	b.documents(t, config)
	return warnings
}

func from(text string) openapi.Config { return openapi.Config{Base: []byte(text)} }

// answering is a path whose GET answers with a schema.
func answering(path, schema string) string {
	return "  " + path + ": {get: {responses: {200: {description: OK, content: {application/json: {schema: " + schema + "}}}}}}\n"
}

func to(name string) string { return "{$ref: '#/components/schemas/" + name + "'}" }

const head30 = "openapi: 3.0.3\ninfo: {title: Zoo, version: '1'}\n"

func answerOf(doc *openapi3.T, path string) *openapi3.SchemaRef {
	return doc.Paths.Value(path).Get.Responses.Status(200).Value.Content.Get("application/json").Schema
}

// namesIn lists a schema's properties, those that it has through allOf too.
func namesIn(ref *openapi3.SchemaRef) []string {
	names := slices.Collect(maps.Keys(ref.Value.Properties))
	for _, part := range ref.Value.AllOf {
		names = append(names, namesIn(part)...)
	}
	slices.Sort(names)
	return names
}

type (
	Animal struct {
		Kind string `json:"kind"`
		Name string `json:"name"`
	}
	Dog struct {
		Animal
		Tricks []string `json:"tricks"`
	}
	// A Cat is flat, as oapi-codegen writes one.
	Cat struct {
		Kind  string `json:"kind"`
		Name  string `json:"name"`
		Lives int    `json:"lives"`
	}
	Shelf[T any] struct {
		Items []T `json:"items"`
	}
)

const animal = "{type: object, properties: {kind: {type: string}, name: {type: string}}}"

func renamedName[T any]() []migrate.Change {
	return []migrate.Change{migrate.Renamed[T]("title", "name")}
}

func TestFormsOfABase(t *testing.T) {
	const swagger = `{"swagger":"2.0","info":{"title":"Zoo","version":"1","license":{}},"paths":{"/a":{"get":{"responses":{"200":{"description":"OK","schema":{"$ref":"#/definitions/Animal"}}}}}},
		"definitions":{"Animal":{"type":"object","properties":{"kind":{"type":"string","example":3,"pattern":"^a"},"name":{"type":"string"}}}}}`
	split := fstest.MapFS{
		"api/main.yaml":    {Data: []byte(head30 + "paths:\n  /a: {$ref: paths/a.yaml}\n")},
		"api/paths/a.yaml": {Data: []byte("get: {responses: {200: {description: OK, content: {application/json: {schema: {$ref: ../../Animal.yaml}}}}}}")},
		"Animal.yaml":      {Data: []byte(animal)},
	}
	for name, config := range map[string]openapi.Config{
		"a byte-order mark, an empty licence and a wrong example": from("\uFEFF" + swagger),
		"swag's YAML": from("swagger: 2.0\ninfo: {title: Zoo, version: 1.0}\npaths:\n  /a: {get: {responses: {200: {description: OK, schema: {$ref: '#/definitions/Animal'}}}}}\ndefinitions:\n  Animal: " + animal),
		"3.1":         from("openapi: 3.1.0\ninfo: {title: Zoo, version: '1'}\npaths:\n" + answering("/a", to("Animal")) + "components: {schemas: {Animal: " + animal + "}}"),
		"swag v2's, with keywords beside a reference": from("openapi: 3.1.0\ninfo: {title: Zoo, version: '1'}\nexternalDocs: {description: '', url: ''}\npaths:\n" +
			answering("/a", "{$ref: '#/components/schemas/Animal', description: One, summary: body}") + "components: {schemas: {Animal: " + animal + "}}"),
		"files": {BaseFS: split, BaseFile: "api/main.yaml"},
	} {
		docs := based{routes: []string{"/a"}, changes: renamedName[Animal]()}.documents(t, config)
		assert.Equal(t, []string{"kind", "title"}, namesIn(answerOf(docs[0], "/a")), name)
		assert.Equal(t, bytes.Contains(config.Base, []byte("3.1.0")), docs[0].OpenAPI == "3.1.0")
	}

	for want, config := range map[string]openapi.Config{
		"give the files as Config.BaseFS": from(head30 + "paths:\n" + answering("/a", "{$ref: Animal.yaml}")),
		"leads out of Config.BaseFS":      {BaseFS: split, Base: []byte(head30 + "paths:\n" + answering("/a", "{$ref: ../Animal.yaml}"))},
		"as it is a URL":                  {BaseFS: split, Base: []byte(head30 + "paths:\n" + answering("/a", "{$ref: 'http://127.0.0.1:1/Animal.yaml'}"))},
		"/a":                              from(head30 + "paths:\n" + answering("/a", "{type: text}")),
		"Missing":                         from(head30 + "paths:\n" + answering("/a", to("Missing"))),
	} {
		_, err := based{routes: []string{"/a"}}.build(config)
		assert.ErrorContains(t, err, "Config.Base: ")
		assert.ErrorContains(t, err, want)
	}
}

func TestOpenAPI31WithNoBase(t *testing.T) {
	docs := based{answer: openapi.JSON[Pet]()}.documents(t, openapi.Config{OpenAPIVersion: "3.1"})
	text, err := json.Marshal(docs[0])
	require.NoError(t, err)
	assert.Contains(t, string(text), `"openapi":"3.1.0"`)
	assert.Contains(t, string(text), `"mate":{"anyOf":[{"$ref":"#/components/schemas/Pet"},{"type":"null"}]}`)
	assert.NotContains(t, string(text), "nullable")
	_, err = based{}.build(openapi.Config{OpenAPIVersion: "3"})
	assert.ErrorContains(t, err, `give "3.0" or "3.1"`)
}

func TestEachVersionGetsItsOwnOperationAndMediaType(t *testing.T) {
	docs := based{source: negotiate.Path("v{version}"), routes: []string{"/a"}}.documents(t,
		from(head30+"paths:\n"+answering("/v1/a", "{type: string}")+answering("/v2/a", "{type: integer}")))
	assert.True(t, answerOf(docs[0], "/v1/a").Value.Type.Is("string"))
	assert.True(t, answerOf(docs[1], "/v2/a").Value.Type.Is("integer"))

	docs = based{source: negotiate.MediaType(vendorJSON), routes: []string{"/a"}}.documents(t,
		from(head30+"paths:\n"+strings.Replace(answering("/a", "{type: string}"), "application/json", "application/vnd.acme-2+json", 1)))
	assert.Equal(t, []string{"application/vnd.acme-1+json"}, slices.Collect(maps.Keys(docs[0].Paths.Value("/a").Get.Responses.Status(200).Value.Content)))
}

func TestChangesFindTheirComponents(t *testing.T) {
	zoo := func(schemas ...string) openapi.Config {
		paths := ""
		for _, schema := range schemas {
			name, _, _ := strings.Cut(schema, ":")
			paths += answering("/"+name, to(name))
		}
		return from(head30 + "paths:\n" + paths + "components: {schemas: {" + strings.Join(schemas, ", ") + "}}")
	}
	check := func(changes []migrate.Change, config openapi.Config, want map[string]string) *openapi3.T {
		t.Helper()
		api := based{changes: changes}
		for name := range want {
			api.routes = append(api.routes, "/"+name)
		}
		old := api.documents(t, config)[0]
		for name, names := range want {
			assert.Equal(t, names, strings.Join(namesIn(answerOf(old, "/"+name)), " "), name)
		}
		return old
	}
	family := zoo(
		"Animal: {type: object, discriminator: {propertyName: kind}, properties: {kind: {type: string}, name: {type: string}}}",
		"Dog: {allOf: ["+to("Animal")+", {properties: {tricks: {}}}]}", "Cat: {allOf: ["+to("Animal")+", {properties: {lives: {}}}]}")
	check(renamedName[Cat](), family, map[string]string{"Cat": "kind lives title", "Dog": "kind name tricks", "Animal": "kind name"})
	old := check([]migrate.Change{migrate.Renamed[Animal]("type", "kind"), migrate.Added[Cat]("lives")}, family, map[string]string{"Cat": "kind name", "Dog": "name tricks type", "Animal": "name type"})
	assert.Equal(t, "type", old.Components.Schemas["Animal"].Value.Discriminator.PropertyName)

	check([]migrate.Change{migrate.Renamed[Shelf[Dog]]("dogs", "items")},
		zoo("openapi_test.Shelf-openapi_test_Dog: {properties: {items: {}}}", "openapi_test.Shelf-openapi_test_Cat: {properties: {items: {}, more: {}}}"),
		map[string]string{"openapi_test.Shelf-openapi_test_Dog": "dogs", "openapi_test.Shelf-openapi_test_Cat": "items more"})

	flat := zoo("Hound: {properties: {kind: {}, name: {}, tricks: {}}}", "zoo.Keeper: {}")
	flat.Components = map[string]reflect.Type{"Hound": reflect.TypeFor[Dog]()}
	check(renamedName[Animal](), flat, map[string]string{"Hound": "kind title tricks"})

	flat.Components["Hound"] = nil
	check(renamedName[Animal](), flat, map[string]string{"Hound": "kind name tricks"})

	old = check([]migrate.Change{migrate.Renamed[Animal]("type", "kind")}, zoo(
		"Animal: {properties: {kind: {}, name: {}}, discriminator: {propertyName: kind}, oneOf: ["+to("Named")+"]}",
		"Named: {allOf: ["+to("Animal")+", {required: [kind]}]}",
		"Tagged: {properties: {tag: {$ref: '#/components/schemas/Animal/properties/kind'}}}",
	), map[string]string{"Named": "name type", "Tagged": "tag"})
	assert.Equal(t, []string{"type"}, old.Components.Schemas["Named"].Value.AllOf[1].Value.Required)
	assert.Equal(t, "type", old.Components.Schemas["Animal"].Value.Discriminator.PropertyName)
	_, err := based{routes: []string{"/Animal"}, changes: renamedName[Animal]()}.build(zoo("Animal: {allOf: [" + to("Animal") + "]}"))
	require.ErrorContains(t, err, "has itself in its allOf")

	const own, other = "github_com_getkin_kin-openapi_openapi3.License", "example_com_crm_openapi3.License"
	type deed struct{ License struct{ openapi3.Types } }
	check([]migrate.Change{migrate.Replaced(func(openapi3.License) deed { return deed{} }, nil)},
		zoo(own+": {properties: {name: {}}}", other+": {properties: {name: {}}}"), map[string]string{own: "License", other: "name"})

	docs := based{routes: []string{"/Animal"}, answer: openapi.JSON[Animal]()}.documents(t, zoo("Animal: "+animal))
	assert.Equal(t, answerOf(docs[0], "/Animal").Ref, answerOf(docs[0], "/annotated").Ref)
}

func TestLikelyPairsAreReported(t *testing.T) {
	var warnings []string
	config := from(head30 + "paths:\n" + answering("'/item/{id}'", "{}") + answering("/pets", "{}") + answering("/internal", "{}"))
	config.Warn = func(message string) { warnings = append(warnings, message) }
	based{routes: []string{"/items/:id", "/pets/", "/health"}}.documents(t, config)
	require.Len(t, warnings, 2)
	assert.Contains(t, warnings[0], "has GET /item/{id}, which matches no route, and nothing for the route GET /items/:id")
	assert.Contains(t, warnings[1], "GET /pets/")

	warnings = based{routes: []string{"/pets/:id"}}.warnings(t, from(head30+"paths:\n"+answering("/pets/:id", "{}")))
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], "write a parameter in braces there, as in /pets/{id}.")
}

func TestServers(t *testing.T) {
	for _, test := range []struct{ server, route, want string }{
		{"{url: 'https://{env}.example.com/api', variables: {env: {default: eu}}}", "/api/pets", "https://{env}.example.com"},
		{"{url: 'https://example.com/{base}', variables: {base: {default: api}}}", "/api/pets", "https://example.com"},
		{"{url: 'https://example.com/gateway'}", "/pets", "https://example.com/gateway"},
		{"{url: 'https://example.com/gateway/api/'}", "/api/pets", "https://example.com/gateway"},
		{"{url: /api}", "/api/pets", "/"},
	} {
		doc := based{routes: []string{test.route}}.documents(t, from(head30+"servers: ["+test.server+"]\npaths:\n"+answering("/pets", "{type: string}")))[0]
		assert.Equal(t, test.want, doc.Servers[0].URL)
		assert.NotNil(t, answerOf(doc, test.route))
	}
	doc := based{}.documents(t, from(`{"swagger":"2.0","host":"localhost:8080","basePath":"/api","paths":{}}`))[0]
	assert.Equal(t, "//localhost:8080", doc.Servers[0].URL)
}

func TestEachVersionKeepsItsOwnOfTheRest(t *testing.T) {
	docs := based{routes: []string{"/a", "2+/b"}}.documents(t, from(head30+`
tags: [{name: old}, {name: new}, {name: about}]
x-events: [{$ref: '#/components/schemas/Event'}]
paths:
  /a:
    x-owner: zoo
    get:
      tags: [old]
      responses: {200: {description: OK, links: {next: {operationId: getB}}, content: {application/json: {schema: `+to("Base")+`}}}}
  /b: {get: {operationId: getB, tags: [new], responses: {204: {description: Done}}}}
components:
  schemas:
    Base: {type: object, properties: {kind: {type: string}}, discriminator: {propertyName: kind, mapping: {sub: Sub}}}
    Sub: {allOf: [`+to("Base")+`]}
    Event: {type: object}
    Unused: {type: object}
`))
	assert.Equal(t, []string{"Base", "Event", "Sub", "VersionProblem"}, slices.Sorted(maps.Keys(docs[0].Components.Schemas)))
	assert.Equal(t, "zoo", docs[0].Paths.Value("/a").Extensions["x-owner"])
	for i, doc := range docs {
		assert.Len(t, doc.Tags, 2+i)
		assert.Len(t, doc.Paths.Value("/a").Get.Responses.Status(200).Value.Links, i)
	}
}

func jsonOf(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	require.NoError(t, err)
	return string(text)
}

func TestTheBasesComponentsAreNotOverwritten(t *testing.T) {
	const components = `
components:
  headers: {Retry-After: {description: Mine, schema: {type: integer}}}
  schemas: {VersionProblem: {description: Mine}}
  responses: {VersionError: {description: Mine}}
`
	api := based{routes: []string{"/a"}}
	doc := api.documents(t, from(head30+`
paths:
  /a:
    get:
      callbacks: {done: {'{$url}': {post: {responses: {400: {$ref: '#/components/responses/VersionError'}}}}}}
      responses:
        200:
          description: OK
          headers: {Retry-After: {$ref: '#/components/headers/Retry-After'}}
          content: {application/json: {schema: `+to("VersionProblem")+`}}`+components))[0]
	op := doc.Paths.Value("/a").Get
	assert.Equal(t, "Mine", op.Responses.Status(200).Value.Headers["Retry-After"].Value.Description)
	assert.Equal(t, "Mine", answerOf(doc, "/a").Value.Description)
	assert.Equal(t, "Mine", *op.Callbacks["done"].Value.Value("{$url}").Post.Responses.Status(400).Value.Description)
	refusal := op.Responses.Status(410).Value
	assert.Contains(t, refusal.Headers["Retry-After"].Value.Description, "brownout")
	assert.Contains(t, namesIn(refusal.Content["application/problem+json"].Schema), "supported")

	paths := head30 + "paths:\n" + answering("/a", "{}")
	plain := api.documents(t, from(paths))[0]
	assert.Equal(t, jsonOf(t, plain), jsonOf(t, api.documents(t, from(paths+components))[0]), "unused ones take no name")
	assert.Equal(t, jsonOf(t, plain.Components), jsonOf(t, api.documents(t, from(jsonOf(t, plain)))[0].Components), "ours are not doubled")
}

func TestSubtypesThatAMappingLeavesOutStay(t *testing.T) {
	for kind, want := range map[string][]string{
		"{type: string}": {"Cat", "Dog", "Kitten", "Pet", "VersionProblem"},
		"{enum: [dog]}":  {"Dog", "Pet", "VersionProblem"},
	} {
		doc := based{routes: []string{"/a"}}.documents(t, from(head30+"paths:\n"+answering("/a", to("Pet"))+`
components:
  schemas:
    Pet: {properties: {kind: `+kind+`}, discriminator: {propertyName: kind, mapping: {dog: Dog}}}
    Dog: {allOf: [`+to("Pet")+`]}
    Cat: {allOf: [`+to("Pet")+`]}
    Kitten: {allOf: [`+to("Cat")+`]}
`))[0]
		assert.Equal(t, want, slices.Sorted(maps.Keys(doc.Components.Schemas)))
	}
}

func TestExamplesOfOneWayFields(t *testing.T) {
	const fields = "properties: {id: {type: string, readOnly: true}, secret: {type: string, writeOnly: true}, name: {type: string}}"
	const required = "required: [id, secret, name]"
	const examples = `examples: {
		request: {value: {secret: a, name: a}}, response: {value: {id: a, name: a}},
		whole: {value: {id: a, secret: a, name: a}}, misfit: {value: {id: a, secret: a}}}`
	for _, format := range []string{"3.0.3", "3.1.0"} {
		for _, schema := range []string{"{" + fields + ", " + required + "}", "{allOf: [{" + fields + "}, {" + required + "}]}"} {
			content := "content: {application/json: {schema: " + schema + ", " + strings.Join(strings.Fields(examples), " ") + "}}"
			docs, err := based{routes: []string{"/a"}}.build(from("openapi: " + format + "\ninfo: {title: Zoo, version: '1'}\n" +
				"paths: {/a: {get: {requestBody: {" + content + "}, responses: {200: {description: OK, " + content + "}}}}}"))
			require.NoError(t, err)
			op := docs[0].Paths.Value("/a").Get
			request, response := op.RequestBody.Value.Content["application/json"], op.Responses.Status(200).Value.Content["application/json"]
			assert.Equal(t, []string{"request", "whole"}, slices.Sorted(maps.Keys(request.Examples)), format, schema)
			assert.Equal(t, []string{"response", "whole"}, slices.Sorted(maps.Keys(response.Examples)), format, schema)
			assert.Contains(t, jsonOf(t, request.Schema), `"required":["id","secret","name"]`)
		}
	}
}
