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

	"github.com/apiver/apiver/internal/provenance"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/negotiate"
)

const (
	// The names of the components that every document has.
	problemName = provenance.ProblemName
	errorName   = "VersionError"
)

func (b *builder) newOwnComponents() *ownComponents {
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

	headers := openapi3.Headers{}
	for name, description := range map[string]string{
		b.engine.VersionHeader:     "The version that was served.",
		response.HeaderSupported:   "The live versions of this operation that are not deprecated.",
		response.HeaderDeprecated:  "The live versions of this operation that are deprecated.",
		response.HeaderDeprecation: "When the deprecation takes effect: @ and a Unix time (RFC 9745).",
		response.HeaderSunset:      "When service is expected to end, as an HTTP date (RFC 8594).",
		response.HeaderLink:        "Links with the relations deprecation and sunset.",
		response.HeaderRetryAfter:  "The seconds until a brownout ends.",
	} {
		header := openapi3.Parameter{Description: description, Schema: openapi3.NewStringSchema().NewRef()}
		headers[notName.ReplaceAllString(name, "_")] = &openapi3.HeaderRef{Value: &openapi3.Header{Parameter: header}}
	}
	own := &ownComponents{
		plain:   &openapi3.Components{Headers: headers, Schemas: openapi3.Schemas{problemName: problem.NewRef()}},
		aliases: map[componentKey]string{},
		refs:    map[componentKey][]*string{},
	}

	refusal := openapi3.NewResponse().
		WithDescription("A problem document if the request was refused over its version. Other errors are plain JSON.").
		WithContent(openapi3.Content{response.ProblemType: own.problemContent(), plainJSON: openapi3.NewMediaType()})
	refusal.Headers = own.headerRefs(refusalHeaders()...)
	own.plain.Responses = openapi3.ResponseBodies{errorName: {Value: refusal}}
	return own
}

func (o *ownComponents) problemContent() *openapi3.MediaType {
	ref := o.plain.Schemas[problemName].Value.NewRef()
	o.point(&ref.Ref, componentKey{"schemas", problemName})
	return openapi3.NewMediaType().WithSchemaRef(ref)
}

func (o *ownComponents) refusalRef() *openapi3.ResponseRef {
	ref := &openapi3.ResponseRef{Value: o.plain.Responses[errorName].Value}
	o.point(&ref.Ref, componentKey{"responses", errorName})
	return ref
}

func refusalHeaders() []string {
	return []string{response.HeaderSupported, response.HeaderDeprecated, response.HeaderRetryAfter}
}

func (o *ownComponents) headerRefs(names ...string) openapi3.Headers {
	refs := openapi3.Headers{}
	for _, name := range names {
		key := notName.ReplaceAllString(name, "_")
		refs[name] = &openapi3.HeaderRef{Value: o.plain.Headers[key].Value}
		o.point(&refs[name].Ref, componentKey{"headers", key})
	}
	return refs
}

// servedHeaders lists those of an answer in the version.
func (b *builder) servedHeaders(d *negotiate.Deprecation) []string {
	names := []string{b.engine.VersionHeader}
	if b.engine.ReportVersions {
		names = append(names, response.HeaderSupported, response.HeaderDeprecated)
	}
	if d != nil && !d.Since.IsZero() {
		names = append(names, response.HeaderDeprecation)
	}
	if d != nil && !d.Sunset.IsZero() {
		names = append(names, response.HeaderSunset)
	}
	if d != nil && d.Link+d.SunsetLink != "" {
		names = append(names, response.HeaderLink)
	}
	return names
}

func isSuccess(status string) bool { return strings.HasPrefix(status, "2") }

// ownResponses returns those of the base's operation and of the annotation, by status and
// with plain media types.
func (b *builder) ownResponses(described map[int]Body, inherited *openapi3.Responses) (map[string]*openapi3.Response, error) {
	own := map[string]*openapi3.Response{}
	for status, ref := range inherited.Map() {
		own[status] = new(*ref.Value)
		own[status].Content = b.inheritedContent(ref.Value.Content)
	}
	for _, status := range slices.Sorted(maps.Keys(described)) {
		if status < 100 || status > 599 {
			return nil, fmt.Errorf("%d is not an HTTP status", status)
		}
		body, key := described[status], strconv.Itoa(status)
		content, err := b.content(body, inResponse)
		if err != nil {
			return nil, fmt.Errorf("response %d: %w", status, err)
		}
		own[key] = newResponse(cmp.Or(body.Description, http.StatusText(status), "Status "+key), content)
	}
	return own, nil
}

func newResponse(description string, content openapi3.Content) *openapi3.Response {
	return openapi3.NewResponse().WithDescription(description).WithContent(content)
}

// responses adds to an operation's own what versioning brings.
func (b *builder) responses(own map[string]*openapi3.Response, d *negotiate.Deprecation) *openapi3.Responses {
	hasSuccess, hasSuccessContent := false, false
	for status, res := range own {
		hasSuccess = hasSuccess || isSuccess(status)
		hasSuccessContent = hasSuccessContent || isSuccess(status) && len(res.Content) > 0
	}
	// Tools take Accept from the first 2xx response that has content. Without one
	// they send */*, which would get the default version.
	if !hasSuccess || !hasSuccessContent && b.asksBy(sources.OriginAccept) {
		own["2XX"] = newResponse("Success.", anyJSON())
	}
	if !hasSuccess {
		own["204"] = newResponse(provenance.UndescribedSuccess, nil)
	}

	responses := openapi3.NewResponses(openapi3.WithName("default", newResponse("Any other answer.", nil)))
	for _, status := range b.errorStatuses() {
		responses.Set(strconv.Itoa(status), b.own.refusalRef())
	}
	for status, res := range own {
		headers := b.servedHeaders(d)
		if ref := responses.Value(status); ref != nil && ref.Ref != "" {
			if len(res.Content) == 0 {
				res.Content = anyJSON()
			}
			res.Content = merged(openapi3.Content{response.ProblemType: b.own.problemContent()}, res.Content)
			headers = append(headers, refusalHeaders()...)
		} else if isSuccess(status) && len(res.Content) > 0 {
			res.Content = b.asking(res.Content)
		}
		res.Headers = merged(b.own.headerRefs(headers...), res.Headers)
		responses.Set(status, &openapi3.ResponseRef{Value: res})
	}
	return responses
}

func (b *builder) errorStatuses() []int {
	statuses := []int{http.StatusBadRequest, http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusGone}
	if slices.ContainsFunc(b.engine.Sources, func(s *sources.Source) bool { return s.Origin == sources.OriginAccept }) {
		statuses = append(statuses, http.StatusNotAcceptable, http.StatusUnsupportedMediaType, http.StatusRequestHeaderFieldsTooLarge)
	}
	return statuses
}
