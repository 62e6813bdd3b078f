package openapi

// Schemas of no known type that a change may have missed. One that has all the fields of a changed
// struct may be that struct under another name, or embed it, or be unrelated. Only the app can tell.

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/negotiate"
)

// doubts returns a warning for each such schema, by how likely the change is to belong there.
func (found componentTypes) doubts(components openapi3.Schemas, table negotiate.Table) (likely, unlikely []string) {
	annotated := reachedFrom(annotatedTypes(table))
	inBase := slices.Collect(maps.Values(found))
	checked := map[reflect.Type]bool{}
	for _, t := range changedTypes(table) {
		if t == nil || t.Kind() != reflect.Struct || jsonfields.EncodesItself(t) || checked[t] {
			continue
		}
		checked[t] = true
		// Such a struct has a use of its own, which the base need know nothing of.
		isOnlyAnnotated := slices.Contains(annotated, t) && !slices.Contains(inBase, t)
		for _, name := range found.lookalikes(components, t) {
			warning := fmt.Sprintf("Config.Base: the schema %q has all the fields of %s, which has changes, and its Go type is not known; name that in Config.Components, as in {%[1]q: reflect.TypeFor[T]()}, or with nil if it is unrelated.", name, t)
			hasMoreFields := len(propertiesOf(components[name].Value)) > len(bodyFields(t))
			if isOnlyAnnotated && hasMoreFields {
				unlikely = append(unlikely, warning)
			} else {
				likely = append(likely, warning)
			}
		}
	}
	return likely, unlikely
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
