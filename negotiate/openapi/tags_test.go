package openapi_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type (
	labels []string
	line   struct {
		SKU   string `json:"sku" validate:"required,len=8"`
		Count int    `json:"count" validate:"gt=0,lte=99"`
	}
	order struct {
		ID     int               `param:"id" validate:"min=1"`
		DryRun bool              `query:"dry_run"`
		Key    string            `json:"-" header:"Idempotency-Key" validate:"required,uuid4"`
		Email  string            `json:"email,omitempty" validate:"required,email" example:"ada@example.com"`
		Size   *string           `json:"size" validate:"omitempty,oneof=s 'x l'"`
		Rank   int               `json:"rank" enums:"1,2" minimum:"1" example:"many"`
		Day    string            `json:"day" format:"date" validate:"url|email"`
		Lines  []line            `json:"lines" validate:"required,min=1,dive"`
		Notes  map[string]string `json:"notes" validate:"max=2,dive,keys,min=9,endkeys,lt=4"`
		Labels labels            `json:"labels,omitempty" validate:"max=3"`
		Secret string            `json:"secret" swaggerignore:"true"`
	}
	filter struct {
		Limit int `json:"limit" query:"limit" validate:"max=100"`
	}
)

func (*line) EditSchema(schema *openapi3.Schema) {
	schema.Properties["sku"].Value.Description = "A stock number."
}

func assertJSON[T any](t *testing.T, want string, value T) {
	t.Helper()
	text, err := json.Marshal(value)
	require.NoError(t, err)
	assert.JSONEq(t, want, string(text))
}

func TestTags(t *testing.T) {
	api := echoadapter.New(echo.New(), negotiator(t, negotiate.Path("v{version}")))
	answer := api.WithAnnotation(returns(200, openapi.JSON[order]()))
	answer.WithAnnotation(openapi.Operation{Request: openapi.JSON[order]()}).PUT("/orders/:id", noContent)
	answer.WithAnnotation(openapi.Operation{Request: openapi.PartialJSON[order]()}).PATCH("/orders/:id", noContent)
	api.WithAnnotation(openapi.Operation{Request: openapi.JSON[filter]()}).GET("/orders", noContent)
	doc := build(t, api.Table())[1]
	schemas := doc.Components.Schemas

	assertJSON(t, `{"type":"object","required":["email","lines"],"properties":{
		"email":  {"type":"string","format":"email","example":"ada@example.com"},
		"size":   {"type":"string","nullable":true,"enum":["s","x l",null]},
		"rank":   {"type":"integer","enum":[1,2],"minimum":1},
		"day":    {"type":"string","format":"date"},
		"lines":  {"type":"array","minItems":1,"items":{"$ref":"#/components/schemas/lineRequest"}},
		"notes":  {"type":"object","nullable":true,"maxProperties":2,"additionalProperties":{"type":"string","maxLength":3}},
		"labels": {"type":"array","items":{"anyOf":[{},{"type":"object","nullable":true,"enum":[null]}],"x-go-type":"any","x-go-type-skip-optional-pointer":true},"maxItems":3,"allOf":[{"$ref":"#/components/schemas/labels"}]}
	}}`, schemas["orderRequest"])
	assertJSON(t, `{"type":"object","required":["sku"],"properties":{
		"sku":   {"type":"string","minLength":8,"maxLength":8,"description":"A stock number."},
		"count": {"type":"integer","minimum":0,"exclusiveMinimum":true,"maximum":99}
	}}`, schemas["lineRequest"])
	assert.Equal(t, []string{"size", "rank", "day", "lines", "notes"}, schemas["order"].Value.Required, "a response is not validated")
	assert.Empty(t, schemas["order"].Value.Properties["email"].Value.Format)
	assert.Empty(t, schemas["orderPatch"].Value.Required)
	assert.Equal(t, []string{"sku"}, schemas["orderPatch"].Value.Properties["lines"].Value.Items.Value.Required)

	assertJSON(t, `[
		{"in":"path","name":"id","required":true,"schema":{"type":"integer","minimum":1}},
		{"in":"query","name":"dry_run","schema":{"type":"boolean"}},
		{"in":"header","name":"Idempotency-Key","required":true,"schema":{"type":"string","format":"uuid"}}
	]`, doc.Paths.Value("/v2.0/orders/{id}").Put.Parameters)
	list := doc.Paths.Value("/v2.0/orders").Get
	assertJSON(t, `[{"in":"query","name":"limit","schema":{"type":"integer","maximum":100}}]`, list.Parameters)
	assert.Nil(t, list.RequestBody)
}

func TestSecurity(t *testing.T) {
	api := echoadapter.New(echo.New(), negotiator(t, negotiate.Query("v")))
	private := api.WithAnnotation(openapi.Operation{Security: []openapi.Security{openapi.Bearer("token"), openapi.APIKey("key", "header", "X-Key")}})
	private.GET("/private", noContent)
	private.WithAnnotation(openapi.Operation{Security: []openapi.Security{}}).GET("/public", noContent)
	docs, err := openapi.Build(api.Table(), openapi.Config{})
	require.NoError(t, err)
	assertJSON(t, `[{"token":[]},{"key":[]}]`, docs[0].Paths.Value("/private").Get.Security)
	assertJSON(t, `[]`, docs[0].Paths.Value("/public").Get.Security)
	assertJSON(t, `{"token":{"type":"http","scheme":"bearer"},"key":{"type":"apiKey","in":"header","name":"X-Key"}}`, docs[0].Components.SecuritySchemes)

	for want, way := range map[string]openapi.Security{"no security scheme is named": openapi.Scheme("oauth", "read"), "rename one": openapi.Basic("token")} {
		api.WithAnnotation(openapi.Operation{Security: []openapi.Security{way}}).Add(http.MethodGet, "/"+want, noContent)
		_, err = openapi.Build(negotiate.Table{Negotiator: api.Table().Negotiator, Routes: slices.DeleteFunc(api.Table().Routes, func(r negotiate.Route) bool {
			return r.Path != "/private" && r.Path != "/"+want
		})}, openapi.Config{})
		assert.ErrorContains(t, err, want)
	}
}
