package openapi

// The validator's rules as keywords. One that a schema cannot hold is left out, so that
// the schema admits too much and not too little.

import (
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
)

// limit writes the rules for the values that are not zero.
func (set ruleSet) limit(schema *openapi3.Schema, of subject) {
	if set.refusesNil() {
		schema.Nullable = false
	}
	if of.hasStandIn() {
		return
	}
	met, spared, _ := set.cutAtZero(of)
	for _, r := range met {
		r.limit(schema, of)
	}
	for _, r := range spared {
		switch kind := of.goType.Kind(); {
		case kind == reflect.String && r.format() != "": // "" has no format
		case kind == reflect.Array && !letZeroPass([]rule{r}, of): // no keyword can spare an array of zeros
		default:
			r.limit(schema, of)
		}
	}
}

func (r rule) limit(schema *openapi3.Schema, of subject) {
	switch {
	case r.name == "oneof":
		setOneOf(schema, of, r.argument)
	case r.format() != "":
		if schema.Type.Is(openapi3.TypeString) {
			schema.Format = r.format()
		}
	case !of.isMeasuredBy(schema):
	case r.name == "unique":
		if r.argument == "" && schema.Type.Is(openapi3.TypeArray) && of.comparesElementsByValue() {
			schema.UniqueItems = true
		}
	default:
		if bound, ok := of.readBound(r.argument); ok {
			setBound(schema, r.name, bound)
		}
	}
}

func (r rule) format() string {
	switch {
	case r.name == "email" || r.name == "ipv4" || r.name == "ipv6" || r.name == "hostname":
		return r.name
	case r.name == "url" || r.name == "http_url":
		return "uri"
	case r.name == "uri": // which takes a bare path too
		return "uri-reference"
	case strings.HasPrefix(r.name, "uuid"):
		return "uuid"
	default:
		return ""
	}
}

var oneOfWord = regexp.MustCompile(`'[^']*'|\S+`)

func setOneOf(schema *openapi3.Schema, of subject, argument string) {
	var values []any
	for _, word := range oneOfWord.FindAllString(argument, -1) {
		value, ok := of.jsonOf(strings.ReplaceAll(word, "'", ""))
		if !ok || !isEnumValue(schema, value) {
			return
		}
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	if values != nil && (schema.Nullable || schema.Type == nil && of.isPointer) {
		values = append(values, nil)
	}
	schema.Enum = values
}

// isEnumValue reports a scalar of a schema's type.
func isEnumValue(schema *openapi3.Schema, value any) bool {
	switch value.(type) {
	case string, float64, bool:
		return hasTypeOf(schema, value)
	default:
		return false
	}
}

// readBound reads a number as the validator does, to which 010 is 8 and 1s is a duration.
func (of subject) readBound(text string) (bound float64, ok bool) {
	if duration, err := time.ParseDuration(text); err == nil && of.goType == reflect.TypeFor[time.Duration]() {
		return float64(duration), true
	}
	if whole, err := strconv.ParseInt(text, 0, 64); err == nil && !reflect.Zero(of.goType).CanFloat() {
		return float64(whole), true
	}
	return readNumber(text)
}

func readNumber(text string) (number float64, ok bool) {
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil && !math.IsInf(number, 0) && !math.IsNaN(number)
}

// isExact reports that no other integer rounds to the same float64.
func isExact(integer float64) bool { return math.Abs(integer) < 1<<53 }

func isNumeric(schema *openapi3.Schema) bool {
	return schema.Type.Is(openapi3.TypeInteger) || schema.Type.Is(openapi3.TypeNumber)
}

// setBound bounds a number, or the size of anything else. It ignores the name of any other rule.
func setBound(schema *openapi3.Schema, ruleName string, bound float64) {
	set := setSizeBound
	if isNumeric(schema) {
		set = setNumberBound
	}
	switch ruleName {
	case "min", "gte", "gt":
		set(schema, edge{bound: bound, isLower: true, isStrict: ruleName == "gt"})
	case "max", "lte", "lt":
		set(schema, edge{bound: bound, isStrict: ruleName == "lt"})
	case "len":
		set(schema, edge{bound: bound, isLower: true})
		set(schema, edge{bound: bound})
	}
}

// An edge is one end of a range.
type edge struct {
	bound             float64
	isLower, isStrict bool
}

func setNumberBound(schema *openapi3.Schema, e edge) {
	exclusive := openapi3.ExclusiveBound{}
	if e.isStrict && (isExact(e.bound) || schema.Type.Is(openapi3.TypeNumber)) {
		exclusive.Bool = new(true)
	}
	if e.isLower {
		schema.Min, schema.ExclusiveMin = &e.bound, exclusive
	} else {
		schema.Max, schema.ExclusiveMax = &e.bound, exclusive
	}
}

func setSizeBound(schema *openapi3.Schema, e edge) {
	var lowest *uint64
	var highest **uint64
	switch {
	case schema.Type.Is(openapi3.TypeString) && schema.Format != "byte":
		lowest, highest = &schema.MinLength, &schema.MaxLength
	case schema.Type.Is(openapi3.TypeArray):
		lowest, highest = &schema.MinItems, &schema.MaxItems
	case schema.Type.Is(openapi3.TypeObject):
		lowest, highest = &schema.MinProps, &schema.MaxProps
	default:
		return
	}
	if e.isStrict && e.isLower {
		e.bound++
	} else if e.isStrict {
		e.bound--
	}
	if size := uint64(max(e.bound, 0)); e.isLower {
		*lowest = size
	} else {
		*highest = &size
	}
}
