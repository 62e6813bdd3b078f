package openapi

// Telling which Go type a component of a base describes.

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/provenance"
	"github.com/apiver/apiver/negotiate"
)

// componentTypes has the Go type of each component whose type is known, by its name.
type componentTypes map[string]reflect.Type

// findTypes goes by what the app has named, then by the names of the types that changes and
// annotations reach, and then by the fields of those that it has found.
func findTypes(components openapi3.Schemas, table negotiate.Table, named map[string]reflect.Type) (componentTypes, error) {
	found, names := componentTypes{}, slices.Sorted(maps.Keys(components))
	roots := slices.Concat(changedTypes(table), annotatedTypes(table))
	for _, name := range slices.Sorted(maps.Keys(named)) {
		if components[name] == nil {
			return nil, fmt.Errorf("Config.Components has %q; give a type for one of the base's schemas: %s", name, strings.Join(names, ", "))
		}
		found[name] = jsonfields.Deref(cmp.Or(named[name], reflect.TypeFor[any]())) // nil says that no change reaches it
		roots = append(roots, found[name])
	}
	best := map[string]int{}
	for _, t := range reachedFrom(roots) {
		matches, rank := componentsOf(t, names)
		for _, name := range matches {
			_, isNamed := named[name]
			if score := rank + overlap(t, components[name].Value); !isNamed && score > best[name] {
				found[name], best[name] = t, score
			}
		}
	}
	for pending := slices.Sorted(maps.Keys(found)); len(pending) > 0; pending = pending[1:] {
		pending = append(pending, found.followFields(components[pending[0]].Value, found[pending[0]])...)
	}
	return found, nil
}

func changedTypes(table negotiate.Table) (types []reflect.Type) {
	if h := provenance.Find[*history.History](table); h != nil {
		for _, release := range h.Releases {
			for _, step := range release.Steps {
				types = append(types, step.Type)
			}
		}
	}
	return types
}

func annotatedTypes(table negotiate.Table) (types []reflect.Type) {
	for _, route := range table.Routes {
		for _, annotation := range route.Annotations {
			op, _ := operationIn(annotation)
			types = append(types, op.Request.Type)
			for _, status := range slices.Sorted(maps.Keys(op.Responses)) {
				types = append(types, op.Responses[status].Type)
			}
		}
	}
	return types
}

func reachedFrom(roots []reflect.Type) (types []reflect.Type) {
	for _, t := range roots {
		types = appendReached(types, t)
	}
	return types
}

func appendReached(types []reflect.Type, t reflect.Type) []reflect.Type {
	if t == nil || slices.Contains(types, t) {
		return types
	}
	types = append(types, t)
	switch kind := t.Kind(); {
	case jsonfields.EncodesItself(t):
	case kind == reflect.Struct:
		for field := range t.Fields() {
			if jsonfields.IsWritten(field) {
				types = appendReached(types, field.Type)
			}
		}
	case kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Array || kind == reflect.Map:
		types = appendReached(types, t.Elem())
	}
	return types
}

var (
	notSwagName   = regexp.MustCompile(`[./\\]`)
	importFolders = regexp.MustCompile(`(?:[\w.~-]+/)+`)
	closing       = regexp.MustCompile(`\]+(,|$)`)
)

// componentsOf finds the names that fit a type best: as swag writes it with the whole import
// path, or else "Person", "model.Person" and "model.Page-model_Person". rank is higher for the first.
func componentsOf(t reflect.Type, names []string) (matches []string, rank int) {
	const byPath = 1000
	if t.PkgPath() == "" {
		return nil, 0
	}
	pkg, _, _ := strings.Cut(t.String(), ".") // its name, which need not be its folder's
	wholePath, own := notSwagName.ReplaceAllString(t.PkgPath(), "_"), swagNames(t.Name())
	isByPath := func(name string) bool {
		path, rest, ok := strings.Cut(name, ".")
		hasNoPath := t.PkgPath() == "main" || strings.HasSuffix(t.PkgPath(), "_test") // to reflection
		return ok && path != pkg && own.MatchString(rest) && (strings.HasSuffix("_"+wholePath, "_"+path) || hasNoPath && strings.HasSuffix(path, "_"+pkg))
	}
	matches = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !isByPath(name) })
	if len(matches) > 0 {
		return matches, byPath
	}
	candidates := candidateNames(t)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !own.MatchString(strings.TrimPrefix(name, pkg+".")) && !slices.Contains(candidates, name)
	}), 1
}

// swagNames matches Page[example.com/shop.Pet] as Page-shop_Pet, where each package may also have
// the folders of its import path.
func swagNames(name string) *regexp.Regexp {
	const folders = "\x00"
	marks := strings.NewReplacer("map[", "map_", "[]", "array_", "[", "-", ",", "-", "]", "_", "*", "", "interface {}", "any", ".", "_")
	var optional []string
	name = importFolders.ReplaceAllStringFunc(name, func(path string) string {
		optional = append(optional, "(?:"+regexp.QuoteMeta(notSwagName.ReplaceAllString(path, "_"))+")?")
		return folders
	})
	pattern := regexp.QuoteMeta(marks.Replace(closing.ReplaceAllString(name, "$1")))
	for _, path := range optional {
		pattern = strings.Replace(pattern, folders, path, 1)
	}
	return regexp.MustCompile("^" + pattern + "$")
}

// propertiesOf returns a schema's, with those that it has through allOf.
func propertiesOf(schema *openapi3.Schema) openapi3.Schemas {
	all := openapi3.Schemas{}
	seen := map[*openapi3.Schema]bool{schema: true}
	for pending := []*openapi3.Schema{schema}; len(pending) > 0; pending = pending[1:] {
		all = merged(pending[0].Properties, all)
		for _, part := range pending[0].AllOf {
			if part.Value != nil && !seen[part.Value] {
				seen[part.Value], pending = true, append(pending, part.Value)
			}
		}
	}
	return all
}

// overlap counts the fields of a type that a schema has.
func overlap(t reflect.Type, schema *openapi3.Schema) (count int) {
	if t.Kind() != reflect.Struct {
		return 0
	}
	properties := propertiesOf(schema)
	for _, f := range bodyFields(t) {
		if properties[f.Name] != nil {
			count++
		}
	}
	return count
}

// followFields names the components that a struct's fields refer to, and returns the new ones.
func (found componentTypes) followFields(schema *openapi3.Schema, t reflect.Type) (added []string) {
	if t.Kind() != reflect.Struct || jsonfields.EncodesItself(t) {
		return nil
	}
	properties := propertiesOf(schema)
	for _, f := range jsonfields.Of(t) {
		ref, inner := properties[f.Name], jsonfields.Deref(f.Go.Type)
		for ref != nil && ref.Ref == "" {
			isContainer := inner.Kind() == reflect.Slice || inner.Kind() == reflect.Array || inner.Kind() == reflect.Map
			switch {
			case len(ref.Value.AllOf) == 1:
				ref = ref.Value.AllOf[0]
			case isContainer && ref.Value.Items != nil:
				ref, inner = ref.Value.Items, jsonfields.Deref(inner.Elem())
			case isContainer:
				ref, inner = ref.Value.AdditionalProperties.Schema, jsonfields.Deref(inner.Elem())
			default:
				ref = nil
			}
		}
		if ref == nil || inner.Kind() != reflect.Struct || overlap(inner, ref.Value) == 0 {
			continue
		}
		if name, ok := strings.CutPrefix(ref.Ref, schemaPrefix); ok && found[name] == nil && !strings.Contains(name, "/") {
			found[name], added = inner, append(added, name)
		}
	}
	return added
}
