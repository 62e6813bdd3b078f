package apitest

// Schemas, compiled for walking. A shape is all the schemas that one value must fit, with
// allOf taken apart, so that it can tell a field to spare.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/provenance"
)

type shape struct {
	// name is its component's, and goType is known if it was built in this run.
	name   string
	goType reflect.Type
	// types are JSON's, without null. None means any.
	types     []string
	takesNull bool
	fields    map[string]*field
	// entries is the shape of an object's other members, and items that of a list's.
	entries, items *shape
	isOpen         bool
	// choices, if any, count in place of the fields. Several may fit at once if areBlended.
	choices    []*shape
	areBlended bool

	// source is the outermost schema.
	source *openapi3.Schema
	// rules have the keywords that concern the value alone, for kin-openapi to check.
	rules []*openapi3.Schema
	// limits are those keywords in JSON, and prose the ones that bind nobody.
	limits, prose map[string]string

	isReadOnly, isWriteOnly bool
	// isDerived is set if it comes from a change's function, see [provenance.Log].
	isDerived bool
}

type field struct {
	*shape

	// isUnenforced is set if isRequired means nothing, see [provenance.Log].
	isRequired, isUnenforced bool
}

func (s *shape) isAny() bool { return s.types == nil && s.choices == nil && s.fields == nil }

func (s *shape) is(jsonType string) bool { return slices.Contains(s.types, jsonType) }

// kind names the shape's type for a reader.
func (s *shape) kind() string {
	if s.types == nil {
		return "of any type"
	}
	var names []string
	for _, name := range s.types {
		names = append(names, withArticle(name))
	}
	return strings.Join(names, " or ")
}

func withArticle(noun string) string {
	if strings.ContainsAny(noun[:1], "aeiouAEIO") {
		return "an " + noun
	}
	return "a " + noun
}

func (s *shape) fieldNames() []string { return slices.Sorted(maps.Keys(s.fields)) }

// A compiler makes the shapes of one document.
type compiler struct {
	log    *provenance.Log
	shapes map[string]*shape
}

// A part is a schema, with the name that it was reached by.
type part struct {
	*openapi3.Schema

	name string
}

func (c *compiler) compile(refs ...*openapi3.SchemaRef) *shape {
	parts := flatten(nil, refs)
	isDerived := slices.ContainsFunc(refs, func(ref *openapi3.SchemaRef) bool { return c.log.DerivedUses[ref] })
	key := fmt.Sprint(isDerived)
	for _, p := range parts {
		key += fmt.Sprintf("%p", p.Schema)
	}
	if known := c.shapes[key]; known != nil {
		return known
	}
	s := &shape{isDerived: isDerived, limits: map[string]string{}, prose: map[string]string{}}
	c.shapes[key] = s
	for _, p := range parts {
		c.absorb(s, p)
	}
	for _, p := range parts {
		s.rules = append(s.rules, s.ruleOf(p.Schema))
	}
	if !c.addChoices(s, parts, refs) {
		c.addChildren(s, parts)
	}
	return s
}

// flatten lists schemas ahead of those that they are put together from. A choice between
// null and one schema is no real choice.
func flatten(parts []part, refs openapi3.SchemaRefs) []part {
	for _, ref := range refs {
		if ref == nil || ref.Value == nil || hasPart(parts, ref) {
			continue
		}
		name := ""
		if ref.Ref != "" {
			name = path.Base(ref.Ref)
		}
		parts = flatten(append(parts, part{ref.Value, name}), ref.Value.AllOf)
		if choices := choicesOf(ref.Value); len(choices) == 1 {
			parts = flatten(parts, choices)
		}
	}
	return parts
}

func hasPart(parts []part, ref *openapi3.SchemaRef) bool {
	return slices.ContainsFunc(parts, func(p part) bool { return p.Schema == ref.Value })
}

func choicesOf(schema *openapi3.Schema) openapi3.SchemaRefs {
	return slices.DeleteFunc(slices.Concat(schema.OneOf, schema.AnyOf), isNullAlone)
}

func isNullAlone(ref *openapi3.SchemaRef) bool {
	return ref.Value.Type.Is(openapi3.TypeNull) || len(ref.Value.Enum) == 1 && ref.Value.Enum[0] == nil
}

func (c *compiler) absorb(s *shape, p part) {
	s.source = cmp.Or(s.source, p.Schema)
	s.name, s.goType = cmp.Or(s.name, p.name), cmp.Or(s.goType, c.log.Types[p.Schema])
	s.isDerived = s.isDerived || c.log.Derived[p.Schema]
	s.isReadOnly, s.isWriteOnly = s.isReadOnly || p.ReadOnly, s.isWriteOnly || p.WriteOnly
	offersNull := slices.ContainsFunc(slices.Concat(p.OneOf, p.AnyOf), isNullAlone)
	s.takesNull = s.takesNull || p.Nullable || p.Type.Includes(openapi3.TypeNull) || offersNull
	// The last counts: that is how swag gives a type to an envelope's field.
	if types := slices.DeleteFunc(slices.Clone(p.Type.Slice()), func(name string) bool { return name == openapi3.TypeNull }); len(types) > 0 {
		s.types = types
	}
}

// ruleOf returns a schema without what the shape has taken over, and notes its keywords.
func (s *shape) ruleOf(schema *openapi3.Schema) *openapi3.Schema {
	rule := *schema
	rule.AllOf, rule.AnyOf, rule.OneOf, rule.Items, rule.Properties, rule.Required = nil, nil, nil, nil, nil, nil
	rule.AdditionalProperties, rule.Type, rule.Nullable = openapi3.AdditionalProperties{}, nil, false
	for keyword, value := range keywordsOf(&rule) {
		isProse := slices.Contains([]string{"title", "description", "example", "examples", "externalDocs", "deprecated", "$comment"}, keyword)
		if isProse || strings.HasPrefix(keyword, "x-") {
			s.prose[keyword] = value
		} else {
			s.limits[keyword] = value
		}
	}
	if _, err := regexp.Compile(rule.Pattern); err != nil { // JavaScript has more syntax
		rule.Pattern = ""
	}
	rule.Discriminator = nil
	if s.types != nil {
		rule.Type = new(openapi3.Types(s.types))
	}
	return &rule
}

// keywordsOf returns the members of a part of a document, each in JSON.
func keywordsOf(value json.Marshaler) map[string]string {
	var members map[string]any
	text, _ := value.MarshalJSON() // the whole document has been encoded or decoded
	_ = json.Unmarshal(text, &members)
	keywords := map[string]string{}
	for name, member := range members {
		keywords[name] = jsonText(member)
	}
	return keywords
}

func jsonText(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // it has come from JSON
	return strings.TrimSpace(text.String())
}

// addChoices makes a shape for each choice of the first part that has yet to be chosen from.
func (c *compiler) addChoices(s *shape, parts []part, refs openapi3.SchemaRefs) bool {
	for _, p := range parts {
		choices := choicesOf(p.Schema)
		if len(choices) == 0 || slices.ContainsFunc(choices, func(choice *openapi3.SchemaRef) bool { return hasPart(parts, choice) }) {
			continue
		}
		for _, choice := range choices {
			s.choices = append(s.choices, c.compile(append(openapi3.SchemaRefs{choice}, refs...)...))
		}
		s.areBlended = p.AnyOf != nil
		return true
	}
	return false
}

func (c *compiler) addChildren(s *shape, parts []part) {
	properties := map[string]openapi3.SchemaRefs{}
	var items, entries openapi3.SchemaRefs
	var required []string
	isClosed := false
	for _, p := range parts {
		for name, property := range p.Properties {
			properties[name] = append(properties[name], property)
		}
		required = append(required, p.Required...)
		if p.Items != nil {
			items = append(items, p.Items)
		}
		if p.AdditionalProperties.Schema != nil {
			entries = append(entries, p.AdditionalProperties.Schema)
		}
		has := p.AdditionalProperties.Has
		hasSubtypes := p.Discriminator != nil && len(choicesOf(p.Schema)) == 0 && len(parts) == 1
		s.isOpen = s.isOpen || has != nil && *has || hasSubtypes || p.PatternProperties != nil
		isClosed = isClosed || has != nil && !*has
	}
	isEmptyStruct := s.goType != nil && s.goType.Kind() == reflect.Struct
	s.isOpen = s.isOpen || len(properties) == 0 && entries == nil && !isClosed && !isEmptyStruct
	if len(properties) > 0 {
		s.fields = map[string]*field{}
	}
	// A required name with no property is passed over: older swag lists those of inner objects.
	for name, refs := range properties {
		s.fields[name] = &field{c.compile(refs...), slices.Contains(required, name), c.log.Unenforced[refs[0]]}
	}
	if items != nil {
		s.items = c.compile(items...)
	}
	if entries != nil {
		s.entries = c.compile(entries...)
	}
}
