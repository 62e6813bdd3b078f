package openapi

// Starting from a document that a team already has.

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi2conv"
	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/pattern"
)

// A base is a fresh copy of Config.Base, for one version to use up.
type base struct {
	doc    *openapi3.T
	reload func() (*base, error)
	// prefix is what its paths are relative to.
	prefix string
	// changed are the schemas that the version knows in another shape.
	changed []*openapi3.Schema
}

func loadBase(text []byte) (*base, error) {
	given := text
	var old openapi2.T
	if json.Unmarshal(text, &old) == nil && old.Swagger != "" {
		doc, err := openapi2conv.ToV3(&old)
		if err != nil {
			return nil, err
		}
		if text, err = json.Marshal(doc); err != nil { // so that every reference is resolved
			return nil, err
		}
	}
	doc, err := openapi3.NewLoader().LoadFromData(text)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(doc.OpenAPI, "3.0.") {
		return nil, errors.New("it must be OpenAPI 3.0, or Swagger 2.0 in JSON as swag writes it")
	}
	b := &base{doc: doc, prefix: old.BasePath, reload: func() (*base, error) { return loadBase(given) }}
	for i, server := range doc.Servers {
		// The documents' paths are whole, so their servers have none.
		if address, err := url.Parse(server.URL); err == nil {
			if i == 0 {
				b.prefix = address.Path
			}
			server.URL = cmp.Or(strings.TrimSuffix(server.URL, address.Path), "/")
		}
	}
	b.prefix = strings.TrimSuffix(b.prefix, "/")
	return b, nil
}

// adoptBase takes over all but the base's paths.
func (b *builder) adoptBase(text []byte) (err error) {
	if b.start, err = loadBase(text); err != nil {
		return err
	}
	from := b.start.doc
	b.doc.Servers, b.doc.Tags, b.doc.Security = from.Servers, from.Tags, from.Security
	b.doc.ExternalDocs, b.doc.Extensions = from.ExternalDocs, from.Extensions
	if from.Info != nil {
		b.doc.Info = from.Info
	}
	if from.Components == nil {
		return nil
	}
	ours := b.doc.Components
	b.doc.Components = from.Components
	b.doc.Components.Schemas = merged(from.Components.Schemas, ours.Schemas)
	b.doc.Components.Responses = merged(from.Components.Responses, ours.Responses)
	b.doc.Components.Headers = merged(from.Components.Headers, ours.Headers)
	b.start.changed, err = b.schemas.takeBackNamed(b.doc.Components.Schemas)
	return err
}

func merged[M ~map[string]V, V any](first, second M) M {
	all := M{}
	maps.Copy(all, first)
	maps.Copy(all, second)
	return all
}

var braced = regexp.MustCompile(`\{([^}]*)\}`)

// baseOperation returns the base's operation for a route, with its path's parameters named
// as the template names them, or else an empty one.
func (b *builder) baseOperation(from *base, method, path string, template pathTemplate) *openapi3.Operation {
	if from == nil || from.doc.Paths == nil {
		return &openapi3.Operation{}
	}
	wanted := unnamed(pattern.Parse(path))
	mount := unnamed(pattern.Parse(b.base))
	paths := from.doc.Paths
	for _, prefix := range []string{from.prefix, "", mount} {
		for _, key := range slices.Sorted(maps.Keys(paths.Map())) {
			item, whole := paths.Value(key), braced.ReplaceAllString(prefix+key, "{}")
			if below, ok := strings.CutPrefix(whole, mount); ok {
				_, below = b.engine.CutSegment(below, false)
				whole = mount + below
			}
			if whole != wanted || item.GetOperation(method) == nil {
				continue
			}
			op := *item.GetOperation(method)
			op.Parameters = renamed(slices.Concat(item.Parameters, op.Parameters), braced.FindAllStringSubmatch(key, -1), template.names)
			return &op
		}
	}
	return &openapi3.Operation{}
}

// renamed lines the names up from the end, as the base's path may lack the mount point.
func renamed(parameters openapi3.Parameters, from [][]string, to []string) (list openapi3.Parameters) {
	for _, ref := range parameters {
		p := *ref.Value
		if p.In == openapi3.ParameterInPath {
			i := slices.IndexFunc(from, func(match []string) bool { return match[1] == p.Name })
			if i < 0 {
				continue
			}
			p.Name = to[len(to)-len(from)+i]
		}
		list = append(list, &openapi3.ParameterRef{Value: &p})
	}
	return list
}

// withoutStaleExamples drops the examples of a body that the version knows in another shape.
func (b *builder) withoutStaleExamples(content openapi3.Content) openapi3.Content {
	kept := openapi3.Content{}
	for key, described := range content {
		own := *described
		if b.start != nil && b.start.isChanged(own.Schema, map[*openapi3.Schema]bool{}) {
			own.Example, own.Examples = nil, nil
		}
		kept[key] = &own
	}
	return kept
}

// isChanged also drops the examples on the way to a changed schema.
func (b *base) isChanged(ref *openapi3.SchemaRef, seen map[*openapi3.Schema]bool) (isChanged bool) {
	if ref == nil || ref.Value == nil {
		return false
	}
	schema := ref.Value
	if known, ok := seen[schema]; ok {
		return known
	}
	isChanged = slices.Contains(b.changed, schema)
	seen[schema] = isChanged
	for _, part := range partsOf(schema) {
		isChanged = b.isChanged(part, seen) || isChanged
	}
	if seen[schema] = isChanged; isChanged {
		schema.Example = nil
	}
	return isChanged
}

var reference = regexp.MustCompile(`"#/components/(\w+/[^"/]+)`)

// prune drops the components that no route of the version leads to.
func (b *builder) prune() error {
	text, err := json.Marshal(b.doc.Components)
	var all map[string]map[string]json.RawMessage
	if err == nil {
		_ = json.Unmarshal(text, &all) // only an extension may not fit
		text, err = json.Marshal(b.doc.Paths)
	}
	if err != nil {
		return fmt.Errorf("the document cannot be encoded: %w", err)
	}
	used := map[string]bool{}
	for pending := [][]byte{text, []byte(`"#/components/responses/` + errorName)}; len(pending) > 0; pending = pending[1:] {
		for _, match := range reference.FindAllSubmatch(pending[0], -1) {
			if key := string(match[1]); !used[key] {
				kind, name, _ := strings.Cut(key, "/")
				used[key], pending = true, append(pending, all[kind][name])
			}
		}
	}
	c := b.doc.Components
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
