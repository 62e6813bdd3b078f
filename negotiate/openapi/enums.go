package openapi

// Taking today's enums back to a version.

import (
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
)

// leafOf returns the schema that has a value's enum: behind a reference, or of a list's items.
func leafOf(ref *openapi3.SchemaRef) *openapi3.Schema {
	schema := ref.Value
	for range 4 { // a list may hold itself
		switch {
		case schema.Enum != nil:
		case len(schema.AllOf) == 1:
			schema = schema.AllOf[0].Value
		case schema.Items != nil:
			schema = schema.Items.Value
		}
	}
	return schema
}

// inlined copies the schemas on the way to a value's enum, which others may share.
func inlined(ref *openapi3.SchemaRef) *openapi3.SchemaRef {
	own := *ref.Value
	switch {
	case own.Enum != nil:
	case len(own.AllOf) == 1:
		inner := inlined(own.AllOf[0]).Value
		inner.Description, inner.Nullable = cmp.Or(own.Description, inner.Description), own.Nullable || inner.Nullable
		own = *inner
	case own.Items != nil:
		own.Items = inlined(own.Items)
	}
	return own.NewRef()
}

// withOldValues gives a converted field the enum that its functions make of today's. An old
// type keeps one of its own.
func (s *schemas) withOldValues(ref, today *openapi3.SchemaRef, m *history.Member) *openapi3.SchemaRef {
	if today == nil || leafOf(today).Enum == nil || ref.Value.Type.Is(openapi3.TypeObject) {
		return ref
	}
	hasOwn := leafOf(ref).Enum != nil && jsonfields.Deref(m.Type) != jsonfields.Deref(m.Field().Go.Type)
	isOneToOne := today.Value.Type.Is(openapi3.TypeArray) == ref.Value.Type.Is(openapi3.TypeArray)
	if hasOwn || !isOneToOne || leafOf(ref).Type.Is(openapi3.TypeObject) {
		return ref
	}
	ref = inlined(ref)
	leaf := leafOf(ref)
	leaf.Enum, leaf.Example, leaf.Default = oldValues(leafOf(today).Enum, m.Field().Go.Type, m.OldJSON), nil, nil
	if leaf.Nullable && leaf.Enum != nil && !slices.Contains(leaf.Enum, nil) {
		leaf.Enum = append(leaf.Enum, nil)
	}
	maps.DeleteFunc(leaf.Extensions, func(name string, _ any) bool { return strings.HasPrefix(name, "x-enum") })
	return ref
}

// oldValues takes each value through a member's functions. It is nil if those do not give single values.
func oldValues(today []any, t reflect.Type, oldJSON func(reflect.Value) []byte) (old []any) {
	isList := jsonfields.Deref(t).Kind() == reflect.Slice && !jsonfields.EncodesItself(jsonfields.Deref(t))
	for _, value := range today {
		if value == nil {
			old = append(old, nil)
			continue
		}
		if isList {
			value = []any{value}
		}
		text, _ := json.Marshal(value) // it is from a document
		typed := reflect.New(t)
		if json.Unmarshal(text, typed.Interface()) != nil || json.Unmarshal(oldJSON(typed.Elem()), &value) != nil {
			return nil
		}
		values, ok := value.([]any)
		if !ok {
			values = []any{value}
		}
		for _, value := range values {
			if value != nil && !jsonfields.IsScalar(reflect.TypeOf(value)) {
				return nil
			}
			if value != nil && !slices.Contains(old, value) {
				old = append(old, value)
			}
		}
	}
	return old
}
