package openapi

// Taking today's schema of a struct back to a version.

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

// takeBack gives an object's schema the version's own properties. addsRemoved is false for
// all but one part of an object that is put together with allOf.
func (s *schemas) takeBack(schema *openapi3.Schema, v view, addsRemoved bool) error {
	if !v.plan.HasChangedMembers() {
		return nil
	}
	today, required := schema.Properties, schema.Required
	schema.Properties, schema.Required, schema.Example = maps.Clone(today), nil, nil
	maps.DeleteFunc(schema.Properties, func(name string, _ *openapi3.SchemaRef) bool { return v.plan.MemberOf(name) != nil })
	for _, name := range required {
		if m := v.plan.MemberOf(name); m == nil {
			schema.Required = append(schema.Required, name)
		} else if !m.IsLacking {
			schema.Required = append(schema.Required, m.Name)
		}
	}

	for _, m := range v.plan.Members {
		if m.IsLacking || m.Today == nil && !addsRemoved || m.Today != nil && today[m.Today.Name] == nil {
			continue
		}
		if m.Today != nil && !m.IsConverted() {
			schema.WithPropertyRef(m.Name, today[m.Today.Name])
			continue
		}
		ref, err := s.of(view{m.Type, m.Plan, v.usage}, true)
		if err != nil {
			return fmt.Errorf("field %s of %s: %w", m.Name, v.goType, err)
		}
		s.log.DerivedUses[ref] = true
		// Every response has a removed field, and no request needs one.
		if schema.WithPropertyRef(m.Name, ref); m.Today == nil && v.usage == inResponse {
			schema.Required = append(schema.Required, m.Name)
		}
	}
	for _, inline := range v.plan.Inlines {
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

// takeBackNamed applies each type's changes to the components of a base document that are
// named after it. It returns the schemas that it changed.
func (s *schemas) takeBackNamed(components openapi3.Schemas) (changed []*openapi3.Schema, err error) {
	s.inherited = components
	defer func() { s.inherited = nil }()
	for _, t := range s.era.Types() {
		plan, err := s.era.Plan(t)
		if err != nil {
			return nil, err
		}
		for _, name := range componentsOf(t, slices.Sorted(maps.Keys(components))) {
			schema := components[name].Value
			if err := s.takeBackComponent(schema, view{t, plan, inRequest}); err != nil {
				return nil, err
			}
			s.log.Types[schema], s.log.Derived[schema] = t, plan.Step != nil
			changed = append(changed, schema)
		}
	}
	return changed, nil
}

func (s *schemas) takeBackComponent(schema *openapi3.Schema, v view) error {
	if v.plan.Step != nil {
		old, err := s.of(view{v.goType, v.plan, inResponse}, true)
		if err == nil && s.isComponent(old) {
			old = wrap(old)
		}
		if err == nil {
			*schema = *old.Value
		}
		return err
	}
	for _, part := range schema.AllOf {
		if part.Ref == "" {
			if err := s.takeBack(part.Value, v, false); err != nil {
				return err
			}
		}
	}
	return s.takeBack(schema, v, true)
}

func (s *schemas) isComponent(ref *openapi3.SchemaRef) bool {
	return strings.HasPrefix(ref.Ref, schemaPrefix) || slices.ContainsFunc(s.components, func(c *component) bool { return c.schema == ref.Value })
}

// inheritedFor keeps a changed component of a base document among the others there.
func (s *schemas) inheritedFor(v view) *openapi3.SchemaRef {
	if s.inherited == nil {
		return nil
	}
	names := componentsOf(v.goType, slices.Sorted(maps.Keys(s.inherited)))
	// Inside its own envelope, a type has another plan than its component.
	if plan, _ := s.era.Plan(v.goType); len(names) == 0 || plan != v.plan {
		return nil
	}
	return openapi3.NewSchemaRef(schemaPrefix+names[0], s.inherited[names[0]].Value)
}

// componentsOf finds "Person", or as swag writes it "model.Person" and
// "example_com_app_model.Person".
func componentsOf(t reflect.Type, names []string) []string {
	if t.Name() == "" {
		return nil
	}
	qualified := t.String() // with the package's name, which need not be its folder's
	return slices.DeleteFunc(names, func(name string) bool {
		return name != t.Name() && name != qualified && !strings.HasSuffix(name, "_"+qualified) && !slices.Contains(candidateNames(t), name)
	})
}
