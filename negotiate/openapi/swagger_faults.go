package openapi

// Finding where a Swagger 2.0 document is at fault. kin-openapi's conversion does not say, so each
// part is converted alone.

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// locateFault returns the first fault of a part, with its place, or else nil.
func locateFault(root object) error {
	check := func(where, section, name string, part any) error {
		alone := object{"swagger": "2.0", section: object{name: standalone(part, root)}}
		if _, err := convertSwagger(alone, func(string) {}); err != nil {
			return fmt.Errorf("%s: %w", where, err)
		}
		return nil
	}
	for _, section := range []string{"definitions", "parameters", "responses", "securityDefinitions"} {
		parts, _ := root[section].(object)
		for _, name := range slices.Sorted(maps.Keys(parts)) {
			if err := check(section+": "+name, section, name, parts[name]); err != nil {
				return err
			}
		}
	}
	paths, _ := root["paths"].(object)
	for _, path := range slices.Sorted(maps.Keys(paths)) {
		item, _ := paths[path].(object)
		fault := check(path, "paths", path, paths[path])
		if fault == nil {
			continue
		}
		shared := object{"parameters": item["parameters"]}
		narrower := check(path, "paths", path, shared)
		for _, method := range slices.Sorted(maps.Keys(item)) {
			narrower = cmp.Or(narrower, check(strings.ToUpper(method)+" "+path, "paths", path, merged(shared, object{method: item[method]})))
		}
		return cmp.Or(narrower, fault)
	}
	return nil
}

// standalone returns a part that needs no other. A reference that leads to nothing stays, as it is a fault.
func standalone(node any, root object) any {
	pointer, isLocal := strings.CutPrefix(refOf(node), "#")
	target := valueAt(root, pointer)
	switch {
	case !isLocal || target == nil:
		alone, _ := mapChildren(node, func(_ string, child any) (any, error) { return standalone(child, root), nil })
		return alone
	case strings.HasPrefix(pointer, "/parameters/"): // it may be at odds with the others, by where it is
		parameter, _ := target.(object)
		return object{"name": parameter["name"], "in": parameter["in"]}
	default:
		return object{}
	}
}
