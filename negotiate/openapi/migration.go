package openapi

// Taking today's schema of a struct back to a version.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
)

// takeBack gives an object's schema the version's own properties. addsRemoved is false for
// all but one part of an object that is put together with allOf.
func (s *schemas) takeBack(schema *openapi3.Schema, v view, addsRemoved bool) error {
	if !v.plan.HasChangedMembers() {
		return nil
	}
	whole := s.todays(schema)
	today, required := schema.Properties, schema.Required
	schema.Properties, schema.Required, schema.Example = maps.Clone(today), nil, nil
	schema.Examples = nil
	maps.DeleteFunc(schema.Properties, func(name string, _ *openapi3.SchemaRef) bool { return v.plan.MemberOf(name) != nil })
	for _, name := range required {
		if m := v.plan.MemberOf(name); m == nil {
			schema.Required = append(schema.Required, name)
		} else if !m.IsLacking && !isDefaultedIn(v.usage, m) {
			schema.Required = append(schema.Required, m.Name)
		}
	}

	schema.DependentRequired = oldDependencies(schema.DependentRequired, v.plan)

	for _, m := range v.plan.Members {
		var err error
		switch {
		case m.IsLacking:
		case m.Today == nil && addsRemoved:
			err = s.addMember(schema, whole, m, v)
		case m.Today != nil && today[m.Today.Name] != nil:
			var ref *openapi3.SchemaRef
			ref, err = s.oldProperty(today[m.Today.Name], m, v.usage)
			schema.WithPropertyRef(m.Name, ref)
		}
		if err != nil {
			return fmt.Errorf("field %s of %s: %w", m.Name, v.goType, err)
		}
	}
	for _, inline := range v.plan.Inlines {
		if !addsRemoved {
			break
		}
		part := openapi3.NewSchema()
		if err := s.fill(part, view{inline.Plan.Type, inline.Plan, v.usage}.replaced()); err != nil {
			return err
		}
		for name, property := range part.Properties {
			s.log.DerivedUses[property] = true
			schema.WithPropertyRef(name, property)
		}
		schema.Required = append(schema.Required, part.Required...)
	}
	return nil
}

func oldDependencies(today map[string][]string, plan *history.Plan) (old map[string][]string) {
	oldNames := func(names ...string) (known []string) {
		for _, name := range names {
			if m := plan.MemberOf(name); m == nil || !m.IsLacking {
				known = append(known, cmp.Or(nameIn(m), name))
			}
		}
		return known
	}
	for name, needed := range today {
		if own, others := oldNames(name), oldNames(needed...); own != nil && others != nil {
			old = merged(old, map[string][]string{own[0]: others})
		}
	}
	return old
}

// todays returns a schema as it was before it was taken back, and remembers that.
func (s *schemas) todays(schema *openapi3.Schema) *openapi3.Schema {
	if s.before[schema] == nil {
		s.before[schema] = new(*schema)
	}
	return s.before[schema]
}

// isDefaultedIn reports a field that a request need not have. A base's schema serves both ways.
func isDefaultedIn(u usage, m *history.Member) bool { return m.Default != nil && u != inResponse }

// oldProperty returns a member's schema, given today's. That is nil for a removed field.
func (s *schemas) oldProperty(today *openapi3.SchemaRef, m *history.Member, u usage) (ref *openapi3.SchemaRef, err error) {
	switch ref = today; {
	case today != nil && !m.IsConverted():
	case today != nil && m.KeepsType() && leafOf(today).Enum != nil:
		ref = inlined(today)
		leaf := leafOf(ref)
		leaf.Enum, leaf.Example, leaf.Default, leaf.Extensions = oldValues(leaf.Enum, m.Field().Go.Type, m.OldJSON), nil, nil, nil
		ref.Value.Example, s.log.DerivedUses[ref] = nil, true
	default:
		if ref, err = s.of(view{m.Type, m.Plan, u}, true); err != nil {
			return nil, err
		}
		ref = s.withOldValues(ref, today, m)
		s.log.DerivedUses[ref] = true
	}
	if m.Default != nil && u == inResponse { // it may have lost its omitempty when it became required
		s.log.Unenforced[ref] = true
	}
	if m.Default == nil || u != inRequest {
		return ref, nil
	}
	var value any
	_ = json.Unmarshal(m.OldDefault(), &value) // with none, the schema gets none
	ref = new(*ref)
	if s.isComponent(ref) {
		ref = wrap(s.refer(ref))
	}
	ref.Value = new(*ref.Value)
	if ref.Value.VisitJSON(value) == nil {
		ref.Value.Default = value
	}
	s.log.DerivedUses[ref] = true
	return ref, nil
}

// refer has a copy of a reference named along with its component.
func (s *schemas) refer(ref *openapi3.SchemaRef) *openapi3.SchemaRef {
	for _, c := range s.components {
		if c.schema == ref.Value {
			c.refs = append(c.refs, ref)
		}
	}
	return ref
}

// addMember adds one that today's struct has lost, or has elsewhere. whole is today's schema of that.
func (s *schemas) addMember(object, whole *openapi3.Schema, m *history.Member, v view) error {
	today, isRequired, err := s.originOf(whole, m, v)
	if m.Origin != nil && today == nil || err != nil { // it is not documented
		return err
	}
	var ref *openapi3.SchemaRef
	if m.IsGroup() {
		ref, err = s.group(whole, today, m, v)
	} else {
		ref, err = s.oldProperty(today, m, v.usage)
	}
	if err != nil {
		return err
	}
	if m.Origin == nil && m.IsGroup() {
		isRequired = v.usage == inResponse || len(ref.Value.Required) > 0
	} else if m.Origin == nil { // every response has a removed field, and no request needs one
		isRequired = v.usage == inResponse && !m.MayBeLeftOut()
	}
	object.WithPropertyRef(m.Name, ref)
	if isRequired && !isDefaultedIn(v.usage, m) {
		object.Required = append(object.Required, m.Name)
	}
	return nil
}

func (s *schemas) group(whole *openapi3.Schema, today *openapi3.SchemaRef, m *history.Member, v view) (*openapi3.SchemaRef, error) {
	object := openapi3.NewObjectSchema()
	ref := object.NewRef()
	s.log.DerivedUses[ref] = today == nil
	if today != nil {
		object.Nullable, object.Description = today.Value.Nullable, today.Value.Description
	}
	for _, inner := range m.Plan.Members {
		if inner.IsLacking {
			continue
		}
		if err := s.addMember(object, whole, inner, v); err != nil {
			return nil, err
		}
	}
	return ref, nil
}

// originOf returns today's schema of a member that has another place, or nil.
func (s *schemas) originOf(whole *openapi3.Schema, m *history.Member, v view) (ref *openapi3.SchemaRef, isRequired bool, err error) {
	origin := m.Origin
	switch {
	case origin == nil:
		return nil, false, nil
	case s.inherited != nil:
		ref = whole.NewRef()
		for _, name := range origin.Path {
			ref, isRequired = s.property(ref.Value, name)
			if ref == nil {
				break
			}
		}
		return ref, isRequired, nil
	case origin.IsHidden(v.goType):
		return nil, false, nil
	}
	field := view{origin.Go.Type, m.Plan, v.usage}
	collector := s
	if m.IsConverted() || m.IsGroup() {
		field.plan, collector = nil, newSchemas(nil, s.log)
	}
	return collector.ofField(origin.Field, field, v.usage != inResponse && usesValidator(bodyFields(origin.Parent)))
}

// property finds one of today's in a base's schema, or in those that it is put together from.
func (s *schemas) property(schema *openapi3.Schema, name string) (ref *openapi3.SchemaRef, isRequired bool) {
	schema = cmp.Or(s.before[schema], schema)
	ref, isRequired = schema.Properties[name], slices.Contains(schema.Required, name)
	for _, part := range schema.AllOf {
		inner, isInnerRequired := s.property(part.Value, name)
		ref, isRequired = cmp.Or(ref, inner), isRequired || isInnerRequired
	}
	return ref, isRequired
}
