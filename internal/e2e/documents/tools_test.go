package documents_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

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
