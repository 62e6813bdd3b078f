package openapi

// Starting from a document that a team already has.

import (
	"cmp"
	"maps"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
	"github.com/apiver/apiver/negotiate"
)

// A base is a fresh copy of Config.Base, for one version to use up.
type base struct {
	doc *openapi3.T
	// changed are the schemas that the version knows in another shape.
	changed []*openapi3.Schema
}

// copyBase returns one whose components have the changes of the schemas' era.
func (b *builder) copyBase() (*base, error) {
	doc, err := b.outline.load()
	if err != nil {
		return nil, err
	}
	doc.Components = cmp.Or(doc.Components, &openapi3.Components{})
	changed, err := b.schemas.takeBackNamed(doc.Components.Schemas, b.types)
	if err != nil || b.history == nil {
		return &base{doc, changed}, err
	}
	return &base{doc, changed}, b.schemas.takeBackOthers(doc)
}

// adoptBase takes over all but the base's paths.
func (b *builder) adoptBase() (err error) {
	if b.start, err = b.copyBase(); err != nil {
		return err
	}
	from := b.start.doc
	b.doc.Servers, b.doc.Tags, b.doc.Security = b.outline.shortened(from.Servers), from.Tags, from.Security
	b.doc.ExternalDocs, b.doc.Extensions, b.doc.Info = from.ExternalDocs, from.Extensions, cmp.Or(from.Info, b.doc.Info)
	b.doc.Webhooks, b.doc.JSONSchemaDialect = from.Webhooks, from.JSONSchemaDialect
	b.schemas.adopt(from.Components.Schemas, b.types, b.outline.references)
	b.doc.Components = from.Components
	return nil
}

func merged[M ~map[string]V, V any](first, second M) M {
	all := M{}
	maps.Copy(all, first)
	maps.Copy(all, second)
	return all
}

// baseOperation returns the base's operation for a route, with its path's parameters named
// as the template names them, or else an empty one. from may be nil.
func (b *builder) baseOperation(from *base, method string, route negotiate.Route, template pathTemplate) *openapi3.Operation {
	if from == nil {
		return &openapi3.Operation{}
	}
	found, ok := b.outline.find(method, route)
	if !ok {
		return &openapi3.Operation{}
	}
	item := from.doc.Paths.Value(found.path)
	op := *item.GetOperation(method)
	op.Parameters = renamed(slices.Concat(item.Parameters, op.Parameters), braced.FindAllStringSubmatch(found.path, -1), template.names)
	if op.Servers != nil {
		op.Servers = new(b.outline.shortened(*op.Servers))
	}
	if b.doc.Paths.Value(template.path) == nil {
		b.doc.Paths.Set(template.path, &openapi3.PathItem{})
	}
	own := b.doc.Paths.Value(template.path)
	own.Extensions, own.Summary, own.Description = merged(item.Extensions, own.Extensions), cmp.Or(own.Summary, item.Summary), cmp.Or(own.Description, item.Description)
	if own.Servers == nil {
		own.Servers = b.outline.shortened(item.Servers)
	}
	b.adopted[found.operationKey] = &op
	return &op
}

// renamed lines the names up from the end, as the base's path may lack the mount point.
func renamed(parameters openapi3.Parameters, from [][]string, to []string) (list openapi3.Parameters) {
	for _, ref := range parameters {
		p := *ref.Value
		if p.In == openapi3.ParameterInPath {
			i := slices.IndexFunc(from, func(match []string) bool { return match[1] == p.Name })
			if i < 0 || len(to)-len(from)+i < 0 {
				continue
			}
			p.Name, p.Required = to[len(to)-len(from)+i], true
		}
		list = append(list, &openapi3.ParameterRef{Value: &p})
	}
	return list
}

// inheritedContent returns a body of the base under plain media types, and with no example that
// the version knows in another shape.
func (b *builder) inheritedContent(content openapi3.Content) openapi3.Content {
	kept, distances := openapi3.Content{}, map[string]int{}
	for _, key := range slices.Sorted(maps.Keys(content)) {
		own := *cmp.Or(content[key], openapi3.NewMediaType())
		if b.start != nil && b.start.isChanged(own.Schema, map[*openapi3.Schema]bool{}) {
			own.Example, own.Examples = nil, nil
		}
		plain, version := b.plainTypeOf(key)
		if known, ok := distances[plain]; !ok || distance(version, b.index) < known {
			kept[plain], distances[plain] = &own, distance(version, b.index)
		}
	}
	return kept
}

// plainTypeOf returns the format of a media type that names a version, and that version's index.
func (b *builder) plainTypeOf(key string) (plain string, version int) {
	m, _ := mediatype.Parse(key)
	for _, source := range b.engine.Sources {
		if source.Origin != sources.OriginAccept {
			continue
		}
		if text, fits := source.Template.Match(m); fits {
			if index, ok := b.engine.Versions.Lookup(text); ok {
				return source.Plain, index
			}
		}
	}
	return key, engine.None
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
	seen[schema] = isChanged
	if isChanged {
		schema.Example, schema.Examples = nil, nil
	}
	return isChanged
}
