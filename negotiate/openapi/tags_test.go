package openapi_test

import (
	"encoding/json"
	"maps"
	"math/big"
	"net/http"
	"reflect"
	"slices"
	"testing"
	"time"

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

// requestDocument describes one route, whose request is a type.
func requestDocument(t *testing.T, body reflect.Type) (*openapi3.T, *openapi3.Operation) {
	t.Helper()
	api := echoadapter.New(echo.New(), negotiator(t, negotiate.Query("v")))
	api.WithAnnotation(openapi.Operation{Request: openapi.Body{Type: body}}).POST("/", noContent)
	doc := build(t, api.Table())[1]
	return doc, doc.Paths.Value("/").Post
}

func fieldSchema(t *testing.T, value any, tag reflect.StructTag) *openapi3.SchemaRef {
	t.Helper()
	_, operation := requestDocument(t, reflect.StructOf([]reflect.StructField{{Name: "F", Type: reflect.TypeOf(value), Tag: tag}}))
	return operation.RequestBody.Value.Content["application/json"].Schema.Value.Properties["F"]
}

type (
	nullText struct{ text *string }
	unixTime struct{ time.Time }
	weekday  int
	nesting  []nesting
	branches []struct {
		Below branches `validate:"dive,required" format:"x"`
	}
	thread struct {
		Replies replies `validate:"dive,required"`
	}
	replies []*thread
)

func (n nullText) MarshalJSON() ([]byte, error) { return json.Marshal(n.text) }
func (u unixTime) MarshalJSON() ([]byte, error) { return json.Marshal(u.Unix()) }

// MarshalText panics at 0.
func (d weekday) MarshalText() ([]byte, error) { return []byte([]string{"mon", "tue"}[d-1]), nil }

func TestKeywordsOfTags(t *testing.T) {
	for _, test := range []struct {
		value any
		tag   reflect.StructTag
		want  string
	}{
		{"", `validate:"omitempty,min=3,max=5"`, `{"type":"string","maxLength":5}`},
		{"", `validate:"omitempty,oneof=a b" enums:"a,b"`, `{"type":"string","enum":["a","b",""]}`},
		{"", `validate:"omitempty,email"`, `{"type":"string"}`},
		{"", `validate:"omitempty,email" format:"email"`, `{"type":"string","format":"email"}`},
		{"", `validate:"omitempty" enums:"a,b"`, `{"type":"string","enum":["a","b"]}`},
		{"", `validate:"required" enums:"a,b"`, `{"type":"string","enum":["a","b"]}`},
		{"", `validate:"uri"`, `{"type":"string","format":"uri-reference"}`},
		{0, `validate:"omitempty,gte=5,lte=9"`, `{"type":"integer","minimum":0,"maximum":9}`},
		{0, `validate:"required"`, `{"type":"integer","not":{"enum":[0]}}`},
		{0, `validate:"required,min=2"`, `{"type":"integer","minimum":2}`},
		{uint(0), `validate:"required"`, `{"type":"integer","minimum":1}`},
		{weekday(0), `validate:"oneof=1 2"`, `{"type":"string","enum":["mon","tue"]}`},
		{weekday(0), `validate:"omitempty,oneof=1 2"`, `{"type":"string"}`},

		{unixTime{}, `swaggertype:"primitive,integer" minimum:"1" example:"5"`, `{"type":"integer","minimum":1,"example":5}`},
		{&unixTime{}, `swaggertype:"integer"`, `{"type":"integer","nullable":true}`},
		{&unixTime{}, `swaggertype:"integer" validate:"required"`, `{"type":"integer"}`},
		{nullText{}, `json:",omitempty" swaggertype:"string"`, `{"type":"string","nullable":true}`},
		{[]big.Float{}, `swaggertype:"array,number"`, `{"type":"array","nullable":true,"items":{"type":"number"}}`},
		{json.RawMessage{}, `json:",omitempty" swaggertype:"object"`, `{"type":"object"}`},
		{unixTime{}, `swaggertype:"object,string" enums:"a"`, `{"type":"object","additionalProperties":{"type":"string"}}`},
		{unixTime{}, `swaggertype:"array,string" enums:"a"`, `{"type":"array","items":{"type":"string","enum":["a"]}}`},
		{time.Second, `swaggertype:"string" validate:"min=100"`, `{"type":"string"}`},
		{time.Time{}, `swaggertype:"string"`, `{"type":"string","format":"date-time"}`},
		{line{}, `swaggertype:"object"`, `{"$ref":"#/components/schemas/line"}`},
		{0, `swaggertype:"array"`, `{"type":"integer"}`},
		{0, `swaggertype:"text"`, `{"type":"integer"}`},

		{labels{}, `json:",omitempty" enums:"a,b" example:"b,a"`,
			`{"type":"array","items":{"type":"string","enum":["a","b"]},"example":["b","a"]}`},
		{[2]int{}, `validate:"omitempty,max=2,unique,dive,max=9"`, `{"type":"array","maxItems":2,"items":{"type":"integer","maximum":9}}`},
		{labels{}, `json:",omitempty" validate:"dive,alpha"`, `{"$ref":"#/components/schemas/labels"}`},
		{[]line{}, `json:",omitempty" minimum:"1"`, `{"type":"array","items":{"$ref":"#/components/schemas/line"}}`},
	} {
		t.Run(string(test.tag), func(t *testing.T) { assertJSON(t, test.want, fieldSchema(t, test.value, test.tag)) })
	}
}

func TestSwagEnumsOnLists(t *testing.T) {
	for _, value := range []any{labels{}, &labels{}, []string{}} {
		schema := fieldSchema(t, value, `enums:"a,b"`).Value
		assert.NoError(t, schema.VisitJSON([]any{"a", "b"}))
		assert.NoError(t, schema.VisitJSON(nil))
		assert.Error(t, schema.VisitJSON([]any{"c"}))
	}
	schema := fieldSchema(t, []labels{}, `enums:"a,b"`).Value
	assert.NoError(t, schema.VisitJSON([]any{[]any{"a", "b"}}))
	assert.Error(t, schema.VisitJSON([]any{[]any{"c"}}))
}

func TestTagsOnTypesThatHoldThemselves(t *testing.T) {
	assert.NoError(t, fieldSchema(t, nesting{}, `enums:"a" validate:"dive,max=1"`).Value.VisitJSON([]any{[]any{}}))
	assert.NoError(t, fieldSchema(t, branches{}, `validate:"dive,required"`).Value.VisitJSON([]any{}))
	schema := fieldSchema(t, replies{}, `validate:"dive"`).Value
	assert.NoError(t, schema.VisitJSON([]any{nil, map[string]any{"Replies": []any{map[string]any{}}}}))
	assert.Error(t, schema.VisitJSON([]any{map[string]any{"Replies": []any{nil}}}))
}

func TestUncheckedStructHasItsOwnComponent(t *testing.T) {
	doc, _ := requestDocument(t, reflect.TypeFor[struct {
		Draft line `validate:"-"`
		Final line
	}]())
	schemas := doc.Components.Schemas
	assert.Subset(t, slices.Collect(maps.Keys(schemas)), []string{"lineRequest", "lineUncheckedRequest"})
	assert.Error(t, schemas["lineRequest"].Value.VisitJSON(map[string]any{}))
	assert.NoError(t, schemas["lineUncheckedRequest"].Value.VisitJSON(map[string]any{}))
}

func TestTagsOfParameters(t *testing.T) {
	_, operation := requestDocument(t, reflect.TypeFor[struct {
		Page  int      `query:"page" validate:"omitempty,gte=1"`
		Since unixTime `query:"since" swaggertype:"integer"`
	}]())
	assertJSON(t, `{"type":"integer","minimum":0}`, operation.Parameters.GetByInAndName("query", "page").Schema)
	assertJSON(t, `{"type":"integer"}`, operation.Parameters.GetByInAndName("query", "since").Schema)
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
