package openapi

// Bodies, and the media types that they travel under.

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/sources"
)

const plainJSON = "application/json"

// requestBody prefers the annotation's body to that of the base's operation.
func (b *builder) requestBody(method string, body Body, inherited *openapi3.RequestBodyRef) (*openapi3.RequestBodyRef, error) {
	request := openapi3.RequestBody{Description: body.Description, Required: true}
	switch {
	case isParametersAlone(method, body.Type):
		return nil, nil
	case body.mediaType() != "":
		u := inRequest
		if body.Partial {
			u = inPatch
		}
		var err error
		if request.Content, err = b.content(body, u); err != nil {
			return nil, fmt.Errorf("request: %w", err)
		}
	case inherited != nil:
		request = *inherited.Value
		request.Content = b.inheritedContent(request.Content)
	case method == http.MethodPost || method == http.MethodPut || method == http.MethodPatch:
		request.Required, request.Content = false, anyJSON() // so that Swagger UI offers a place to type one
	default:
		return nil, nil
	}
	request.Content = b.versioned(request.Content)
	return &openapi3.RequestBodyRef{Value: &request}, nil
}

func anyJSON() openapi3.Content { return openapi3.Content{plainJSON: openapi3.NewMediaType()} }

// content keys a body by its plain media type. Only JSON is migrated, and the names in a form.
func (b *builder) content(body Body, u usage) (_ openapi3.Content, err error) {
	plain := body.mediaType()
	if plain == "" {
		return nil, nil
	}
	described := openapi3.NewMediaType()
	if body.Type != nil && (strings.Contains(plain, "json") || u != inResponse && b.schemas.era.FormFollowsJSON(body.Type) && strings.Contains(plain, "form")) {
		described.Schema, err = b.schemas.ofBody(body.Type, u)
	} else if body.Type != nil {
		described.Schema, err = b.schemas.of(view{goType: body.Type, usage: u}, true)
	}
	return openapi3.Content{plain: described}, err
}

// versioned keys content by the media types that name the version, where there are any.
func (b *builder) versioned(content openapi3.Content) openapi3.Content {
	keyed := openapi3.Content{}
	for plain, described := range content {
		types := b.versionedTypes(plain)
		if plain == "*/*" { // as a Swagger 2.0 body that says nothing of its type comes out
			plain, types = plainJSON, b.versionedTypes(plainJSON)
		}
		if types == nil {
			keyed[plain] = described
		}
		for _, key := range types {
			keyed[key] = new(*described)
		}
	}
	return keyed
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

// asking returns a success's content with an Accept value that names the version, also if
// it is in another format, such as CSV. Swagger UI picks the first key, and keys are
// sorted; a capital, which means nothing in a media type, puts ours ahead of application/pdf.
func (b *builder) asking(content openapi3.Content) openapi3.Content {
	plain := slices.Sorted(maps.Keys(content))
	content = b.versioned(content)
	if !b.asksBy(sources.OriginAccept) || !slices.Equal(plain, slices.Sorted(maps.Keys(content))) {
		return content
	}
	key := b.source.MediaType(b.index)
	if key > plain[0] {
		key = strings.ToUpper(key[:1]) + key[1:]
	}
	content[key] = openapi3.NewMediaType()
	return content
}
