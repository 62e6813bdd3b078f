package jsonfields

// What the tags of swag and of go-playground/validator say of a field.

import (
	"reflect"
	"slices"
	"strings"
)

// IsIgnored reports swag's tag for a field that is not to be documented.
func IsIgnored(tag reflect.StructTag) bool {
	return strings.EqualFold(tag.Get("swaggerignore"), "true")
}

// IsHidden reports that a field of t is ignored, or is a parameter alone.
func (f *Field) IsHidden(t reflect.Type) bool {
	for depth := range f.Go.Index { // an embedded struct can be hidden whole
		if IsIgnored(t.FieldByIndex(f.Go.Index[:depth+1]).Tag) {
			return true
		}
	}
	isBoundBy := func(key string) bool { return f.Go.Tag.Get(key) != "" && f.Go.Tag.Get(key) != "-" }
	return f.Go.Tag.Get("json") == "" && slices.ContainsFunc([]string{"param", "query", "header"}, isBoundBy)
}

// IsRequiredByValidator reports a tag by which go-playground/validator refuses a field's absence.
func IsRequiredByValidator(tag reflect.StructTag) bool {
	for rule := range strings.SplitSeq(tag.Get("validate"), ",") {
		switch rule { // the validator runs them in order
		case "required":
			return true
		case "omitempty", "omitzero", "omitnil", "-", "structonly", "nostructlevel", "dive":
			return false
		}
	}
	return false
}
