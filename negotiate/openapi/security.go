package openapi

import (
	"fmt"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"
)

// A Security is one way for a client to authenticate. Its schemeName is your label for it
// in the documents, such as "token", and must stand for the same scheme on every route.
type Security struct {
	name   string
	scheme *openapi3.SecurityScheme // nil if it is defined elsewhere
	scopes []string
}

// Bearer is a token in the Authorization header.
func Bearer(schemeName string) Security {
	return Security{name: schemeName, scheme: &openapi3.SecurityScheme{Type: "http", Scheme: "bearer"}}
}

// Basic is a user name and a password in the Authorization header.
func Basic(schemeName string) Security {
	return Security{name: schemeName, scheme: &openapi3.SecurityScheme{Type: "http", Scheme: "basic"}}
}

// APIKey is a key in a parameter. in is "header", "query" or "cookie".
func APIKey(schemeName, in, parameter string) Security {
	return Security{name: schemeName, scheme: &openapi3.SecurityScheme{Type: "apiKey", In: in, Name: parameter}}
}

// Scheme refers to a scheme that [Config.Base] or [Config.Edit] defines, such as one for
// OAuth 2, with the scopes that the route needs.
func Scheme(schemeName string, scopes ...string) Security {
	return Security{name: schemeName, scopes: slices.Clone(scopes)}
}

func (b *builder) security(ways []Security) (*openapi3.SecurityRequirements, error) {
	components, requirements := b.doc.Components, openapi3.NewSecurityRequirements()
	for _, way := range ways {
		requirements.With(openapi3.NewSecurityRequirement().Authenticate(way.name, way.scopes...))
		b.schemeNames = append(b.schemeNames, way.name)
		if way.scheme == nil {
			continue
		}
		known := components.SecuritySchemes[way.name]
		if known != nil && !isSameScheme(known.Value, way.scheme) {
			return nil, fmt.Errorf("two security schemes are named %q; rename one", way.name)
		}
		if components.SecuritySchemes == nil {
			components.SecuritySchemes = openapi3.SecuritySchemes{}
		}
		if known == nil {
			components.SecuritySchemes[way.name] = &openapi3.SecuritySchemeRef{Value: new(*way.scheme)}
		}
	}
	return requirements, nil
}

func isSameScheme(a, b *openapi3.SecurityScheme) bool {
	return a.Type == b.Type && a.Scheme == b.Scheme && a.In == b.In && a.Name == b.Name
}

func (b *builder) checkSchemeNames() error {
	for _, name := range b.schemeNames {
		if b.doc.Components.SecuritySchemes[name] == nil {
			return fmt.Errorf("no security scheme is named %q; define it in Config.Base or Config.Edit", name)
		}
	}
	return nil
}
