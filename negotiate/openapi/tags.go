package openapi

// The struct tags of go-playground/validator and of swag. A rule that a schema cannot
// hold, or whose value does not fit the field, is left out.

import (
	"cmp"
	"encoding/json"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
)

// bodyFields leaves out the fields that are hidden, or are parameters alone.
func bodyFields(t reflect.Type) []jsonfields.Field {
	return slices.DeleteFunc(jsonfields.Of(t), func(f jsonfields.Field) bool { return f.IsHidden(t) })
}

func usesValidator(fields []jsonfields.Field) bool {
	return slices.ContainsFunc(fields, func(f jsonfields.Field) bool { return f.Go.Tag.Get("validate") != "" })
}

func rulesOf(tag reflect.StructTag) []string { return strings.Split(tag.Get("validate"), ",") }

// cutDive parts a value's own rules from those of its elements.
func cutDive(rules []string) (own, elements []string) {
	i := slices.Index(rules, "dive")
	if i < 0 {
		return rules, nil
	}
	elements = rules[i+1:]
	return rules[:i], elements[slices.Index(elements, "endkeys")+1:]
}

// withTags adds what a field's tags say to its schema.
func (s *schemas) withTags(ref *openapi3.SchemaRef, tag reflect.StructTag, isValidated bool) *openapi3.SchemaRef {
	if isValidated {
		ref = s.withRules(ref, rulesOf(tag))
	}
	if !slices.ContainsFunc([]string{"example", "enums", "format", "minimum", "maximum", "minLength", "maxLength"}, func(key string) bool { return tag.Get(key) != "" }) {
		return ref
	}
	return s.amend(ref, func(schema *openapi3.Schema) {
		value := schema
		if schema.Items != nil && !s.isComponent(schema.Items) { // swag's limits are for a list's items
			value = schema.Items.Value
		}
		if enums := tag.Get("enums"); enums != "" {
			setEnum(value, strings.Split(enums, ","))
		}
		value.Format = cmp.Or(tag.Get("format"), value.Format)
		for key, rule := range map[string]string{"minimum": "min", "maximum": "max", "minLength": "min", "maxLength": "max"} {
			if strings.HasSuffix(key, "Length") == value.Type.Is(openapi3.TypeString) {
				limit(value, rule, tag.Get(key))
			}
		}
		if example, ok := valueOf(schema, tag.Get("example")); ok && tag.Get("example") != "" && schema.VisitJSON(example) == nil {
			schema.Example = example
		}
	})
}

// amend changes a field's schema, and not a component that it refers to.
func (s *schemas) amend(ref *openapi3.SchemaRef, change func(*openapi3.Schema)) *openapi3.SchemaRef {
	if !s.isComponent(ref) {
		change(ref.Value)
		return ref
	}
	wrapped := wrap(ref)
	before := *wrapped.Value
	if change(wrapped.Value); reflect.DeepEqual(&before, wrapped.Value) {
		return ref
	}
	return wrapped
}

func (s *schemas) withRules(ref *openapi3.SchemaRef, rules []string) *openapi3.SchemaRef {
	own, elements := cutDive(rules)
	return s.amend(ref, func(schema *openapi3.Schema) {
		for _, rule := range own {
			if name, argument, _ := strings.Cut(rule, "="); !strings.Contains(rule, "|") {
				applyRule(schema, name, argument)
			}
		}
		for _, inner := range []**openapi3.SchemaRef{&schema.Items, &schema.AdditionalProperties.Schema} {
			if *inner != nil && elements != nil {
				*inner = s.withRules(*inner, elements)
			}
		}
	})
}

var oneOfWord = regexp.MustCompile(`'[^']*'|\S+`)

func applyRule(schema *openapi3.Schema, name, argument string) {
	isText := schema.Type.Is(openapi3.TypeString)
	switch {
	case name == "required":
		schema.Nullable = false
	case name == "oneof":
		words := oneOfWord.FindAllString(argument, -1)
		for i, word := range words {
			words[i] = strings.Trim(word, "'")
		}
		setEnum(schema, words)
	case name == "unique" && argument == "" && schema.Type.Is(openapi3.TypeArray):
		schema.UniqueItems = true
	case name == "len":
		limit(schema, "min", argument)
		limit(schema, "max", argument)
	case isText && (name == "email" || name == "ipv4" || name == "ipv6" || name == "hostname"):
		schema.Format = name
	case isText && (name == "url" || name == "uri" || name == "http_url"):
		schema.Format = "uri"
	case isText && strings.HasPrefix(name, "uuid"):
		schema.Format = "uuid"
	default:
		limit(schema, name, argument)
	}
}

// limit bounds a number, or the size of anything else.
func limit(schema *openapi3.Schema, rule, argument string) {
	isLower, isUpper := rule == "min" || rule == "gte" || rule == "gt", rule == "max" || rule == "lte" || rule == "lt"
	isStrict := rule == "gt" || rule == "lt"
	bound, err := strconv.ParseFloat(argument, 64)
	if err != nil || !isLower && !isUpper || math.IsInf(bound, 0) || math.IsNaN(bound) {
		return
	}
	var lowest *uint64
	var highest **uint64
	switch {
	case schema.Type.Is(openapi3.TypeInteger) || schema.Type.Is(openapi3.TypeNumber):
		exclusive := openapi3.ExclusiveBound{}
		if isStrict {
			exclusive.Bool = &isStrict
		}
		if isLower {
			schema.Min, schema.ExclusiveMin = &bound, exclusive
		} else {
			schema.Max, schema.ExclusiveMax = &bound, exclusive
		}
		return
	case schema.Type.Is(openapi3.TypeString) && schema.Format != "byte":
		lowest, highest = &schema.MinLength, &schema.MaxLength
	case schema.Type.Is(openapi3.TypeArray):
		lowest, highest = &schema.MinItems, &schema.MaxItems
	case schema.Type.Is(openapi3.TypeObject):
		lowest, highest = &schema.MinProps, &schema.MaxProps
	default:
		return
	}
	if isStrict && isLower {
		bound++
	} else if isStrict {
		bound--
	}
	if size := uint64(max(bound, 0)); isLower {
		*lowest = size
	} else {
		*highest = &size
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
		return value, err == nil && (&openapi3.Schema{Type: schema.Type}).VisitJSON(value) == nil
	}
}
