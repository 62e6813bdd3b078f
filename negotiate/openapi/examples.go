package openapi

// Dropping the examples and defaults of a base that do not fit their schemas.

import (
	"maps"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"
)

func dropMisfitExamples(doc *openapi3.T) {
	judge := exampleJudge{openapi3.SetSchemaRegexCompiler(compilePattern)}
	if doc.IsOpenAPI31OrLater() {
		judge = append(judge, openapi3.EnableJSONSchema2020())
	}
	walker{
		schema:    judge.dropFromSchema,
		parameter: func(p *openapi3.Parameter) { judge.dropMisfits(p.Schema, &p.Example, p.Examples, isReadOnly) },
		body: func(described *openapi3.MediaType, isRequest bool) {
			mayLack := isWriteOnly
			if isRequest {
				mayLack = isReadOnly
			}
			judge.dropMisfits(described.Schema, &described.Example, described.Examples, mayLack)
		},
	}.document(doc)
}

// An exampleJudge validates with its options.
type exampleJudge []openapi3.SchemaValidationOption

// An exemption tells the properties that a value may lack although they are required.
type exemption func(property *openapi3.Schema) bool

func isReadOnly(property *openapi3.Schema) bool {
	return property.ReadOnly || slices.ContainsFunc(property.AllOf, func(part *openapi3.SchemaRef) bool { return part.Value != nil && part.Value.ReadOnly })
}

func isWriteOnly(property *openapi3.Schema) bool {
	return property.WriteOnly || slices.ContainsFunc(property.AllOf, func(part *openapi3.SchemaRef) bool { return part.Value != nil && part.Value.WriteOnly })
}

func (j exampleJudge) dropFromSchema(schema *openapi3.Schema) {
	own := schema.NewRef()
	isMisfit := func(value any) bool {
		return !j.fitsWith(own, value, isReadOnly) && !j.fitsWith(own, value, isWriteOnly)
	}
	if isMisfit(schema.Example) {
		schema.Example = nil
	}
	if !j.fits(own, schema.Default) {
		schema.Default = nil
	}
	schema.Examples = slices.DeleteFunc(schema.Examples, isMisfit)
}

func (j exampleJudge) dropMisfits(ref *openapi3.SchemaRef, example *any, examples openapi3.Examples, mayLack exemption) {
	if len(examples) > 0 || !j.fitsWith(ref, *example, mayLack) {
		*example = nil
	}
	maps.DeleteFunc(examples, func(_ string, e *openapi3.ExampleRef) bool {
		return e.Value != nil && !j.fitsWith(ref, e.Value.Value, mayLack)
	})
}

func (j exampleJudge) fits(ref *openapi3.SchemaRef, value any) bool {
	return value == nil || ref == nil || ref.Value == nil || ref.Value.VisitJSON(value, j...) == nil
}

// fitsWith lets a value have the exempt properties too, as a webhook's request has what is read-only.
// It lifts their requirement for a moment, as kin-openapi does so neither in 3.1 nor across an allOf.
func (j exampleJudge) fitsWith(ref *openapi3.SchemaRef, value any, mayLack exemption) bool {
	if j.fits(ref, value) {
		return true
	}
	required := map[*openapi3.Schema][]string{}
	eachSchema(ref, map[*openapi3.Schema]bool{}, func(whole *openapi3.SchemaRef) {
		properties := propertiesOf(whole.Value)
		isExempt := func(name string) bool {
			property := properties[name]
			return property != nil && property.Value != nil && mayLack(property.Value)
		}
		for _, part := range slices.Concat(openapi3.SchemaRefs{whole}, whole.Value.AllOf) {
			schema := part.Value
			if required[schema] == nil {
				required[schema] = schema.Required
			}
			schema.Required = slices.DeleteFunc(slices.Clone(schema.Required), isExempt)
		}
	})
	fits := j.fits(ref, value)
	for schema, names := range required {
		schema.Required = names
	}
	return fits
}
