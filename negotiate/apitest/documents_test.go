package apitest_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

func TestACorrectReleaseLeavesTheOlderFiles(t *testing.T) {
	type before struct {
		Badge  string   `json:"badge,omitempty" enums:"gold,silver" example:"gold" validate:"max=9"`
		Name   string   `json:"name" validate:"required"`
		Status int      `json:"status" minimum:"0"`
		Tags   []string `json:"tags"`
	}
	type tagSet struct{ Names []string }
	type after struct {
		Phone    string `json:"phone" validate:"required"`
		Tags     tagSet `json:"tags"`
		Status   string `json:"status"`
		FullName string `json:"full_name" validate:"required"`
	}
	changes := []migrate.Release{migrate.In("2", "",
		migrate.Renamed[after]("name", "full_name"),
		migrate.AddedWithDefault[after]("phone", "unknown"),
		migrate.Removed("badge", func(after) string { return "gold" }, nil),
		migrate.Converted[after]("status", func(s string) int { return len(s) }, func(n int) (string, error) { return strconv.Itoa(n), nil }),
		migrate.Replaced(func(s tagSet) []string { return s.Names }, func(names []string) (tagSet, error) { return tagSet{names}, nil }),
	)}
	onBothEchos(t, func(t *testing.T, p project) {
		p.commit(release{routes: append(get[before](before{}), post[before, before]()...)}, getPerson, "POST /people {}")
		committed := p.file("1")
		t.Setenv("APIVER_UPDATE", "additions")
		p.commit(release{newest: 2, changes: changes, routes: append(get[after](after{}), post[after, after]()...)}, getPerson, "POST /people {}")
		assert.Equal(t, committed, p.file("1"))
		assert.Contains(t, p.file("2"), "full_name")
	})
}

func TestWhoMayWrite(t *testing.T) {
	type grown struct {
		oldPerson
		Phone string `json:"phone"`
	}
	p := project{t, t.TempDir(), startV4}
	first := release{newest: 3, routes: get[oldPerson](oldPerson{})}
	t.Setenv("CI", "true")
	assert.Contains(t, p.test(first), "version 3: it has no document")
	assert.NoFileExists(t, filepath.Join(p.dir, "3.json"))
	t.Setenv("CI", "")
	p.commit(first)
	committed := p.file("1")

	breaking, adding := release{newest: 3, routes: get[Person](Person{})}, release{newest: 3, routes: get[grown](grown{})}
	assert.Contains(t, p.test(adding), `version 1, GET /people/:id, 200: "phone" is new, which breaks no client.`)
	for _, value := range []string{"all", "true", "1-3", "latest"} {
		t.Setenv("APIVER_UPDATE", value)
		assert.Contains(t, p.test(breaking), "give it \"additions\", or the versions")
	}
	t.Setenv("APIVER_UPDATE", "additions")
	assert.Contains(t, p.test(breaking), "version 1, ")
	assert.Equal(t, committed, p.file("1"))
	p.commit(adding)
	assert.Contains(t, p.file("1"), "phone")

	t.Setenv("APIVER_UPDATE", "2, 3")
	failure := p.test(breaking)
	assert.Contains(t, failure, "version 1, ")
	assert.NotContains(t, failure, "version 2, ")
	assert.NotContains(t, p.file("1"), "full_name")
	assert.Contains(t, p.file("2"), "full_name")
}

func TestFilesOfOtherOrigins(t *testing.T) {
	r := release{newest: 2, changes: renamedIn("2"), routes: get[Person](Person{})}
	for _, omitsVersion := range []bool{true, false} {
		p := project{t, t.TempDir(), startV4}
		_, table := startV4(r)
		docs, err := openapi.Build(table, openapi.Config{OmitVersion: omitsVersion})
		require.NoError(t, err)
		for _, doc := range docs {
			text, err := json.MarshalIndent(doc, "", "\t")
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(filepath.Join(p.dir, doc.Info.Version+".json"), []byte(strings.ReplaceAll(string(text)+"\n", "\n", "\r\n")), 0o600))
		}
		require.NoError(t, os.WriteFile(filepath.Join(p.dir, "404.json"), []byte(`{"message":"a fixture"}`), 0o600))
		p.commit(r, getPerson)

		require.NoError(t, os.WriteFile(filepath.Join(p.dir, "1.json"), []byte(`{"id":1}`), 0o600))
		assert.Contains(t, p.test(r), "1.json: this is no OpenAPI document")
	}
}

func TestWhatBreaksClients(t *testing.T) {
	limit := func(required bool) []openapi.Parameter {
		return []openapi.Parameter{{Name: "limit", Required: required}}
	}
	type short struct {
		Name string `json:"name" validate:"max=5"`
	}
	type long struct {
		Name string `json:"name" validate:"max=9"`
	}
	type needed struct {
		Name string `json:"name" validate:"required,max=5"`
	}
	type nullable struct {
		Name *string `json:"name"`
	}
	type optional struct {
		Name string `json:"name,omitempty"`
	}
	const breaks, harmless = "which breaks its clients", "which breaks no client"
	for want, c := range map[string][2]openapi.Operation{
		`the maxLength of "name" was 5 and is 9, ` + harmless:        {takes[short](), takes[long]()},
		`the maxLength of "name" was 9 and is 5, ` + breaks:          {takes[long](), takes[short]()},
		`"name" has become required, ` + breaks:                      {takes[short](), takes[needed]()},
		`"name" may now be null, ` + breaks:                          {answers[short](200), answers[nullable](200)},
		`"name" can no longer be null, ` + harmless:                  {answers[nullable](200), answers[short](200)},
		`"name" has become optional, ` + breaks:                      {answers[short](200), answers[optional](200)},
		`the body was an array and is an object, ` + breaks:          {answers[[]short](200), answers[short](200)},
		`"[].name" is gone, ` + breaks:                               {answers[[]short](200), answers[[]struct{}](200)},
		`the query parameter "limit" is new, ` + harmless:            {{}, {Parameters: limit(false)}},
		`the query parameter "limit" has become required, ` + breaks: {{Parameters: limit(false)}, {Parameters: limit(true)}},
		`its "summary" has changed, ` + harmless:                     {{}, {Summary: "Add a person"}},
		`its security was [{}] and is [{"token":[]}], ` + breaks:     {{}, {Security: []openapi.Security{openapi.Bearer("token")}}},
		`its answers are no longer described, ` + breaks:             {answers[short](200), {}},
	} {
		p := project{t, t.TempDir(), startV4}
		p.commit(release{routes: []route{{line: "POST /people", operation: c[0]}}})
		assert.Contains(t, p.test(release{routes: []route{{line: "POST /people", operation: c[1]}}}), want)
	}
}

func TestDocumentsAreBuiltOnce(t *testing.T) {
	p, builds := project{t, t.TempDir(), startV4}, 0
	config := openapi.Config{Title: p.dir, Edit: func(*openapi3.T) { builds++ }}
	for range 20 {
		p.commit(release{newest: 2, changes: renamedIn("2"), routes: get[Person](Person{}), config: config}, getPerson)
	}
	assert.Equal(t, 2, builds, "one for each version")
}

func TestAdditionsKeepWhatAChangeCannotSay(t *testing.T) {
	type before struct {
		ID    int    `json:"id"`
		Badge string `json:"badge" enums:"gold,silver" validate:"required"`
	}
	type after struct {
		ID int `json:"id"`
	}
	p, badge := project{t, t.TempDir(), startV4}, "gold"
	p.commit(release{routes: append(get[before](nil), post[before, before]()...)})
	next := release{
		newest: 2, routes: append(get[after](after{}), post[after, after]()...),
		changes: []migrate.Release{migrate.In("2", "", migrate.Removed("badge", func(after) string { return badge }, nil))},
	}
	p.commit(next, getPerson)
	t.Setenv("APIVER_UPDATE", "additions")
	next.routes = append(next.routes, route{line: "GET /ping"})
	p.commit(next, getPerson)
	assert.Contains(t, p.file("1"), "/ping")
	badge = "tin"
	assert.Contains(t, p.test(next, getPerson), `version 1, GET /people/:id, 200: "badge" has the new value "tin"`)
}

func TestTwoClosuresWriteTheirOwnDocuments(t *testing.T) {
	for _, address := range []string{"https://a.example", "https://b.example"} {
		p, config := project{t, t.TempDir(), startV4}, openapi.Config{Edit: func(doc *openapi3.T) { doc.AddServer(&openapi3.Server{URL: address}) }}
		p.commit(release{routes: get[Person](nil), config: config})
		p.commit(release{routes: get[Person](nil), config: config})
		assert.Contains(t, p.file("1"), address)
	}
}

func TestTheLinesOfAFailureMendIt(t *testing.T) {
	type before struct {
		Cores  int    `json:"cores"`
		State  string `json:"state" enums:"on,off"`
		Region string `json:"region,omitempty"`
	}
	type after struct {
		Limits struct {
			Cores int `json:"cores"`
		} `json:"limits"`
		State  string `json:"state" enums:"on,off,paused"`
		Region string `json:"region"`
	}
	machines := func(request openapi.Body, status int, value any, parameters ...openapi.Parameter) []route {
		operation := openapi.Operation{Parameters: parameters, Request: request, Responses: map[int]openapi.Body{status: request}}
		return []route{{line: "POST /machines", operation: operation, handle: func(c call) error { return c.JSON(status, value) }}}
	}
	onBothEchos(t, func(t *testing.T, p project) {
		p.commit(release{routes: machines(openapi.JSON[before](), 200, before{State: "on"}, openapi.Parameter{Name: "count"})}, "POST /machines")
		next := release{newest: 2, routes: machines(openapi.JSON[after](), 201, after{State: "paused"}, openapi.Parameter{Name: "limit"})}
		failure := p.test(next)
		for _, line := range []string{
			`migrate.On("POST", "/machines", migrate.QueryRenamed("count", "limit"))`, `migrate.On("POST", "/machines", migrate.Status(200, 201))`,
			`migrate.Moved[after]("cores", "limits.cores")`, `migrate.ValueAdded[after]("state", "paused", "on")`, `migrate.Defaulted[after]("region", value)`,
		} {
			assert.Contains(t, failure, line)
		}
		changes := []migrate.Change{
			migrate.On("POST", "/machines", migrate.QueryRenamed("count", "limit"), migrate.Status(200, 201)),
			migrate.Moved[after]("cores", "limits.cores"), migrate.ValueAdded[after]("state", "paused", "on"),
		}
		next.changes = []migrate.Release{migrate.In("2", "", append(changes, migrate.AddedWithDefault[after]("region", "eu"))...)}
		assert.Contains(t, p.test(next), "use migrate.Defaulted")
		next.changes = []migrate.Release{migrate.In("2", "", append(changes, migrate.Defaulted[after]("region", "eu"))...)}
		p.commit(next, "POST /machines")
		next.changes = append(next.changes, migrate.In("2", "", migrate.On("GET", "/machine", migrate.QueryAdded("sort"))))
		assert.Contains(t, p.test(next), "the changes of version 2 on GET /machine match no route")
	})
}

func TestABaseOperationThatNearlyMatchesFails(t *testing.T) {
	routes := []route{{line: "POST /people"}, {line: "GET /peoples/:id"}}
	failure := project{t, t.TempDir(), startV4}.test(release{routes: routes, config: openapi.Config{Base: []byte(swagger)}})
	assert.Contains(t, failure, "Config.Base has GET /people/{id}, which matches no route, and nothing for the route GET /peoples/:id")
}

func TestDocumentsInOpenAPI31(t *testing.T) {
	p, config := project{t, t.TempDir(), startV4}, openapi.Config{OpenAPIVersion: "3.1"}
	p.commit(release{routes: get[[]*oldPerson]([]*oldPerson{nil, {}}), config: config}, getPerson)
	p.commit(release{newest: 2, changes: renamedIn("2"), routes: get[[]*Person]([]*Person{nil, {}}), config: config}, getPerson)
	assert.Contains(t, p.test(release{newest: 2, changes: renamedIn("2"), routes: get[[]*Person]([]any{map[string]any{"id": "7"}}), config: config}, getPerson), `"[].id" is "7"`)
}

func TestADocumentThatDoesNotSayWhatRequiredImplies(t *testing.T) {
	type order struct {
		Item  string `json:"item" validate:"required"`
		Count int    `json:"count" validate:"required"`
	}
	p, r := project{t, t.TempDir(), startV4}, release{routes: post[order, order]()}
	earlier := r
	earlier.config.Edit = func(doc *openapi3.T) {
		properties := doc.Components.Schemas["order"].Value.Properties
		properties["item"].Value.MinLength, properties["count"].Value.Not = 0, nil
	}
	p.commit(earlier)
	p.commit(r, postPerson)
}
