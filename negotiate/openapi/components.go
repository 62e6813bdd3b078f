package openapi

// Taking the components of a base document back to a version.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
)

// takeBackNamed applies each type's changes to its components. It returns the schemas that it changed.
func (s *schemas) takeBackNamed(components openapi3.Schemas, types componentTypes) (changed []*openapi3.Schema, err error) {
	adopted := s.adopted
	s.inherited, s.adopted = merged(components, nil), map[reflect.Type]*openapi3.SchemaRef{}
	defer func() { s.inherited, s.adopted = nil, adopted }()
	names := slices.Sorted(maps.Keys(types))
	for _, name := range slices.Backward(names) {
		s.adopted[types[name]] = openapi3.NewSchemaRef(schemaPrefix+name, components[name].Value)
		s.log.Types[components[name].Value] = types[name]
	}
	// The types with steps come first, as those that embed them may have them through allOf.
	rank := func(name string) uint { return uint(slices.Index(s.era.Types(), types[name])) } // -1 comes last
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
	for _, name := range names {
		t, schema := types[name], components[name].Value
		plan, err := s.era.Plan(t)
		if err != nil {
			return nil, err
		}
		if slices.Contains(changed, schema) {
			continue
		}
		s.ownParts(schema, plan)
		if plan == nil || plan.Step == nil && !plan.HasChangedMembers() {
			continue
		}
		if err := s.takeBackComponent(schema, view{t, plan, inRequest}); err != nil {
			return nil, err
		}
		s.log.Derived[schema], changed = plan.Step != nil, append(changed, schema)
	}
	return changed, nil
}

// checkInheritance refuses a schema that is put together from itself, as no change could be followed through it.
func checkInheritance(components openapi3.Schemas) error {
	for _, name := range slices.Sorted(maps.Keys(components)) {
		own, seen := components[name].Value, map[*openapi3.Schema]bool{}
		for pending := slices.Clone(own.AllOf); len(pending) > 0; pending = pending[1:] {
			part := pending[0].Value
			if part == own {
				return fmt.Errorf("the schema %q has itself in its allOf; take that out", name)
			}
			if !seen[part] {
				seen[part], pending = true, append(pending, part.AllOf...)
			}
		}
	}
	return nil
}

// takeBackOthers follows the changes into the schemas of no known type that name a changed one's
// fields: beside it in an allOf, or in a discriminator.
func (s *schemas) takeBackOthers(doc *openapi3.T) (err error) {
	walker{schema: func(schema *openapi3.Schema) {
		if s.log.Types[schema] == nil && s.before[schema] == nil {
			for _, v := range s.inheritedViews(schema) {
				err = cmp.Or(err, s.takeBackParts(schema, v), s.takeBack(schema, v, false))
			}
		}
		if schema.Discriminator != nil && !s.takeBackDiscriminator(schema) {
			err = fmt.Errorf("the version lacks the discriminator %q, or the subtypes have it under different names; declare one change for all of them, or describe that version's route with an annotation", schema.Discriminator.PropertyName)
		}
	}}.document(doc)
	return err
}

// inheritedViews lists the changed types that a schema is put together from.
func (s *schemas) inheritedViews(schema *openapi3.Schema) (views []view) {
	for _, part := range schema.AllOf {
		t := s.log.Types[part.Value]
		if plan, _ := s.era.Plan(t); t == nil {
			views = append(views, s.inheritedViews(part.Value)...)
		} else if plan.HasChangedMembers() {
			views = append(views, view{t, plan, inRequest})
		}
	}
	return views
}

// ownParts gives a schema a copy of each part of its allOf whose fields change otherwise for it.
// plan may be nil.
func (s *schemas) ownParts(schema *openapi3.Schema, plan *history.Plan) {
	if plan != nil && plan.Step != nil {
		return
	}
	for i, part := range schema.AllOf {
		if part.Ref != "" && !s.changesAlike(part.Value, plan) {
			own := *s.todays(part.Value)
			own.AllOf, own.Discriminator = slices.Clone(own.AllOf), nil
			s.todays(schema)
			schema.AllOf = slices.Clone(schema.AllOf)
			schema.AllOf[i] = own.NewRef()
		}
		if schema.AllOf[i].Ref == "" {
			s.ownParts(schema.AllOf[i].Value, plan)
		}
	}
}

func (s *schemas) changesAlike(part *openapi3.Schema, plan *history.Plan) bool {
	theirs, _ := s.era.Plan(s.log.Types[part])
	describe := func(m *history.Member, today string) string {
		if m == nil || !m.IsLacking && !m.IsConverted() {
			return cmp.Or(nameIn(m), today)
		}
		return fmt.Sprint(m.Name, m.IsLacking, m.Type)
	}
	for name := range s.todays(part).Properties {
		if describe(plan.MemberOf(name), name) != describe(theirs.MemberOf(name), name) {
			return false
		}
	}
	return !slices.ContainsFunc(s.todays(part).AllOf, func(inner *openapi3.SchemaRef) bool {
		if inner.Ref == "" {
			s.log.Types[inner.Value] = s.log.Types[part]
		}
		return !s.changesAlike(inner.Value, plan)
	})
}

func nameIn(m *history.Member) string {
	if m == nil {
		return ""
	}
	return m.Name
}

func (s *schemas) takeBackComponent(schema *openapi3.Schema, v view) error {
	if v.plan.Step != nil {
		old, err := s.of(view{v.goType, v.plan, inResponse}, true)
		if err == nil && s.isComponent(old) {
			old = wrap(old)
		}
		if err == nil {
			s.todays(schema)
			*schema = *old.Value
		}
		return err
	}
	if err := s.takeBackParts(schema, v); err != nil {
		return err
	}
	// A struct with no steps has its removed fields from one that it embeds, perhaps through allOf.
	isInherited := !slices.Contains(s.era.Types(), v.goType) && slices.ContainsFunc(schema.AllOf, func(part *openapi3.SchemaRef) bool {
		return part.Ref != "" && slices.Contains(s.era.Types(), s.log.Types[part.Value])
	})
	return s.takeBack(schema, v, !isInherited)
}

func (s *schemas) takeBackParts(schema *openapi3.Schema, v view) error {
	// A choice that only says what is required speaks of the same object.
	choices := slices.DeleteFunc(slices.Concat(schema.AnyOf, schema.OneOf), func(part *openapi3.SchemaRef) bool { return part.Value.Properties != nil })
	for _, part := range slices.Concat(schema.AllOf, choices) {
		if part.Ref != "" {
			continue
		}
		if err := cmp.Or(s.takeBackParts(part.Value, v), s.takeBack(part.Value, v, false)); err != nil {
			return err
		}
	}
	return nil
}

// takeBackDiscriminator follows the field by which subtypes are told apart, and reports whether it could.
func (s *schemas) takeBackDiscriminator(schema *openapi3.Schema) bool {
	today := schema.Discriminator
	var names []string
	var changed *history.Member
	subjects := slices.Concat(schema.OneOf, schema.AnyOf)
	if len(subjects) == 0 {
		subjects = openapi3.SchemaRefs{schema.NewRef()}
	}
	for _, subject := range subjects {
		m := cmp.Or(s.memberIn(subject.Value, today.PropertyName), s.memberIn(schema, today.PropertyName))
		if m != nil && m.IsLacking {
			return false
		}
		names, changed = appendNew(names, []string{cmp.Or(nameIn(m), today.PropertyName)}), cmp.Or(changed, m)
	}
	old := *today
	old.PropertyName, schema.Discriminator = names[0], &old
	if changed != nil && changed.IsConverted() {
		old.Mapping = maps.Clone(today.Mapping)
		clear(old.Mapping)
		for _, key := range slices.Sorted(maps.Keys(today.Mapping)) {
			values := oldValues([]any{key}, changed.Field().Go.Type, changed.OldJSON)
			if text, _ := json.Marshal(append(values, key)[0]); old.Mapping[strings.Trim(string(text), `"`)].Ref == "" || string(text) == `"`+key+`"` {
				old.Mapping[strings.Trim(string(text), `"`)] = today.Mapping[key]
			}
		}
	}
	return len(names) == 1
}

// memberIn finds today's field in the type of a schema, or in that of one which it is put together from.
func (s *schemas) memberIn(schema *openapi3.Schema, name string) *history.Member {
	plan, _ := s.era.Plan(s.log.Types[schema])
	m := plan.MemberOf(name)
	for _, part := range schema.AllOf {
		if m == nil {
			m = s.memberIn(part.Value, name)
		}
	}
	return m
}

func (s *schemas) isComponent(ref *openapi3.SchemaRef) bool {
	return strings.HasPrefix(ref.Ref, schemaPrefix) || slices.ContainsFunc(s.components, func(c *component) bool { return c.schema == ref.Value })
}

// adopt lets annotations use the components that the base's own operations do, if those have the
// fields of their types.
func (s *schemas) adopt(components openapi3.Schemas, types componentTypes, isInUse map[string]bool) {
	s.adopted = map[reflect.Type]*openapi3.SchemaRef{}
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(types))) {
		t, today := types[name], s.todays(components[name].Value)
		if isInUse[schemaPrefix+name] && (t.Kind() != reflect.Struct || jsonfields.EncodesItself(t) || s.hasFieldsOf(today, t)) {
			s.adopted[t] = openapi3.NewSchemaRef(schemaPrefix+name, components[name].Value)
		}
	}
}

func (s *schemas) hasFieldsOf(today *openapi3.Schema, t reflect.Type) bool {
	return !slices.ContainsFunc(bodyFields(t), func(f jsonfields.Field) bool {
		ref, _ := s.property(today, f.Name)
		return ref == nil
	})
}

// inheritedFor returns the base's component for a type, or nil.
func (s *schemas) inheritedFor(v view) *openapi3.SchemaRef {
	era := s.era
	if s.inherited == nil { // so it is for an annotation
		era, v = s.sharedEra, s.shared(v)
		if v.usage != inResponse && differsInRequests(view{goType: v.goType, usage: v.usage}, map[view]bool{}) { // its validate tags say more
			return nil
		}
	}
	// Inside its own envelope, a type has another plan than its component.
	if plan, _ := era.Plan(v.goType); s.adopted[v.goType] == nil || plan != v.plan || v.usage == inPatch {
		return nil
	}
	return new(*s.adopted[v.goType])
}
