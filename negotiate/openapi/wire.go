package openapi

// Taking an operation's parameters, headers and statuses back to a version.

import (
	"cmp"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/wire"
)

// nameOf returns what the version has for one of today's names in a place, or nil if that is the same.
func nameOf(changes *wire.Changes, in, today string) *wire.Name {
	switch {
	case changes == nil:
		return nil
	case in == openapi3.ParameterInQuery:
		return changes.Query.OfToday(today)
	case in == openapi3.ParameterInHeader:
		return changes.Headers.OfToday(http.CanonicalHeaderKey(today))
	default:
		return nil
	}
}

// boundName is nameOf for the fields of a request's struct, which may be nil. It also gives p
// the version's values.
func (b *builder) boundName(request reflect.Type, p *openapi3.Parameter) *wire.Name {
	if request == nil {
		return nil
	}
	for _, f := range b.schemas.era.BoundFields(jsonfields.Deref(request)) {
		if f.Tag != p.In || f.Today() != p.Name {
			continue
		}
		if f.IsConverted() && p.Schema != nil && leafOf(p.Schema).Enum != nil {
			p.Schema = inlined(p.Schema)
			leaf := leafOf(p.Schema)
			leaf.Enum, leaf.Example = oldValues(leaf.Enum, jsonfields.Deref(request).FieldByIndex(f.Index).Type, f.OldJSON), nil
			b.schemas.log.DerivedUses[p.Schema] = true
		}
		return &f.Name
	}
	return nil
}

// oldName joins what has changed of a parameter and of the field that it is bound to.
func (b *builder) oldName(changes *wire.Changes, request reflect.Type, p *openapi3.Parameter) *wire.Name {
	own, bound := nameOf(changes, p.In, p.Name), b.boundName(request, p)
	if bound == nil {
		return own
	}
	for _, name := range bound.History {
		own = cmp.Or(own, nameOf(changes, p.In, name))
	}
	if own == nil {
		return bound
	}
	both := *own
	both.IsLacking = own.IsLacking || bound.IsLacking
	if len(own.History) == 1 {
		both.History = bound.History
	}
	return &both
}

func (b *builder) oldParameters(today openapi3.Parameters, request reflect.Type, changes *wire.Changes) (old openapi3.Parameters) {
	for _, ref := range today {
		p := *ref.Value
		name := b.oldName(changes, request, &p)
		if name == nil {
			old = append(old, ref)
			continue
		}
		if name.IsLacking {
			continue
		}
		p.Name = cmp.Or(name.Spelling, name.Known())
		if name.Default != nil {
			p.Required, p.Schema = false, b.withDefault(p.Schema, *name.Default)
		}
		old = append(old, &openapi3.ParameterRef{Value: &p})
	}
	return old
}

func (b *builder) withDefault(ref *openapi3.SchemaRef, text string) *openapi3.SchemaRef {
	if ref == nil {
		return nil
	}
	if b.schemas.isComponent(ref) {
		ref = wrap(ref)
	}
	schema := *ref.Value
	schema.Default = nil
	if value, ok := valueOf(&schema, text); ok && schema.VisitJSON(value) == nil {
		schema.Default = value
	}
	ref = schema.NewRef()
	b.schemas.log.DerivedUses[ref] = true
	return ref
}

// oldResponses gives an operation's own the version's statuses and header names.
func oldResponses(today map[string]*openapi3.Response, changes *wire.Changes) map[string]*openapi3.Response {
	if changes == nil {
		return today
	}
	old := map[string]*openapi3.Response{}
	for _, key := range slices.Sorted(maps.Keys(today)) {
		res := today[key]
		res.Headers = oldHeaders(res.Headers, changes)
		if status, err := strconv.Atoi(key); err == nil && changes.Status(status) != status {
			key = strconv.Itoa(changes.Status(status))
			takeStatusBack(res, status, changes.Status(status))
		}
		old[key] = joined(old[key], res)
	}
	return old
}

func oldHeaders(today openapi3.Headers, changes *wire.Changes) openapi3.Headers {
	old := openapi3.Headers{}
	for key, header := range today {
		if name := nameOf(changes, openapi3.ParameterInHeader, key); name != nil {
			key = name.Spelling
		}
		old[key] = header
	}
	return old
}

func takeStatusBack(res *openapi3.Response, today, old int) {
	if res.Description != nil && *res.Description == http.StatusText(today) {
		res.WithDescription(cmp.Or(http.StatusText(old), "Status "+strconv.Itoa(old)))
	}
	if wire.HasNoBody(old) {
		res.Content = nil
	}
}

// joined is for two of today's statuses that are one in the version. first may be nil.
func joined(first, second *openapi3.Response) *openapi3.Response {
	if first == nil {
		return second
	}
	content := merged(second.Content, first.Content)
	for key, other := range second.Content {
		own := content[key]
		if own.Schema != nil && other.Schema != nil && own.Schema.Value != other.Schema.Value {
			content[key] = openapi3.NewMediaType().WithSchema(&openapi3.Schema{AnyOf: openapi3.SchemaRefs{own.Schema, other.Schema}})
		}
	}
	first.Content, first.Headers = content, merged(second.Headers, first.Headers)
	return first
}

// renameKeys gives API keys the names that they have on every route of the version.
func renameKeys(schemes openapi3.SecuritySchemes, changes *wire.Changes) {
	for key, ref := range schemes {
		if name := nameOf(changes, ref.Value.In, ref.Value.Name); name != nil && !name.IsLacking {
			scheme := *ref.Value
			scheme.Name = cmp.Or(name.Spelling, name.Known())
			schemes[key] = &openapi3.SecuritySchemeRef{Value: &scheme}
		}
	}
}
