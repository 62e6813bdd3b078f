package openapi

// Finding the components of a base document that describe a changed type.

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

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
