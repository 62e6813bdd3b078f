package openapi_test

// Bases that are split over files.

import (
	"maps"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate/openapi"
)

func fromFiles(texts map[string]string) openapi.Config {
	files := fstest.MapFS{}
	for name, text := range texts {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return openapi.Config{BaseFS: files, BaseFile: "main.yaml"}
}

func TestSplitSwagger(t *testing.T) {
	files := map[string]string{
		"paths/index.yaml": "/a: {$ref: a.yaml}",
		"paths/a.yaml": `get:
  parameters: [{$ref: '../shared.yaml#/limit'}]
  responses:
    200: {$ref: '../shared.yaml#/found'}
    default: {description: Failed, schema: {$ref: '../main.yaml#/definitions/Fault'}}`,
		"shared.yaml":       "limit: {name: limit, in: query, type: integer}\nfound: {description: OK, schema: {$ref: models/beast.yaml}}",
		"models/index.yaml": "Animal: {$ref: beast.yaml}\nFault: {type: string}",
		"models/beast.yaml": "properties: {name: {type: string, x-nullable: true}, mate: {$ref: beast.yaml}, home: {$ref: Cage.yaml}}",
		"models/Cage.yaml":  "{type: object, example: {$ref: data}}",
	}
	for _, main := range []string{
		"paths: {/a: {$ref: paths/a.yaml}}\ndefinitions: {Animal: {$ref: models/beast.yaml}, Fault: {type: string}}",
		"paths: {$ref: paths/index.yaml}\ndefinitions: {$ref: models/index.yaml}",
	} {
		files["main.yaml"] = head20 + main
		old := based{routes: []string{"/a"}, changes: renamedName[Animal]()}.documents(t, fromFiles(files))[0]
		assert.Equal(t, []string{"Animal", "Cage", "Fault", "VersionProblem"}, slices.Sorted(maps.Keys(old.Components.Schemas)))
		assert.Equal(t, []string{"home", "mate", "title"}, namesIn(answerOf(old, "/a")))
		assert.True(t, answerOf(old, "/a").Value.Properties["title"].Value.Nullable)
		assert.True(t, old.Paths.Value("/a").Get.Parameters.GetByInAndName("query", "limit").Schema.Value.Type.Is("integer"))
	}

	for ref, want := range map[string]string{
		"main.yaml#/paths/~1a":      "leads back to itself",
		"shared.yaml#/missing":      "there is nothing at shared.yaml#/missing",
		"missing.yaml":              "missing.yaml",
		"../a.yaml":                 "leads out of Config.BaseFS",
		"http://127.0.0.1:1/a.yaml": "as it is a URL",
	} {
		files["main.yaml"] = head20 + "paths: {/a: {$ref: '" + ref + "'}}"
		_, err := based{routes: []string{"/a"}}.build(fromFiles(files))
		assert.ErrorContains(t, err, "paths: /a: ")
		assert.ErrorContains(t, err, want)
	}
}

func TestFilesInExtensions(t *testing.T) {
	api := based{routes: []string{"/a"}}
	for _, head := range []string{head20, head30} {
		files := map[string]string{
			"main.yaml":     head + "paths: {/a: {$ref: paths/a.yaml}}\nx-topics: {$ref: 'docs/all.yaml#/topics'}\nx-logo: {$ref: 'https://a.test/logo.json'}",
			"paths/a.yaml":  "get: {x-codeSamples: [{source: {$ref: a.sh}}], responses: {204: {description: Done}}}",
			"paths/a.sh":    "curl: /a",
			"docs/all.yaml": "topics: [{content: {$ref: start.md}}]",
			"docs/start.md": "# Start",
		}
		assert.Empty(t, api.warnings(t, fromFiles(files)))
		doc := api.documents(t, fromFiles(files))[0]
		assert.Equal(t, `[{"source":"curl: /a"}]`, jsonOf(t, doc.Paths.Value("/a").Get.Extensions["x-codeSamples"]))
		assert.Equal(t, `{"x-logo":{"$ref":"https://a.test/logo.json"},"x-topics":[{"content":"# Start"}]}`, jsonOf(t, doc.Extensions))

		files["docs/all.yaml"] = "topics: [{$ref: '#/topics'}]"
		for want, config := range map[string]openapi.Config{
			"leads back to itself":            fromFiles(files),
			"give the files as Config.BaseFS": from(head + "paths: {}\nx-topics: {$ref: start.md}"),
		} {
			warnings := api.warnings(t, config)
			require.Len(t, warnings, 1)
			assert.Contains(t, warnings[0], "the extension x-topics")
			assert.Contains(t, warnings[0], want)
		}
	}
}

func TestAHeaderIsNotTakenForAnExtension(t *testing.T) {
	doc := based{routes: []string{"/a"}}.documents(t, fromFiles(map[string]string{
		"main.yaml":  head30 + "paths: {/a: {get: {responses: {204: {description: Done, headers: {x-trace: {$ref: Trace.yaml}}}}}}}",
		"Trace.yaml": "schema: {type: string}",
	}))[0]
	assert.Contains(t, doc.Components.Headers, "Trace")
}
