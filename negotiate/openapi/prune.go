package openapi

// Dropping from a version's document what belongs to other versions.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

var reference = regexp.MustCompile(`"#/components/(\w+/[^"/]+)`)

// prune drops the components that nothing in the version leads to.
func (b *builder) prune() error {
	c, rest := b.doc.Components, *b.doc
	rest.Components = &openapi3.Components{Extensions: c.Extensions, Callbacks: c.Callbacks}
	text, err := json.Marshal(c)
	var all map[string]map[string]json.RawMessage
	if err == nil {
		_ = json.Unmarshal(text, &all) // only an extension may not fit
		text, err = json.Marshal(&rest)
	}
	if err != nil {
		return fmt.Errorf("the document cannot be encoded: %w", err)
	}
	used := map[string]bool{}
	refusal := []byte(`"` + b.own.pathOf(componentKey{"responses", errorName})) // which stays, also if unused
	for pending := [][]byte{text, refusal}; len(pending) > 0; pending = pending[1:] {
		for _, match := range reference.FindAllSubmatch(pending[0], -1) {
			key := string(match[1])
			if used[key] {
				continue
			}
			kind, name, _ := strings.Cut(key, "/")
			used[key], pending = true, append(pending, all[kind][name])
			if kind == "schemas" {
				pending = append(pending, subtypesOf(c.Schemas, name))
			}
		}
	}
	keepUsed(c.Schemas, "schemas/", used)
	keepUsed(c.Parameters, "parameters/", used)
	keepUsed(c.RequestBodies, "requestBodies/", used)
	keepUsed(c.Responses, "responses/", used)
	keepUsed(c.Headers, "headers/", used)
	keepUsed(c.Examples, "examples/", used)
	return nil
}

func keepUsed[M ~map[string]V, V any](components M, kind string, used map[string]bool) {
	maps.DeleteFunc(components, func(name string, _ V) bool { return !used[kind+name] })
}

// subtypesOf writes references to the schemas that a component's discriminators name with none.
func subtypesOf(schemas openapi3.Schemas, name string) (references []byte) {
	parent := schemas[name]
	if parent == nil || parent.Value == nil {
		return nil
	}
	add := func(name string) { references = append(references, `"`+schemaPrefix+name+`"`...) }
	var visit func(*openapi3.Schema)
	visit = func(schema *openapi3.Schema) {
		if schema.Discriminator != nil {
			for _, target := range schema.Discriminator.Mapping {
				add(target.Ref)
			}
		}
		for _, part := range partsOf(schema) {
			if part != nil && part.Ref == "" && part.Value != nil {
				visit(part.Value)
			}
		}
	}
	visit(parent.Value)
	hasList := len(parent.Value.OneOf)+len(parent.Value.AnyOf) > 0
	if parent.Value.Discriminator == nil || hasList {
		return references
	}
	for child, ref := range schemas {
		if inherits(ref.Value, name, map[*openapi3.Schema]bool{}) && isNamable(child, parent.Value) {
			add(child)
		}
	}
	return references
}

// inherits reports whether a schema has a component in its allOf, at any depth.
func inherits(schema *openapi3.Schema, parent string, seen map[*openapi3.Schema]bool) bool {
	if schema == nil || seen[schema] {
		return false
	}
	seen[schema] = true
	return slices.ContainsFunc(schema.AllOf, func(part *openapi3.SchemaRef) bool {
		return part.Ref == schemaPrefix+parent || inherits(part.Value, parent, seen)
	})
}

// isNamable reports whether a discriminator can choose a subtype by its name, as it does with
// those that its mapping leaves out. An enum shows that the mapping is complete.
func isNamable(child string, parent *openapi3.Schema) bool {
	property := propertiesOf(parent)[parent.Discriminator.PropertyName]
	if len(parent.Discriminator.Mapping) == 0 || property == nil || property.Value == nil {
		return true
	}
	values := property.Value.Enum
	return len(values) == 0 || slices.Contains(values, any(child))
}

// pruneTags drops the tags that only other versions' operations have.
func (b *builder) pruneTags() {
	isOthers := map[string]bool{}
	for key := range b.outline.used {
		for _, tag := range b.outline.doc.Paths.Value(key.path).GetOperation(key.method).Tags {
			isOthers[tag] = true
		}
	}
	for _, item := range b.doc.Paths.Map() {
		for _, op := range item.Operations() {
			for _, tag := range op.Tags {
				delete(isOthers, tag)
			}
		}
	}
	b.doc.Tags = slices.DeleteFunc(b.doc.Tags, func(tag *openapi3.Tag) bool { return isOthers[tag.Name] })
	groups, _ := b.doc.Extensions["x-tagGroups"].([]any) // Redoc's
	for _, entry := range groups {
		group, _ := entry.(map[string]any)
		if tags, ok := group["tags"].([]any); ok {
			group["tags"] = slices.DeleteFunc(tags, func(tag any) bool { return isOthers[fmt.Sprint(tag)] })
		}
	}
}

// pruneLinks drops the links to operations that the version lacks, and points the others at their new places.
func (b *builder) pruneLinks() {
	isStale := func(_ string, ref *openapi3.LinkRef) bool {
		key, isInBase := b.outline.targetOf(ref.Value)
		target := b.adopted[key]
		if target == nil {
			return isInBase
		}
		if ref.Value.OperationID != "" || b.doc.Paths.Value(key.path) == nil {
			ref.Value.OperationID, ref.Value.OperationRef = target.OperationID, ""
		}
		return false
	}
	stale := map[*openapi3.Link]bool{}
	prune := func(links openapi3.Links) {
		maps.DeleteFunc(links, func(name string, ref *openapi3.LinkRef) bool {
			if _, isKnown := stale[ref.Value]; !isKnown {
				stale[ref.Value] = isStale(name, ref)
			}
			return stale[ref.Value]
		})
	}
	prune(b.doc.Components.Links)
	for _, ref := range b.doc.Components.Responses {
		prune(ref.Value.Links)
	}
	for _, op := range b.adopted {
		for _, ref := range op.Responses.Map() {
			prune(ref.Value.Links)
		}
	}
}

// targetOf finds the base's operation that a link leads to.
func (o *outline) targetOf(link *openapi3.Link) (operationKey, bool) {
	for path, item := range o.doc.Paths.Map() {
		pointer := "#/paths/" + strings.NewReplacer("~", "~0", "/", "~1").Replace(path) + "/"
		for method, op := range item.Operations() {
			isByRef := strings.NewReplacer("%7B", "{", "%7D", "}").Replace(link.OperationRef) == pointer+strings.ToLower(method)
			if isByRef || link.OperationID != "" && link.OperationID == op.OperationID {
				return operationKey{method, path}, true
			}
		}
	}
	return operationKey{}, false
}

// inlineDangling writes out a schema that is referred to by its place inside another, if the
// version has nothing there.
func (b *builder) inlineDangling() error {
	var inner openapi3.SchemaRefs
	walker{reference: func(ref *openapi3.SchemaRef) {
		if name, ok := strings.CutPrefix(ref.Ref, schemaPrefix); b.outline != nil && (!ok || strings.Contains(name, "/")) {
			inner = append(inner, ref)
		}
	}}.document(b.doc)
	if inner == nil {
		return nil
	}
	var tree any
	text, err := json.Marshal(b.doc)
	if err = cmp.Or(err, json.Unmarshal(text, &tree)); err != nil {
		return fmt.Errorf("the document cannot be encoded: %w", err)
	}
	for _, ref := range inner {
		if pointer, ok := strings.CutPrefix(ref.Ref, "#/"); ok && valueAt(tree, "/"+pointer) == nil {
			ref.Ref = ""
		}
	}
	return nil
}
