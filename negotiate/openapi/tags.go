package openapi

// Adding what a field's tags say to its schema, and to the schemas of its elements.

import (
	"reflect"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
)

// bodyFields leaves out the fields that are hidden, or are parameters alone.
func bodyFields(t reflect.Type) []jsonfields.Field {
	return slices.DeleteFunc(jsonfields.Of(t), func(f jsonfields.Field) bool { return f.IsHidden(t) })
}

// withTags adds what a parameter's tags say to the schema that [schemas.of] gave for it.
func (s *schemas) withTags(ref *openapi3.SchemaRef, tag reflect.StructTag, isValidated bool) *openapi3.SchemaRef {
	v, ok := s.viewOf[ref]
	if !ok {
		return ref
	}
	if declared := declaredSchema(tag, v.goType, false); declared != nil {
		ref = declared.NewRef()
	}
	return s.withFieldTags(ref, v, tag, isValidated)
}

func (s *schemas) withFieldTags(ref *openapi3.SchemaRef, v view, tag reflect.StructTag, isValidated bool) *openapi3.SchemaRef {
	var l limits
	if isValidated {
		l.rules = rulesOf(tag)
	}
	if hasSwagLimits(tag) {
		l.swag = tag
	}
	ref = s.withLimits(ref, v, l)
	if example := tag.Get("example"); example != "" {
		ref = s.amend(ref, func(schema *openapi3.Schema) { setExample(schema, example) })
	}
	return ref
}

// limits are what tags ask of one value.
type limits struct {
	rules ruleSet
	swag  reflect.StructTag
}

func (l limits) isEmpty() bool { return l.swag == "" && !l.rules.hasAny() }

// split parts the limits of a value from those of its elements.
func (l limits) split(of subject, isList bool) (own, elements limits) {
	own.rules = l.rules
	if l.rules.divesAlways(of) {
		elements.rules = *l.rules.elements
	}
	if isList && !holdsItself(of.goType) { // swag's limits are for a list's items
		elements.swag = l.swag
	} else {
		own.swag = l.swag
	}
	return own, elements
}

func (s *schemas) withLimits(ref *openapi3.SchemaRef, v view, l limits) *openapi3.SchemaRef {
	v, isPointer, isReplaced := v.resolved()
	if l.isEmpty() || isReplaced { // the tags speak of today's type
		return ref
	}
	of := subject{v.goType, isPointer}
	own, elements := l.split(of, ref.Value.Type.Is(openapi3.TypeArray))
	switch {
	case elements.isEmpty():
	case s.isComponent(ref) || len(ref.Value.AllOf) == 1 && s.isComponent(ref.Value.AllOf[0]):
		ref = s.withSharedElementsLimited(ref, v, elements)
	default:
		s.limitElements(ref.Value, v, elements)
	}
	return s.amend(ref, func(schema *openapi3.Schema) {
		own.rules.limit(schema, of)
		setSwagLimits(schema, own.swag)
		own.rules.settleZero(schema, of)
	})
}

// holdsItself reports a list that has no innermost items.
func holdsItself(t reflect.Type) bool {
	seen := map[reflect.Type]bool{}
	for of := subjectOf(t); of.hasElements(); of = subjectOf(of.goType.Elem()) {
		if seen[of.goType] {
			return true
		}
		seen[of.goType] = true
	}
	return false
}

func (s *schemas) limitElements(schema *openapi3.Schema, v view, l limits) {
	element := view{goType: reflect.TypeFor[any]()} // where the schema is declared, and Go's type says nothing of them
	if subjectOf(v.goType).hasElements() {
		element = v.elem()
	}
	if schema.Items != nil {
		element.usage = element.usage.whole()
		schema.Items = s.withLimits(schema.Items, element, l)
	}
	if values := &schema.AdditionalProperties; values.Schema != nil {
		values.Schema = s.withLimits(values.Schema, element, l)
	}
}

// withSharedElementsLimited gives a field its own copy of a named list or map, if the limits
// change that. Beside a reference they would do, but generators cannot merge the two.
func (s *schemas) withSharedElementsLimited(ref *openapi3.SchemaRef, v view, l limits) *openapi3.SchemaRef {
	// An unnamed struct may hold this very field, and no component would end the walk.
	if !subjectOf(v.goType).hasElements() || isUnnamedStruct(v.goType.Elem()) {
		return ref
	}
	// The component cannot be copied, as it is not filled yet if it holds the field.
	plain, limited := openapi3.NewSchema(), openapi3.NewSchema()
	if s.fill(plain, v) != nil || s.fill(limited, v) != nil { // the component reports it
		return ref
	}
	s.limitElements(limited, v, l)
	if reflect.DeepEqual(plain, limited) {
		return ref
	}
	limited.Nullable = limited.Nullable || ref.Value.Nullable
	return limited.NewRef()
}

// isUnnamedStruct looks through pointers, lists and maps that have no name either.
func isUnnamedStruct(t reflect.Type) bool {
	if t.Name() != "" {
		return false
	}
	if t.Kind() == reflect.Pointer || subjectOf(t).hasElements() {
		return isUnnamedStruct(t.Elem())
	}
	return t.Kind() == reflect.Struct
}

// amend changes a field's schema, and not a component that it refers to.
func (s *schemas) amend(ref *openapi3.SchemaRef, change func(*openapi3.Schema)) *openapi3.SchemaRef {
	if !s.isComponent(ref) {
		change(ref.Value)
		return ref
	}
	wrapped := wrap(ref)
	before := *wrapped.Value
	change(wrapped.Value)
	if reflect.DeepEqual(&before, wrapped.Value) {
		return ref
	}
	return wrapped
}
