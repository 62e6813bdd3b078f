package openapi

// What Swagger 2.0 takes for granted about parameters, and OpenAPI 3 does not.

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi3"
)

const (
	inForm         = "formData"
	urlEncodedForm = "application/x-www-form-urlencoded"
	multipartForm  = "multipart/form-data"
)

type swaggerOperation struct {
	operationKey
	*openapi2.Operation

	// parameters are its own and those of its path, with references followed.
	parameters []*openapi2.Parameter
}

func operationsOf(old *openapi2.T) (all []swaggerOperation) {
	for _, path := range slices.Sorted(maps.Keys(old.Paths)) {
		item := cmp.Or(old.Paths[path], &openapi2.PathItem{})
		for _, method := range slices.Sorted(maps.Keys(item.Operations())) {
			op := swaggerOperation{operationKey: operationKey{method, path}, Operation: item.GetOperation(method)}
			for _, p := range slices.Concat(op.Parameters, item.Parameters) {
				if p != nil && p.Ref != "" {
					p = old.Parameters[strings.TrimPrefix(p.Ref, "#/parameters/")]
				}
				isOverridden := func(own *openapi2.Parameter) bool { return own.In == p.In && own.Name == p.Name }
				if p != nil && !slices.ContainsFunc(op.parameters, isOverridden) {
					op.parameters = append(op.parameters, p)
				}
			}
			all = append(all, op)
		}
	}
	return all
}

// stateDefaults comes before the conversion. consumes is the document's, which is often meant for bodies alone.
func (op swaggerOperation) stateDefaults(consumes []string) {
	hasForm, formType := false, urlEncodedForm
	for _, p := range op.parameters {
		if p.Type.Is(openapi3.TypeArray) {
			p.CollectionFormat = cmp.Or(p.CollectionFormat, "csv")
		}
		hasForm = hasForm || p.In == inForm
		if isUpload(p) {
			formType = multipartForm
		}
	}
	isFormType := func(label string) bool {
		return strings.HasPrefix(label, urlEncodedForm) || strings.HasPrefix(label, multipartForm)
	}
	if hasForm && len(op.Consumes) == 0 && !slices.ContainsFunc(consumes, isFormType) {
		op.Consumes = []string{formType}
	}
}

func isUpload(p *openapi2.Parameter) bool {
	return p.Type.Is("file") || p.Items != nil && p.Items.Value != nil && p.Items.Value.Type.Is("file")
}

// carryListFormats does for a form what the conversion does for a query, and warns of the formats
// that OpenAPI 3.0 has no words for.
func (op swaggerOperation) carryListFormats(converted *openapi3.Operation, warn func(string)) {
	styles := map[string]string{
		"csv":   openapi3.SerializationForm,
		"ssv":   openapi3.SerializationSpaceDelimited,
		"pipes": openapi3.SerializationPipeDelimited,
	}
	for _, p := range op.parameters {
		if !p.Type.Is(openapi3.TypeArray) || p.CollectionFormat == "multi" || isUpload(p) {
			continue
		}
		style := styles[p.CollectionFormat]
		var isCarried bool
		switch p.In {
		case openapi3.ParameterInQuery:
			isCarried = style != ""
		case inForm:
			isCarried = style != "" && setListStyle(converted.RequestBody.Value.Content, p.Name, style)
		default:
			isCarried = p.CollectionFormat == "csv"
		}
		if !isCarried {
			warn(fmt.Sprintf("Config.Base: %s %s: OpenAPI 3.0 cannot say that the %s parameter %q is a list in %s; describe it as a string, or give the collectionFormat that the handler reads.",
				op.method, op.path, p.In, p.Name, p.CollectionFormat))
		}
	}
}

// setListStyle reports whether it could, as only a URL-encoded form has styles.
func setListStyle(content openapi3.Content, field, style string) (isSet bool) {
	for label, described := range content {
		if strings.HasPrefix(label, urlEncodedForm) {
			content[label] = new(*described) // the types share one
			content[label].Encoding = merged(described.Encoding, openapi3.Encodings{field: {Style: style, Explode: new(false)}})
			isSet = true
		}
	}
	return isSet
}
