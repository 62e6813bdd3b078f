package documents_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

func TestRedoclyFindsNoError(t *testing.T) {
	base, err := os.ReadFile("../../../negotiate/openapi/testdata/swagger.json")
	require.NoError(t, err)
	all := sourcesByName()
	all["custom"] = negotiate.Custom("cookie", nil, func(*http.Request) (string, error) { return "", nil })
	args := []string{"lint", "--extends", "recommended", "--format", "stylish"}
	for _, source := range all {
		_, table := newApp(source, retirement())
		for _, config := range []openapi.Config{{}, {OmitVersion: true, Base: base}} {
			args = append(args, writeDocuments(t, table, config)...)
		}
	}
	report := runNodeTool(t, "redocly", args...) // which fails on an error
	assert.Contains(t, report, "info-license", "the rules have run")
	assert.NotRegexp(t, `\d+:\d+\s+error`, report)
}

func TestOasdiffNamesTheRenamedFieldAndNothingElse(t *testing.T) {
	for name, source := range sourcesByName() {
		_, table := newApp(source)
		files := writeDocuments(t, table, openapi.Config{OmitVersion: true})
		var changes []struct{ ID, Text string }
		require.NoError(t, json.Unmarshal([]byte(run(t, tools, "go", "tool", "oasdiff", "changelog", "--format", "json", files[0], files[1])), &changes))
		require.NotEmpty(t, changes)
		for _, change := range changes {
			if change.ID != "api-version-changed" { // from 1 to 2
				assert.Regexp(t, "[`/](full_)?name`", change.Text, "%s: %s", name, change.ID)
			}
		}
	}
}

// The clients are made from version 2's document, and print the name that they read and the
// one that they posted. Version 1, the default, has neither under that field.
const bothNames = "Ada Grace\n"

func TestGoClient(t *testing.T) {
	for name, source := range sourcesByName() {
		t.Run(name, func(t *testing.T) {
			e, table := newApp(source)
			server := httptest.NewServer(e)
			defer server.Close()
			dir := copyInto(t, ".", "goclient")
			document := writeDocuments(t, table, openapi.Config{OmitVersion: true})[1]
			run(t, tools, "go", "tool", "oapi-codegen", "-package", "main", "-generate", "types,client", "-o", filepath.Join(dir, "client.gen.go"), document)
			assert.Equal(t, bothNames, run(t, dir, "go", "run", ".", server.URL, name))
		})
	}
}

// dropFriend is for ogen, which cannot read null in a field of the type that holds it.
func dropFriend(doc *openapi3.T) {
	person := doc.Components.Schemas["Person"].Value
	delete(person.Properties, "friend")
	person.Required = slices.DeleteFunc(slices.Clone(person.Required), func(name string) bool { return name == "friend" })
}

func TestOgenClient(t *testing.T) {
	_, table := newApp(sourcesByName()["vendor"])
	dir := copyInto(t, ".", "ogenclient")
	// Without the marker, every source has the same document.
	document := writeDocuments(t, table, openapi.Config{OmitVersion: true, OpenAPIVersion: "3.1", Edit: dropFriend})[1]
	run(t, tools, "go", "tool", "ogen", "-config", filepath.Join(dir, "ogen.yml"), "-package", "main", "-target", dir, document)
	run(t, dir, "go", "build", "-o", "people", ".")
	for name, source := range sourcesByName() {
		e, _ := newApp(source)
		server := httptest.NewServer(e)
		assert.Equal(t, bothNames, run(t, dir, "./people", server.URL, name), name)
		server.Close()
	}
}

func TestTypeScriptClient(t *testing.T) {
	_, table := newApp(sourcesByName()["header"])
	dir := copyInto(t, tools, "tsclient")
	// Without the marker, every source has the same document.
	runNodeTool(t, "openapi-typescript", writeDocuments(t, table, openapi.Config{OmitVersion: true})[1], "-o", filepath.Join(dir, "api.ts"))
	runNodeTool(t, "tsc", "--strict", "--target", "es2022", "--module", "nodenext", filepath.Join(dir, "main.ts"))
	for name, source := range sourcesByName() {
		e, _ := newApp(source)
		server := httptest.NewServer(e)
		assert.Equal(t, bothNames, run(t, dir, "node", "main.js", server.URL, name), name)
		server.Close()
	}
}
