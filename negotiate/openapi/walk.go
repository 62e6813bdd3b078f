package openapi

// Visiting the parts of a document.

import (
	"maps"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"
)

// A walker calls those of its functions that are set, once for each part.
type walker struct {
	schema func(*openapi3.Schema)
	// reference may change what it is given, after all that leads to has been visited.
	reference func(*openapi3.SchemaRef)
	parameter func(*openapi3.Parameter)
	answer    func(*openapi3.Response)
	// body is told whether it is a request's.
	body func(described *openapi3.MediaType, isRequest bool)

	seen  map[*openapi3.Schema]bool
	items map[*openapi3.PathItem]bool
}

func (w walker) document(doc *openapi3.T) {
	w.seen, w.items = map[*openapi3.Schema]bool{}, map[*openapi3.PathItem]bool{}
	for _, item := range slices.AppendSeq(slices.Collect(maps.Values(doc.Paths.Map())), maps.Values(doc.Webhooks)) {
		w.pathItem(item)
	}
	c := doc.Components
	if c == nil {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(c.Schemas)) {
		w.schemaRef(c.Schemas[name])
	}
	for _, ref := range c.Parameters {
		w.parameterOf(ref.Value)
	}
	for _, ref := range c.RequestBodies {
		w.content(ref.Value.Content, true)
	}
	for _, ref := range c.Responses {
		w.response(ref.Value)
	}
	w.headers(c.Headers)
	w.callbacks(c.Callbacks)
}

func (w walker) pathItem(item *openapi3.PathItem) {
	if item == nil || w.items[item] {
		return
	}
	w.items[item] = true
	parameters := item.Parameters
	for _, op := range item.Operations() {
		parameters = slices.Concat(parameters, op.Parameters)
		if op.RequestBody != nil {
			w.content(op.RequestBody.Value.Content, true)
		}
		for _, ref := range op.Responses.Map() {
			w.response(ref.Value)
		}
		w.callbacks(op.Callbacks)
	}
	for _, ref := range parameters {
		w.parameterOf(ref.Value)
	}
}

func (w walker) callbacks(callbacks openapi3.Callbacks) {
	for _, ref := range callbacks {
		for _, item := range ref.Value.Map() {
			w.pathItem(item)
		}
	}
}

func (w walker) response(res *openapi3.Response) {
	if res != nil {
		w.content(res.Content, false)
		w.headers(res.Headers)
	}
	if res != nil && w.answer != nil {
		w.answer(res)
	}
}

func (w walker) headers(headers openapi3.Headers) {
	for _, ref := range headers {
		if ref.Value != nil {
			w.parameterOf(&ref.Value.Parameter)
		}
	}
}

func (w walker) parameterOf(p *openapi3.Parameter) {
	if p == nil {
		return
	}
	w.schemaRef(p.Schema)
	w.content(p.Content, true)
	if w.parameter != nil {
		w.parameter(p)
	}
}

func (w walker) content(content openapi3.Content, isRequest bool) {
	for _, described := range content {
		if described == nil {
			continue
		}
		w.schemaRef(described.Schema)
		if w.body != nil {
			w.body(described, isRequest)
		}
	}
}

func (w walker) schemaRef(ref *openapi3.SchemaRef) {
	if w.schema == nil && w.reference == nil {
		return
	}
	var references openapi3.SchemaRefs
	eachSchema(ref, w.seen, func(ref *openapi3.SchemaRef) {
		if w.schema != nil && !w.seen[ref.Value] {
			w.schema(ref.Value)
		}
		if w.reference != nil && ref.Ref != "" {
			references = append(references, ref)
		}
	})
	for _, ref := range references {
		w.reference(ref)
	}
}

// eachSchema visits a reference, and all that it leads to. ref may be nil.
func eachSchema(ref *openapi3.SchemaRef, seen map[*openapi3.Schema]bool, visit func(*openapi3.SchemaRef)) {
	if ref == nil || ref.Value == nil {
		return
	}
	visit(ref)
	if seen[ref.Value] {
		return
	}
	seen[ref.Value] = true
	for _, part := range partsOf(ref.Value) {
		eachSchema(part, seen, visit)
	}
}

// partsOf lists the schemas in one, some of which may be nil.
func partsOf(schema *openapi3.Schema) openapi3.SchemaRefs {
	single := openapi3.SchemaRefs{schema.Items, schema.AdditionalProperties.Schema, schema.Not, schema.If, schema.Then, schema.Else, schema.Contains}
	parts := slices.Concat(schema.AllOf, schema.AnyOf, schema.OneOf, schema.PrefixItems, single)
	for _, named := range []openapi3.Schemas{schema.Properties, schema.PatternProperties, schema.Defs} {
		for _, name := range slices.Sorted(maps.Keys(named)) {
			parts = append(parts, named[name])
		}
	}
	return parts
}
