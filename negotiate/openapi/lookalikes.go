package openapi

// Schemas of no known type that a change may have missed. One that has all the fields of a changed
// struct may be that struct under another name, or embed it, or be unrelated. Only the app can tell.

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/negotiate"
)

// doubts returns a warning for each such schema, by how likely the change is to belong there. It
// fails if that is all but sure: the change would otherwise apply to nothing in the documents.
func (found componentTypes) doubts(components openapi3.Schemas, table negotiate.Table) (likely, unlikely []string, err error) {
	annotated := reachedFrom(annotatedTypes(table))
	inBase := slices.Collect(maps.Values(found))
	// Only swag copies an embedded struct's fields.
	isSwags := slices.ContainsFunc(slices.Collect(maps.Keys(components)), func(name string) bool { return strings.Contains(name, ".") })
	checked := map[reflect.Type]bool{}
	for _, t := range changedTypes(table) {
		if t == nil || t.Kind() != reflect.Struct || jsonfields.EncodesItself(t) || checked[t] {
			continue
		}
		checked[t] = true
		hasSchema := slices.Contains(inBase, t)
		isDescribed := hasSchema || slices.Contains(annotated, t)
		for _, name := range found.lookalikes(components, t) {
			problem := fmt.Sprintf("the schema %q has all the fields of %s, which has changes, and its Go type is not known; name that in Config.Components, as in {%[1]q: reflect.TypeFor[T]()}, or with nil if it is unrelated", name, t)
			hasJustThose := len(propertiesOf(components[name].Value)) == len(bodyFields(t))
			switch warning := "Config.Base: " + problem + "."; {
			case !isDescribed && (hasJustThose || isSwags):
				return nil, nil, errors.New(problem)
			case !hasSchema && hasJustThose:
				likely = append(likely, warning)
			default:
				unlikely = append(unlikely, warning)
			}
		}
	}
	return likely, unlikely, nil
}

func (found componentTypes) lookalikes(components openapi3.Schemas, t reflect.Type) (names []string) {
	fields := len(bodyFields(t))
	word, _, _ := strings.Cut(t.Name(), "[")
	for _, name := range slices.Sorted(maps.Keys(components)) {
		schema := components[name].Value
		inherits := slices.ContainsFunc(schema.AllOf, func(part *openapi3.SchemaRef) bool { return found[strings.TrimPrefix(part.Ref, schemaPrefix)] == t })
		generic, _, isGeneric := strings.Cut(name, "."+word+"-")
		isNamesake := strings.HasSuffix(name, "."+word) || isGeneric && !strings.Contains(generic, ".") // and so of another package, or with other arguments
		if found[name] == nil && !isNamesake && components[name].Ref == "" && !inherits && fields > 0 && overlap(t, schema) == fields {
			names = append(names, name)
		}
	}
	return names
}
