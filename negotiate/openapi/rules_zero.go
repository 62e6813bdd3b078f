package openapi

// The zero value, which "required" refuses and "omitempty" spares. No union is written for
// it, as generators would then make a union type of a plain string or number.

import (
	"reflect"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
)

// settleZero changes a schema only if it disagrees with the validator on the zero value.
func (set ruleSet) settleZero(schema *openapi3.Schema, of subject) {
	if of.hasStandIn() {
		return
	}
	met, spared, _ := set.cutAtZero(of)
	switch {
	case of.isEmptyWhenZero() && slices.ContainsFunc(met, rule.isRequired):
		refuseZero(schema, of)
	case len(spared) > 0 && letZeroPass(met, of):
		admitZero(schema, of)
	}
}

// letZeroPass reports that the keywords of some rules admit the zero value.
func letZeroPass(rules []rule, of subject) bool {
	zero, ok := of.zeroJSON()
	if !ok || zero == nil {
		return true
	}
	limited := &openapi3.Schema{Type: &openapi3.Types{jsonTypeOf(of.goType)}}
	for _, r := range rules {
		r.limit(limited, of)
	}
	limited.Type = nil // only the rules are in question
	return limited.VisitJSON(zero) == nil
}

func refuseZero(schema *openapi3.Schema, of subject) {
	if !jsonfields.IsScalar(of.goType) || !of.isMeasuredBy(schema) {
		return
	}
	zero, ok := of.zeroJSON()
	if !ok || !isEnumValue(schema, zero) || schema.VisitJSON(zero) != nil {
		return
	}
	switch {
	case len(schema.Enum) > 1:
		schema.Enum = slices.DeleteFunc(slices.Clone(schema.Enum), func(value any) bool { return value == zero })
	case zero == "" && slices.Contains([]string{"email", "uuid", "ipv4", "ipv6", "hostname"}, schema.Format): // which says so already
	case zero == "":
		schema.MinLength = 1
	case zero == 0.0 && schema.Min != nil && *schema.Min == 0:
		if schema.Type.Is(openapi3.TypeInteger) {
			setBound(schema, "min", 1)
		} else {
			setBound(schema, "gt", 0)
		}
	case schema.Not == nil:
		schema.Not = (&openapi3.Schema{Enum: []any{zero}}).NewRef()
	}
}

func admitZero(schema *openapi3.Schema, of subject) {
	if schema.Enum != nil && jsonfields.IsScalar(of.goType) {
		addZeroToEnum(schema, of)
	}
	if !of.isMeasuredBy(schema) || of.goType.Kind() == reflect.Array {
		return
	}
	schema.MinLength, schema.MinItems, schema.MinProps = 0, 0, 0
	if schema.Min != nil && *schema.Min >= 0 {
		setBound(schema, "min", 0)
	}
	if schema.Max != nil && *schema.Max <= 0 {
		setBound(schema, "max", 0)
	}
}

func addZeroToEnum(schema *openapi3.Schema, of subject) {
	zero, ok := of.zeroJSON()
	switch {
	case !ok || !isEnumValue(schema, zero): // the enum cannot hold it
		schema.Enum = nil
	case (&openapi3.Schema{Enum: schema.Enum}).VisitJSON(zero) != nil:
		schema.Enum = append(slices.Clone(schema.Enum), zero)
	}
}
