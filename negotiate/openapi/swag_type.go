package openapi

// swag's swaggertype tag, which declares a field's JSON type.

import (
	"reflect"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

// declaredSchema returns nil unless a tag declares another type than t's schema has. One that
// agrees says less than that schema does.
func declaredSchema(tag reflect.StructTag, t reflect.Type, mayBeNull bool) *openapi3.Schema {
	words := strings.Split(tag.Get("swaggertype"), ",")
	if words[0] == "" || isWrittenAs(words, t) {
		return nil
	}
	schema := parseSwaggerType(words, t)
	if schema != nil && !mayBeNull && !isNullStruct(t) {
		schema.Nullable = false
	}
	return schema
}

// isWrittenAs reports that the schema of t has the type that the words name.
func isWrittenAs(words []string, t reflect.Type) bool {
	if len(words) == 0 {
		return true
	}
	of := subjectOf(t)
	own := jsonTypeOf(of.goType)
	switch word := words[0]; {
	case word == "primitive":
		return isWrittenAs(words[1:], t)
	case word != own:
		return word == openapi3.TypeNumber && own == openapi3.TypeInteger
	case of.hasElements() && !encodesItself(of.goType):
		return isWrittenAs(words[1:], of.goType.Elem())
	default:
		return true
	}
}

// jsonTypeOf returns the type in the schema of t, or "" if that has none.
func jsonTypeOf(t reflect.Type) string {
	switch zero := reflect.Zero(t); {
	case encodesItself(t):
		schema := ownSchema(t)
		edit(t, schema)
		return strings.Join(schema.Type.Slice(), ",")
	case t.Kind() == reflect.String || isBytes(t):
		return openapi3.TypeString
	case t.Kind() == reflect.Bool:
		return openapi3.TypeBoolean
	case zero.CanInt() || zero.CanUint():
		return openapi3.TypeInteger
	case zero.CanFloat():
		return openapi3.TypeNumber
	case t.Kind() == reflect.Slice || t.Kind() == reflect.Array:
		return openapi3.TypeArray
	case t.Kind() == reflect.Struct || t.Kind() == reflect.Map:
		return openapi3.TypeObject
	default:
		return ""
	}
}

// parseSwaggerType returns nil for words that swag refuses. t tells where there may be a null.
func parseSwaggerType(words []string, t reflect.Type) *openapi3.Schema {
	if len(words) == 0 {
		return nil
	}
	of := subjectOf(t)
	element := reflect.TypeFor[string]() // of which nothing is known
	if of.hasElements() {
		element = of.goType.Elem()
	}
	schema := &openapi3.Schema{Type: &openapi3.Types{words[0]}}
	switch words[0] {
	case "primitive":
		return parseSwaggerType(words[1:], t)
	case openapi3.TypeString, openapi3.TypeInteger, openapi3.TypeNumber, openapi3.TypeBoolean:
	case openapi3.TypeArray:
		items := parseSwaggerType(words[1:], element)
		if items == nil {
			return nil
		}
		schema.Items = items.NewRef()
	case openapi3.TypeObject:
		if values := parseSwaggerType(words[1:], element); values != nil {
			schema.AdditionalProperties.Schema = values.NewRef()
		} else if len(words) > 1 {
			return nil
		}
	default:
		return nil
	}
	schema.Nullable = of.isPointer || writesNull(of)
	return schema
}

func writesNull(of subject) bool {
	zero, ok := of.zeroJSON()
	return ok && zero == nil
}

// isNullStruct reports a type whose null is written even under omitempty.
func isNullStruct(t reflect.Type) bool {
	of := subjectOf(t)
	return of.goType.Kind() == reflect.Struct && writesNull(of)
}
