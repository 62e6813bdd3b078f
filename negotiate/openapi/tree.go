package openapi

// JSON and YAML as plain values, for what kin-openapi does not read.

import (
	"bytes"
	"encoding/json"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

type object = map[string]any

func decodeTree(text []byte) (tree any, err error) {
	if json.Valid(text) {
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		err = decoder.Decode(&tree)
		return tree, err
	}
	var root yaml.Node
	if err := yaml.Unmarshal(text, &root); err != nil || len(root.Content) == 0 {
		return nil, err
	}
	keepText(&root)
	err = root.Decode(&tree)
	return tree, err
}

// keepText has YAML read as text what JSON has no other type for: keys, dates and versions.
func keepText(node *yaml.Node) {
	for i, child := range node.Content {
		isKey := node.Kind == yaml.MappingNode && i%2 == 0 && child.ShortTag() != "!!merge"
		isVersion := node.Kind == yaml.MappingNode && i%2 == 1 && child.ShortTag() == "!!float" &&
			(node.Content[i-1].Value == "swagger" || node.Content[i-1].Value == "version")
		if child.Kind == yaml.ScalarNode && (isKey || isVersion || child.ShortTag() == "!!timestamp") {
			child.Tag = "!!str"
		}
		keepText(child)
	}
}

// valueAt follows a JSON Pointer (RFC 6901) as a URL's fragment has it. It returns nil if that leads to nothing.
func valueAt(tree any, pointer string) any {
	if pointer == "" {
		return tree
	}
	for token := range strings.SplitSeq(strings.TrimPrefix(pointer, "/"), "/") {
		switch node := tree.(type) {
		case object:
			tree = node[unescapeToken(token)]
		case []any:
			i, err := strconv.Atoi(token)
			if err != nil || i < 0 || i >= len(node) {
				return nil
			}
			tree = node[i]
		default:
			return nil
		}
	}
	return tree
}

func unescapeToken(token string) string {
	if plain, err := url.PathUnescape(token); err == nil {
		token = plain
	}
	return strings.NewReplacer("~1", "/", "~0", "~").Replace(token)
}

// refOf returns the $ref of a node, or "".
func refOf(node any) string {
	members, _ := node.(object)
	ref, _ := members["$ref"].(string)
	return ref
}

func isExtension(key string) bool { return strings.HasPrefix(key, "x-") }

// mapChildren returns a copy of a node with each child replaced. The key of a list's element is "".
func mapChildren(node any, replace func(key string, child any) (any, error)) (_ any, err error) {
	switch node := node.(type) {
	case object:
		members := object{}
		for _, key := range slices.Sorted(maps.Keys(node)) {
			if members[key], err = replace(key, node[key]); err != nil {
				return nil, err
			}
		}
		return members, nil
	case []any:
		elements := make([]any, len(node))
		for i := range node {
			if elements[i], err = replace("", node[i]); err != nil {
				return nil, err
			}
		}
		return elements, nil
	default:
		return node, nil
	}
}

// withSiblings returns what a reference leads to, with the members that stand beside that.
func withSiblings(target, reference any) any {
	members, isObject := target.(object)
	if !isObject {
		return target
	}
	siblings, _ := reference.(object)
	siblings = maps.Clone(siblings)
	delete(siblings, "$ref")
	return merged(members, siblings)
}
