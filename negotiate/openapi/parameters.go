package openapi

import (
	"cmp"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

// A pathTemplate is a path in OpenAPI's syntax.
type pathTemplate struct {
	path    string
	names   []string
	idWords string // the path below the mount point, for an operationId
}

var notWord = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// template converts a route's path. OpenAPI forbids paths that differ only in
// their parameters' names, so the first of those lends its names to the rest.
func (b *builder) template(path string) pathTemplate {
	below := path[len(b.base):]
	if b.asksBy(sources.OriginPath) {
		path = b.base + "/" + b.source.Segment(version.Version(b.version)) + below
	}
	parts := pattern.Parse(path)
	key := parts.Fill(func(pattern.Part) string { return "{}" })
	if known, ok := b.templates[key]; ok {
		return known
	}

	t, taken := pathTemplate{idWords: strings.NewReplacer(`\:`, "/", ":", "/by/", "*", "/by/path").Replace(below)}, map[string]bool{}
	t.path = parts.Fill(func(part pattern.Part) string {
		name := unused(cmp.Or(strings.Trim(notName.ReplaceAllString(part.Text, "_"), "_"), "path"), taken)
		taken[name], t.names = true, append(t.names, name)
		return "{" + name + "}"
	})
	b.templates[key] = t
	return t
}

var notName = regexp.MustCompile(`[^\w.-]+`)

func (t pathTemplate) operationID(method string) string {
	var id strings.Builder
	id.WriteString(strings.ToLower(method))
	for _, word := range notWord.Split(t.idWords, -1) {
		if word != "" {
			id.WriteString(strings.ToUpper(word[:1]) + word[1:])
		}
	}
	return id.String()
}

func (b *builder) asksBy(origin sources.Origin) bool {
	return b.source != nil && b.source.Origin == origin
}

func (b *builder) parameters(template pathTemplate, path string, described []Parameter) (openapi3.Parameters, error) {
	var list []Parameter
	for _, name := range template.names {
		list = append(list, Parameter{Name: name, In: openapi3.ParameterInPath, Required: true})
	}
	ownNames := pattern.Parse(path).Names()
	for _, p := range described {
		position := slices.Index(ownNames, p.Name)
		switch {
		case position >= 0 && (p.In == "" || p.In == openapi3.ParameterInPath):
			list[position].Description, list[position].Type = p.Description, p.Type
		case p.In == openapi3.ParameterInPath:
			return nil, fmt.Errorf("the path has no parameter %q; use one of %q", p.Name, ownNames)
		default:
			p.In = cmp.Or(p.In, openapi3.ParameterInQuery)
			list = append(slices.DeleteFunc(list, func(outer Parameter) bool { return outer.In == p.In && outer.Name == p.Name }), p)
		}
	}

	parameters := b.versionParameter()
	for _, p := range list {
		schema, err := b.schemas.of(cmp.Or(p.Type, reflect.TypeFor[string]()), false)
		if err != nil {
			return nil, fmt.Errorf("parameter %q: %w", p.Name, err)
		}
		parameters = append(parameters, &openapi3.ParameterRef{Value: &openapi3.Parameter{
			Name: p.Name, In: p.In, Description: p.Description, Required: p.Required, Schema: schema,
		}})
	}
	return parameters, nil
}

// versionParameter is required even if the API has a default, as a client that
// left it out would get that version and not this one.
func (b *builder) versionParameter() openapi3.Parameters {
	if !b.asksBy(sources.OriginHeader) && !b.asksBy(sources.OriginQuery) {
		return nil
	}
	text := b.version.String()
	return openapi3.Parameters{{Value: &openapi3.Parameter{
		Name: b.source.Name, In: string(b.source.Origin), Description: "The API version.", Required: true,
		Schema: openapi3.NewStringSchema().WithEnum(text).WithDefault(text).NewRef(),
	}}}
}
