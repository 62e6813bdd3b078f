package openapi

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/negotiate"
)

const (
	plainJSON = "application/json"

	// The names of the components that every document has.
	problemName = "VersionProblem"
	errorName   = "VersionError"
)

func newComponents() *openapi3.Components {
	problem := openapi3.NewObjectSchema().
		WithProperty("type", openapi3.NewStringSchema()).
		WithProperty("title", openapi3.NewStringSchema()).
		WithProperty("status", openapi3.NewIntegerSchema()).
		WithProperty("detail", openapi3.NewStringSchema()).
		WithProperty("code", openapi3.NewStringSchema().WithEnum(
			negotiate.CodeMissingVersion, negotiate.CodeMalformedVersion, negotiate.CodeUnsupportedVersion,
			negotiate.CodeConflictingVersions, negotiate.CodeRetiredVersion, negotiate.CodeRouteNotInVersion,
			negotiate.CodeMethodNotInVersion, negotiate.CodeHeaderTooLarge,
		)).
		WithProperty("supported", openapi3.NewArraySchema().WithItems(openapi3.NewStringSchema()))

	refusal := openapi3.NewResponse().
		WithDescription("A problem document if the request was refused over its version. Other errors are plain JSON.").
		WithContent(openapi3.Content{engine.ProblemType: problemContent(problem), plainJSON: openapi3.NewMediaType()})
	return &openapi3.Components{
		Schemas:   openapi3.Schemas{problemName: problem.NewRef()},
		Responses: openapi3.ResponseBodies{errorName: {Value: refusal}},
	}
}

func problemContent(problem *openapi3.Schema) *openapi3.MediaType {
	return openapi3.NewMediaType().WithSchemaRef(openapi3.NewSchemaRef(schemaPrefix+problemName, problem))
}

func (b *builder) requestBody(method string, body Body) (*openapi3.RequestBodyRef, error) {
	isDescribed := body.mediaType() != ""
	if !isDescribed {
		if method != http.MethodPost && method != http.MethodPut && method != http.MethodPatch {
			return nil, nil
		}
		body.MediaType = plainJSON // so that Swagger UI offers a place to type one
	}
	content, err := b.content(body, true)
	if err != nil {
		return nil, fmt.Errorf("request: %w", err)
	}
	return &openapi3.RequestBodyRef{Value: &openapi3.RequestBody{Description: body.Description, Required: isDescribed, Content: content}}, nil
}

// content keys a body by the media types that it travels under.
func (b *builder) content(body Body, isVersioned bool) (openapi3.Content, error) {
	plain := body.mediaType()
	if plain == "" {
		return nil, nil
	}
	keys := []string{plain}
	if versioned := b.versionedTypes(plain); isVersioned && versioned != nil {
		keys = versioned
	}
	content := openapi3.Content{}
	for _, key := range keys {
		content[key] = openapi3.NewMediaType()
		if body.Type == nil {
			continue
		}
		var err error
		if content[key].Schema, err = b.schemas.of(body.Type, true); err != nil {
			return nil, err
		}
	}
	return content, nil
}

// versionedTypes returns the media types that name this version and are written
// in a plain format, if the document asks for its version that way.
func (b *builder) versionedTypes(plain string) (types []string) {
	for _, source := range b.engine.Sources {
		if b.asksBy(sources.OriginAccept) && source.Origin == sources.OriginAccept && source.Plain == plain {
			types = append(types, source.MediaType(b.index))
		}
	}
	return types
}

func isSuccess(status int) bool { return status/100 == 2 }

func (b *builder) responses(described map[int]Body) (*openapi3.Responses, error) {
	responses := openapi3.NewResponsesWithCapacity(0)
	set := func(status, description string, content openapi3.Content) {
		responses.Set(status, &openapi3.ResponseRef{Value: openapi3.NewResponse().WithDescription(description).WithContent(content)})
	}
	set("default", "Any other answer.", nil)
	for _, status := range b.errorStatuses() {
		responses.Set(strconv.Itoa(status), &openapi3.ResponseRef{
			Ref: "#/components/responses/" + errorName, Value: b.doc.Components.Responses[errorName].Value,
		})
	}

	statuses := slices.Sorted(maps.Keys(described))
	hasSuccessContent := false
	for _, status := range statuses {
		if status < 100 || status > 599 {
			return nil, fmt.Errorf("%d is not an HTTP status", status)
		}
		body := described[status]
		content, err := b.content(body, isSuccess(status))
		if err != nil {
			return nil, fmt.Errorf("response %d: %w", status, err)
		}
		if isSuccess(status) && content != nil {
			b.keepAskingFor(content, body)
			hasSuccessContent = true
		}
		if slices.Contains(b.errorStatuses(), status) {
			content = b.withProblem(content)
		}
		set(strconv.Itoa(status), cmp.Or(body.Description, http.StatusText(status), "Status "+strconv.Itoa(status)), content)
	}

	// Tools take Accept from the first 2xx response that has content. Without one
	// they send */*, which would get the default version.
	isUndescribed := !slices.ContainsFunc(statuses, isSuccess)
	if isUndescribed || !hasSuccessContent && b.asksBy(sources.OriginAccept) {
		unknown := Body{MediaType: plainJSON}
		content, _ := b.content(unknown, true) // with no Type, it cannot fail
		b.keepAskingFor(content, unknown)
		set("2XX", "Success.", content)
	}
	if isUndescribed {
		set("204", "Success, with no body.", nil)
	}
	return responses, nil
}

// keepAskingFor adds the versioned type to content in another format, such as CSV,
// so that there is still an Accept value that names the version. Swagger UI picks
// the first key, and keys are sorted; a capital, which means nothing in a media
// type, puts this one ahead of application/pdf.
func (b *builder) keepAskingFor(content openapi3.Content, body Body) {
	if !b.asksBy(sources.OriginAccept) || b.versionedTypes(body.mediaType()) != nil {
		return
	}
	key := b.source.MediaType(b.index)
	if key > body.mediaType() {
		key = strings.ToUpper(key[:1]) + key[1:]
	}
	content[key] = openapi3.NewMediaType()
}

func (b *builder) withProblem(content openapi3.Content) openapi3.Content {
	merged := openapi3.Content{engine.ProblemType: problemContent(b.doc.Components.Schemas[problemName].Value)}
	if content == nil {
		merged[plainJSON] = openapi3.NewMediaType()
	}
	maps.Copy(merged, content)
	return merged
}

func (b *builder) errorStatuses() []int {
	statuses := []int{http.StatusBadRequest, http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusGone}
	if slices.ContainsFunc(b.engine.Sources, func(s *sources.Source) bool { return s.Origin == sources.OriginAccept }) {
		statuses = append(statuses, http.StatusNotAcceptable, http.StatusUnsupportedMediaType, http.StatusRequestHeaderFieldsTooLarge)
	}
	return statuses
}
