package openapi

// Writing out the files that extensions refer to. A document stands alone, and kin-openapi does
// not look into an extension.

import (
	"encoding/json"
	"fmt"
	"net/url"
	"path"
	"reflect"
	"slices"
)

// withWholeExtensions returns the text of an OpenAPI 3 file, as it is if no extension refers to another.
func (f *baseFiles) withWholeExtensions(text []byte, file string) ([]byte, error) {
	if f.trees[file] == nil {
		f.trees[file], _ = decodeTree(text) // kin-openapi tells what is wrong with it
	}
	whole := f.findExtensions(f.trees[file], file, false)
	if reflect.DeepEqual(whole, f.trees[file]) {
		return text, nil
	}
	return json.Marshal(whole)
}

// findExtensions is told whether a node's keys are names, as a header or a property may start with "x-" too.
func (f *baseFiles) findExtensions(node any, file string, hasNames bool) any {
	whole, _ := mapChildren(node, func(key string, child any) (any, error) {
		switch {
		case hasNames:
			return f.findExtensions(child, file, false), nil
		case isExtension(key):
			return f.wholeExtension(key, child, file), nil
		case isLiteral(key):
			return child, nil
		default:
			return f.findExtensions(child, file, holdsNames(key)), nil
		}
	})
	return whole
}

// isLiteral reports a key whose value is the API's data, in which $ref means nothing.
func isLiteral(key string) bool {
	return slices.Contains([]string{"example", "default", "enum", "const", "value"}, key)
}

func holdsNames(key string) bool {
	return slices.Contains([]string{
		"properties", "patternProperties", "$defs", "schemas", "headers", "parameters", "responses",
		"requestBodies", "examples", "links", "callbacks", "securitySchemes", "webhooks", "pathItems",
	}, key)
}

// wholeExtension only warns of a reference that it cannot follow, as an extension says nothing of the API.
func (f *baseFiles) wholeExtension(key string, node any, file string) any {
	whole, err := f.writeOut(node, file, nil)
	if err != nil {
		f.warn(fmt.Sprintf("Config.Base: the extension %s keeps a reference that leads nowhere in the documents: %v.", key, err))
		return node
	}
	return whole
}

// writeOut is given the places that it is within.
func (f *baseFiles) writeOut(node any, file string, within []place) (any, error) {
	node, err := mapChildren(node, func(_ string, child any) (any, error) { return f.writeOut(child, file, within) })
	ref := refOf(node)
	if err != nil || ref == "" {
		return node, err
	}
	if address, err := url.Parse(ref); err == nil && isURL(address) { // it holds anywhere
		return node, nil
	}
	target, err := f.locate(ref, file)
	switch {
	case err != nil:
		return nil, err
	case target.file == f.main:
		return withSiblings(object{"$ref": "#" + target.pointer}, node), nil
	case slices.Contains(within, target):
		return nil, fmt.Errorf("%s leads back to itself; make it a component of the main file, and refer to that", target)
	case isProse(target):
		text, err := f.read(target.file)
		return string(text), err
	}
	value, err := f.valueAt(target)
	if err != nil {
		return nil, err
	}
	value, err = f.writeOut(value, target.file, append(slices.Clip(within), target))
	return withSiblings(value, node), err
}

// isProse reports a whole file such as a code sample or a guide, which stands for its text.
func isProse(at place) bool {
	return at.pointer == "" && !slices.Contains([]string{".json", ".yaml", ".yml"}, path.Ext(at.file))
}
