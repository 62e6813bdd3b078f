package openapi

// Bodies that have changed on one route alone. Their schemas are that route's own.

import (
	"maps"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/wire"
	"github.com/apiver/apiver/negotiate"
)

// enterRoute has schemas made for a route's changes, and returns those outside its bodies.
func (b *builder) enterRoute(method, path string) *wire.Changes {
	if b.history == nil {
		return nil
	}
	timeline := b.history.On(history.Route{Method: method, Path: path[len(b.base):]}.Key())
	b.schemas.era = timeline.Era(b.index)
	return timeline.Wire(b.index)
}

// shared returns the view that all routes have, unless the route's own changes reach it.
func (s *schemas) shared(v view) view {
	if s.era == s.sharedEra || v.plan == nil || v.plan.IsForRoute() {
		return v
	}
	// Inside its own envelope, a type has another plan than elsewhere.
	if plan, _ := s.sharedEra.Plan(v.goType); plan == nil || (plan.Step == nil) == (v.plan.Step == nil) {
		v.plan = plan
	}
	return v
}

// confinedOperation is baseOperation from a copy of the base that has the route's changes. The
// components that those reach are added under names of their own.
func (b *builder) confinedOperation(method string, route negotiate.Route, template pathTemplate) (*openapi3.Operation, error) {
	own, err := b.copyBase()
	if err != nil {
		return nil, err
	}
	components := own.doc.Components.Schemas
	b.start.changed = append(b.start.changed, own.changed...)
	isConfined := func(schema *openapi3.Schema) bool {
		plan, _ := b.schemas.era.Plan(b.schemas.log.Types[schema])
		return plan.IsForRoute()
	}
	names := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(components)) {
		eachSchema(components[name], map[*openapi3.Schema]bool{}, func(ref *openapi3.SchemaRef) {
			if isConfined(ref.Value) {
				names[schemaPrefix+name] = name + "_" + template.operationID(method)
			}
		})
	}
	op, seen := b.baseOperation(own, method, route, template), map[*openapi3.Schema]bool{}
	rename := func(content openapi3.Content) {
		for _, described := range content {
			eachSchema(described.Schema, seen, func(ref *openapi3.SchemaRef) {
				if name := names[ref.Ref]; name != "" {
					b.doc.Components.Schemas[name], ref.Ref = ref.Value.NewRef(), schemaPrefix+name
				}
			})
		}
	}
	if op.RequestBody != nil {
		rename(op.RequestBody.Value.Content)
	}
	for _, res := range op.Responses.Map() {
		rename(res.Value.Content)
	}
	return op, nil
}
