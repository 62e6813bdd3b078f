package openapi

import (
	"cmp"
	"fmt"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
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
	key := unnamed(parts)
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

// unnamed writes a path as OpenAPI does, with its parameters' names left out.
func unnamed(parts pattern.Pattern) string {
	return parts.Fill(func(pattern.Part) string { return "{}" })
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
	return b.source != nil && b.source.Origin == origin && !b.omitsVersion
}

// parameterTags returns where Echo binds a field from, with its name there.
func parameterTags(tag reflect.StructTag) (list []Parameter) {
	for _, place := range [][2]string{{"param", openapi3.ParameterInPath}, {"query", openapi3.ParameterInQuery}, {"header", openapi3.ParameterInHeader}} {
		if name := tag.Get(place[0]); name != "" && name != "-" {
			list = append(list, Parameter{Name: name, In: place[1]})
		}
	}
	return list
}

// A taggedParameter is one with the tags of the field that it is bound to, if any.
type taggedParameter struct {
	Parameter
	tag reflect.StructTag
}

func hasNoBody(method string) bool {
	return method == http.MethodGet || method == http.MethodHead || method == http.MethodDelete
}

// boundParameters lists those of a request's struct. A field that is in the body too is a
// query parameter only for the methods that Echo binds the query for.
func boundParameters(method string, t reflect.Type) (list []taggedParameter) {
	if t == nil || jsonfields.Deref(t).Kind() != reflect.Struct {
		return nil
	}
	for _, field := range reflect.VisibleFields(jsonfields.Deref(t)) {
		for _, p := range parameterTags(field.Tag) {
			isInBody := field.Tag.Get("json") != "" && field.Tag.Get("json") != "-"
			if field.IsExported() && !jsonfields.IsIgnored(field.Tag) && (p.In != openapi3.ParameterInQuery || !isInBody || hasNoBody(method)) {
				p.Type, p.Required = field.Type, jsonfields.IsRequiredByValidator(field.Tag)
				list = append(list, taggedParameter{p, field.Tag})
			}
		}
	}
	return list
}

// isParametersAlone reports that a request's struct leaves nothing for a body.
func isParametersAlone(method string, t reflect.Type) bool {
	return len(boundParameters(method, t)) > 0 && !slices.ContainsFunc(bodyFields(jsonfields.Deref(t)), func(f jsonfields.Field) bool {
		return !hasNoBody(method) || len(parameterTags(f.Go.Tag)) == 0
	})
}

// parameters lists the version's, the path's, the base's, the request's and the
// annotation's. Of two with one name and place, the later counts.
func (b *builder) parameters(method string, template pathTemplate, path string, described Operation, inherited openapi3.Parameters) (openapi3.Parameters, error) {
	var list openapi3.Parameters
	put := func(p *openapi3.Parameter) {
		i := slices.IndexFunc(list, func(other *openapi3.ParameterRef) bool { return other.Value.In == p.In && other.Value.Name == p.Name })
		if i >= 0 {
			list[i].Value = p
		} else if !b.isVersionParameter(p) {
			list = append(list, &openapi3.ParameterRef{Value: p})
		}
	}
	for _, name := range template.names {
		put(openapi3.NewPathParameter(name).WithSchema(openapi3.NewStringSchema()))
	}
	for _, ref := range inherited {
		put(ref.Value)
	}

	ownNames := pattern.Parse(path).Names()
	wanted := slices.DeleteFunc(boundParameters(method, described.Request.Type), func(p taggedParameter) bool {
		return p.In == openapi3.ParameterInPath && !slices.Contains(ownNames, p.Name) // the struct may serve other routes too
	})
	for _, p := range described.Parameters {
		wanted = append(wanted, taggedParameter{Parameter: p})
	}
	for _, p := range wanted {
		if position := slices.Index(ownNames, p.Name); position >= 0 && (p.In == "" || p.In == openapi3.ParameterInPath) {
			p.Name, p.In, p.Required = template.names[position], openapi3.ParameterInPath, true
		} else if p.In == openapi3.ParameterInPath {
			return nil, fmt.Errorf("the path has no parameter %q; use one of %q", p.Name, ownNames)
		}
		schema, err := b.schemas.of(view{goType: cmp.Or(p.Type, reflect.TypeFor[string]())}, false)
		if err != nil {
			return nil, fmt.Errorf("parameter %q: %w", p.Name, err)
		}
		put(&openapi3.Parameter{
			Name: p.Name, In: cmp.Or(p.In, openapi3.ParameterInQuery), Description: p.Description, Required: p.Required,
			Schema: b.schemas.withTags(schema, p.tag, true),
		})
	}
	return append(b.versionParameter(), list...), nil
}

func (b *builder) isVersionParameter(p *openapi3.Parameter) bool {
	return b.source != nil && string(b.source.Origin) == p.In && strings.EqualFold(b.source.Name, p.Name)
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
