package openapi

// Making one Swagger 2.0 document of several files. kin-openapi converts only the main one, and
// would read the others as OpenAPI 3.

import (
	"fmt"
	"maps"
	"slices"
)

const definitionsPointer = "/definitions/"

// A role is what a node is in a Swagger 2.0 document. A list's elements have that of the list.
type role int

const (
	asObject role = iota
	asNamedObjects
	asPaths
	asPathItem
	asResponses
	asSchema
	asNamedSchemas
	asLiteral
	asExtension
)

func (r role) ofChild(key string) role {
	switch {
	case r == asNamedObjects:
		return asObject
	case r == asNamedSchemas:
		return asSchema
	case key == "":
		return r
	case isExtension(key):
		return asExtension
	case r == asPaths:
		return asPathItem
	case r == asResponses:
		return asObject
	case isLiteral(key):
		return asLiteral
	}
	return map[string]role{
		"paths": asPaths, "responses": asResponses, "properties": asNamedSchemas, "examples": asLiteral,
		"schema": asSchema, "items": asSchema, "allOf": asSchema, "additionalProperties": asSchema,
		"parameters": asNamedObjects, "headers": asNamedObjects, "securityDefinitions": asNamedObjects,
	}[key]
}

// A bundler makes a definition of each schema from another file, so that changes find it by its
// name. All else it writes out where it is referred to.
type bundler struct {
	files   *baseFiles
	names   map[place]string
	taken   map[string]bool
	pending []definition
}

type definition struct {
	name, file string
	schema     any
}

func bundleSwagger(root object, files *baseFiles) (object, error) {
	b := &bundler{files: files, names: map[place]string{}, taken: map[string]bool{}}
	if err := b.declare(root["definitions"], place{files.main, "/definitions"}); err != nil {
		return nil, fmt.Errorf("definitions: %w", err)
	}
	root = maps.Clone(root)
	delete(root, "definitions")
	tree, err := b.children(root, asObject, files.main, nil)
	if err != nil {
		return nil, err
	}
	definitions := object{}
	for ; len(b.pending) > 0; b.pending = b.pending[1:] {
		next := b.pending[0]
		if definitions[next.name], err = b.bundle(next.schema, asSchema, next.file, nil); err != nil {
			return nil, fmt.Errorf("definitions: %s: %w", next.name, err)
		}
	}
	whole, _ := tree.(object)
	whole["definitions"] = definitions
	return whole, nil
}

// declare takes the document's own definitions first, as their names are settled.
func (b *bundler) declare(node any, at place) (err error) {
	if ref := refOf(node); ref != "" {
		if at, err = b.files.locate(ref, at.file); err != nil {
			return err
		}
		if node, err = b.files.valueAt(at); err != nil {
			return err
		}
	}
	definitions, isObject := node.(object)
	if !isObject && node != nil {
		return fmt.Errorf("%s must have schemas by their names", at)
	}
	for name := range definitions {
		b.names[place{at.file, at.pointer + "/" + name}], b.taken[name] = name, true
	}
	for _, name := range slices.Sorted(maps.Keys(definitions)) {
		if err := b.declareOne(definition{name, at.file, definitions[name]}); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// declareOne gives a definition's name to the schema in another file that it only refers to.
func (b *bundler) declareOne(d definition) error {
	if ref := refOf(d.schema); ref != "" {
		target, err := b.files.locate(ref, d.file)
		if err != nil {
			return err
		}
		if target.file != b.files.main && b.names[target] == "" {
			return b.define(d.name, target)
		}
	}
	b.pending = append(b.pending, d)
	return nil
}

func (b *bundler) define(name string, at place) error {
	schema, err := b.files.valueAt(at)
	b.names[at], b.taken[name] = name, true
	b.pending = append(b.pending, definition{name, at.file, schema})
	return err
}

// bundle is given the places that it is writing out.
func (b *bundler) bundle(node any, as role, file string, within []place) (any, error) {
	node, err := b.children(node, as, file, within)
	ref := refOf(node)
	if err != nil || ref == "" {
		return node, err
	}
	target, err := b.files.locate(ref, file)
	switch {
	case err != nil:
		return nil, err
	case target.file == b.files.main && as != asPathItem: // the conversion would drop a path's reference
		return withSiblings(object{"$ref": "#" + target.pointer}, node), nil
	case as == asSchema:
		if b.names[target] == "" {
			err = b.define(unused(componentName(target), b.taken), target)
		}
		return withSiblings(object{"$ref": "#" + definitionsPointer + b.names[target]}, node), err
	case slices.Contains(within, target):
		return nil, fmt.Errorf("%s leads back to itself", target)
	}
	value, err := b.files.valueAt(target)
	if err != nil {
		return nil, err
	}
	value, err = b.bundle(value, as, target.file, append(slices.Clip(within), target))
	return withSiblings(value, node), err
}

func (b *bundler) children(node any, as role, file string, within []place) (any, error) {
	return mapChildren(node, func(key string, child any) (any, error) {
		switch childRole := as.ofChild(key); childRole {
		case asLiteral:
			return child, nil
		case asExtension:
			return b.files.wholeExtension(key, child, file), nil
		default:
			whole, err := b.bundle(child, childRole, file, within)
			if err != nil && key != "" {
				err = fmt.Errorf("%s: %w", key, err)
			}
			return whole, err
		}
	})
}
