package openapi

// The validator checks a Go value, and a schema checks its JSON. This file relates the two.

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
)

// A subject is what a rule checks: a value, or the one that a pointer leads to.
type subject struct {
	goType    reflect.Type
	isPointer bool
}

func subjectOf(t reflect.Type) subject {
	return subject{jsonfields.Deref(t), t.Kind() == reflect.Pointer}
}

// isEmptyWhenZero is false where "omitempty" and "required" ask only whether a value is nil.
func (of subject) isEmptyWhenZero() bool {
	kind := of.goType.Kind()
	return !of.isPointer && kind != reflect.Slice && kind != reflect.Map && kind != reflect.Interface
}

func (of subject) hasElements() bool {
	kind := of.goType.Kind()
	return kind == reflect.Slice || kind == reflect.Array || kind == reflect.Map
}

// A validatorValuer gives the validator another value to check in its place.
type validatorValuer interface{ ValidatorValue() any }

func (of subject) hasStandIn() bool { return jsonfields.Implements[validatorValuer](of.goType) }

// isMeasuredBy reports that a schema's limits bound the same thing as the validator's.
func (of subject) isMeasuredBy(schema *openapi3.Schema) bool {
	switch zero := reflect.Zero(of.goType); {
	case zero.Kind() == reflect.Slice || zero.Kind() == reflect.Array:
		return schema.Type.Is(openapi3.TypeArray)
	case zero.Kind() == reflect.Map:
		return schema.Type.Is(openapi3.TypeObject)
	case zero.Kind() == reflect.Bool:
		return schema.Type.Is(openapi3.TypeBoolean) && of.writes("true", true)
	case zero.Kind() == reflect.String:
		return schema.Type.Is(openapi3.TypeString) && of.writes("Ab 1", "Ab 1")
	case zero.CanInt() || zero.CanUint() || zero.CanFloat():
		return isNumeric(schema) && of.writes("7", 7.0)
	default:
		return false
	}
}

// writes tries a sample, as many a type with its own methods still writes its value as it is.
func (of subject) writes(sample string, want any) bool {
	if !jsonfields.EncodesItself(of.goType) {
		return true
	}
	value, ok := of.jsonOf(sample)
	return ok && value == want
}

// jsonOf returns the JSON of the value that a word of a tag stands for.
func (of subject) jsonOf(word string) (value any, ok bool) {
	pointer := reflect.New(of.goType)
	switch target := pointer.Elem(); {
	case target.Kind() == reflect.String:
		target.SetString(word)
	case target.Kind() == reflect.Bool:
		target.SetBool(word == "true")
	case target.CanInt():
		number, err := strconv.ParseInt(word, 10, of.goType.Bits())
		if err != nil || !isExact(float64(number)) {
			return nil, false
		}
		target.SetInt(number)
	case target.CanUint():
		number, err := strconv.ParseUint(word, 10, of.goType.Bits())
		if err != nil || !isExact(float64(number)) {
			return nil, false
		}
		target.SetUint(number)
	case target.CanFloat():
		number, err := strconv.ParseFloat(word, of.goType.Bits())
		if err != nil {
			return nil, false
		}
		target.SetFloat(number)
	default:
		return nil, false
	}
	return writtenJSON(pointer)
}

func (of subject) zeroJSON() (value any, ok bool) { return writtenJSON(reflect.New(of.goType)) }

// writtenJSON returns what encoding/json writes for a value, decoded.
func writtenJSON(pointer reflect.Value) (value any, ok bool) {
	defer func() {
		if recover() != nil { // a type's own method need not expect this value
			value, ok = nil, false
		}
	}()
	text, err := json.Marshal(pointer.Interface())
	if err != nil {
		return nil, false
	}
	err = json.Unmarshal(text, &value)
	return value, err == nil
}

// comparesElementsByValue reports that "unique" takes no two elements with the same JSON.
func (of subject) comparesElementsByValue() bool {
	element := of.goType.Elem()
	if element.Kind() == reflect.Pointer { // the validator follows one
		element = element.Elem()
	}
	return !holdsPointer(element)
}

func holdsPointer(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return holdsPointer(t.Elem())
	case reflect.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool { return holdsPointer(f.Type) })
	default:
		return t.Kind() == reflect.Pointer
	}
}
