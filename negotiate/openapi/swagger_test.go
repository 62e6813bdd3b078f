package openapi_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const head20 = "swagger: '2.0'\ninfo: {title: Zoo, version: '1'}\n"

// taking is a Swagger 2.0 document whose GET /a has parameters.
func taking(parameters string) string {
	return head20 + "paths: {/a: {get: {parameters: [" + parameters + "], responses: {204: {description: Done}}}}}\n"
}

func TestSwaggerLists(t *testing.T) {
	api := based{routes: []string{"/a"}}
	list := func(in, format string) string {
		return "{name: ids, in: " + in + ", type: array, items: {type: string}, collectionFormat: '" + format + "'}"
	}
	for format, style := range map[string]string{"": "form", "csv": "form", "ssv": "spaceDelimited", "pipes": "pipeDelimited", "multi": "form"} {
		shared := taking("{$ref: '#/parameters/ids'}") + "parameters: {ids: " + list("query", format) + "}"
		for _, base := range []string{taking(list("query", format)), shared} {
			query, err := api.documents(t, from(base))[0].Paths.Value("/a").Get.Parameters.GetByInAndName("query", "ids").SerializationMethod()
			require.NoError(t, err)
			assert.Equal(t, style, query.Style, format)
			assert.Equal(t, format == "multi", query.Explode, format)
		}

		body := api.documents(t, from(taking(list("formData", format))))[0].Paths.Value("/a").Get.RequestBody
		form := body.Value.Content["application/x-www-form-urlencoded"].Encoding["ids"].SerializationMethod()
		assert.Equal(t, style, form.Style, format)
		assert.Equal(t, format == "multi", form.Explode, format)
	}

	assert.Empty(t, api.warnings(t, from(taking(list("header", "")))))
	for _, parameters := range []string{list("query", "tsv"), list("header", "pipes"), list("formData", "csv") + ", {name: f, in: formData, type: file}"} {
		warnings := api.warnings(t, from(taking(parameters)))
		require.Len(t, warnings, 1, parameters)
		assert.Contains(t, warnings[0], "GET /a: OpenAPI 3.0 cannot say")
	}
}

func TestSwaggerForms(t *testing.T) {
	const text, file = "{name: t, in: formData, type: string}", "{name: f, in: formData, type: file}"
	for base, want := range map[string]string{
		taking(text):               "application/x-www-form-urlencoded",
		taking(text + ", " + file): "multipart/form-data",
		taking("{name: f, in: formData, type: array, items: {type: file}}"): "multipart/form-data",
		taking(file) + "consumes: [application/json]":                       "multipart/form-data",
		taking(text) + "consumes: [multipart/form-data]":                    "multipart/form-data",
	} {
		body := based{routes: []string{"/a"}}.documents(t, from(base))[0].Paths.Value("/a").Get.RequestBody
		assert.Equal(t, []string{want}, slices.Collect(maps.Keys(body.Value.Content)), base)
	}
}

func TestSwaggerFaultsSayWhere(t *testing.T) {
	const body, field = "{name: b, in: body, schema: {$ref: '#/definitions/Sound'}}", "{name: f, in: formData, type: file}"
	const sound = "definitions: {Sound: {type: string}}\n"
	for base, want := range map[string]string{
		taking(body+", "+field) + sound: "GET /a: body and form",
		taking(field+", {$ref: '#/parameters/b'}") + sound + "parameters: {b: " + body + "}": "GET /a: body and form",
		taking(body): "GET /a: ",
		taking("{name: a, in: query, required: 3}"):                                 "GET /a: ",
		taking("{$ref: other.yaml}"):                                                "paths: /a: get: parameters: it refers to the file other.yaml",
		head20 + "paths: {/a: {parameters: 3, get: {}}}":                            "Base: /a: ",
		taking("") + "definitions: {Cat: {properties: {name: {required: true}}}}":   "definitions: Cat: ",
		taking("") + "definitions: {Cat: {items: {$ref: '#/definitions/Missing'}}}": "definitions: Cat: ",
		taking("") + "securityDefinitions: {key: {type: oauth2, flow: unheard-of}}": "securityDefinitions: key: ",
	} {
		_, err := based{routes: []string{"/a"}}.build(from(base))
		assert.ErrorContains(t, err, want, base)
	}
}
