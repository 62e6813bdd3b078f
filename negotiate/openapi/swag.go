package openapi

// The struct tags of swag. One whose value does not fit the field is left out.

import (
	"cmp"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

func hasSwagLimits(tag reflect.StructTag) bool {
	keys := []string{"enums", "format", "minimum", "maximum", "minLength", "maxLength"}
	return slices.ContainsFunc(keys, func(key string) bool { return tag.Get(key) != "" })
}

func setSwagLimits(schema *openapi3.Schema, tag reflect.StructTag) {
	if enums := tag.Get("enums"); enums != "" {
		setEnum(schema, strings.Split(enums, ","))
	}
	schema.Format = cmp.Or(tag.Get("format"), schema.Format)
	lowerKey, upperKey := "minimum", "maximum"
	if schema.Type.Is(openapi3.TypeString) {
		lowerKey, upperKey = "minLength", "maxLength"
	} else if !isNumeric(schema) {
		return
	}
	if bound, ok := readNumber(tag.Get(lowerKey)); ok {
		setBound(schema, "min", bound)
	}
	if bound, ok := readNumber(tag.Get(upperKey)); ok {
		setBound(schema, "max", bound)
	}
}

func setEnum(schema *openapi3.Schema, words []string) {
	var values []any
	for _, word := range words {
		value, ok := valueOf(schema, strings.TrimSpace(word))
		if !ok {
			return
		}
		values = append(values, value)
	}
	if schema.Nullable {
		values = append(values, nil)
	}
	schema.Enum = values
}

func setExample(schema *openapi3.Schema, text string) {
	if example, ok := valueOf(schema, text); ok && schema.VisitJSON(example) == nil {
		schema.Example = example
	}
}

// valueOf reads a tag's text as a value of a schema's type.
func valueOf(schema *openapi3.Schema, text string) (value any, ok bool) {
	switch {
	case schema.Type.Is(openapi3.TypeString):
		return text, true
	case schema.Type.Is(openapi3.TypeArray) && schema.Items != nil:
		var items []any
		for word := range strings.SplitSeq(text, ",") {
			if value, ok = valueOf(schema.Items.Value, word); !ok {
				return nil, false
			}
			items = append(items, value)
		}
		return items, true
	default:
		err := json.Unmarshal([]byte(text), &value)
		return value, err == nil && hasTypeOf(schema, value)
	}
}

func hasTypeOf(schema *openapi3.Schema, value any) bool {
	return (&openapi3.Schema{Type: schema.Type}).VisitJSON(value) == nil
}
