package openapi

// What a base may have wrong without saying anything wrong of its API.

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"regexp"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"
)

func tidy(doc *openapi3.T) {
	if info := doc.Info; info != nil && info.License != nil && info.License.Name == "" { // as older swag writes it
		info.License = nil
	}
	if doc.ExternalDocs != nil && doc.ExternalDocs.URL == "" { // as swag v2 writes it
		doc.ExternalDocs = nil
	}
	if doc.Components != nil && doc.Components.Extensions["pathItems"] != nil { // kin-openapi resolves them, and knows them no further
		delete(doc.Components.Extensions, "pathItems")
		for _, item := range slices.AppendSeq(slices.Collect(maps.Values(doc.Paths.Map())), maps.Values(doc.Webhooks)) {
			item.Ref = ""
		}
	}
	fillGaps(doc)
	dropMisfitExamples(doc)
	if doc.IsOpenAPI31OrLater() {
		walker{reference: partFromSiblings}.document(doc)
	}
}

// partFromSiblings puts a reference with keywords beside it into an allOf. kin-openapi would give
// it a copy of its component, which no change reaches.
func partFromSiblings(ref *openapi3.SchemaRef) {
	var members map[string]json.RawMessage
	text, _ := json.Marshal(ref) // a failure leaves no members
	_ = json.Unmarshal(text, &members)
	delete(members, "$ref")
	if !slices.ContainsFunc(slices.Collect(maps.Keys(members)), func(key string) bool { return !isExtension(key) }) {
		return
	}
	delete(members, "summary") // which swag v2 adds, and no schema has
	text, _ = json.Marshal(members)
	var own openapi3.Schema
	if json.Unmarshal(text, &own) == nil {
		own.AllOf = slices.Insert(own.AllOf, 0, &openapi3.SchemaRef{Ref: ref.Ref})
		*ref = *own.NewRef()
	}
}

// fillGaps writes what OpenAPI demands, and a base has left out.
func fillGaps(doc *openapi3.T) {
	walker{
		schema: func(schema *openapi3.Schema) {
			if schema.Type.Is(openapi3.TypeArray) && schema.Items == nil && !doc.IsOpenAPI31OrLater() {
				schema.Items = openapi3.NewSchema().NewRef()
			}
		},
		answer: func(res *openapi3.Response) { res.Description = cmp.Or(res.Description, new("")) },
	}.document(doc)
}

// compilePattern takes those that Go cannot read, such as a lookahead, to match all. JavaScript,
// whose syntax OpenAPI uses, has more.
func compilePattern(pattern string) (openapi3.RegexMatcher, error) {
	if compiled, err := regexp.Compile(pattern); err == nil {
		return compiled, nil
	}
	return regexp.MustCompile(""), nil
}

// validateBased is for a document with parts of a base, whose examples have been looked at.
func validateBased(doc *openapi3.T) error {
	return doc.Validate(context.Background(), openapi3.DisableSchemaPatternValidation(), openapi3.SetRegexCompiler(compilePattern), openapi3.DisableExamplesValidation())
}
