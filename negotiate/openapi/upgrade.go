package openapi

// Documents in OpenAPI 3.1. Schemas are made for 3.0, and converted at the end.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3conv"
)

const openAPI30, openAPI31 = "3.0.3", "3.1.0"

// formatOf returns the version of OpenAPI to write. base is that of the base, or "".
func formatOf(wanted, base string) (string, error) {
	isLater := base != "" && !strings.HasPrefix(base, "3.0")
	switch {
	case wanted != "" && wanted != "3.0" && wanted != "3.1":
		return "", fmt.Errorf(`Config.OpenAPIVersion is %q; give "3.0" or "3.1"`, wanted)
	case isLater && wanted == "3.0":
		return "", fmt.Errorf("Config.Base is OpenAPI %s, which 3.0 cannot hold; leave Config.OpenAPIVersion out", base)
	case isLater:
		return base, nil
	case wanted == "3.1":
		return openAPI31, nil
	default:
		return openAPI30, nil
	}
}

func upgrade(doc *openapi3.T, format string) {
	walker{schema: admitNull}.document(doc)
	openapi3conv.Upgrade(doc)
	doc.OpenAPI = format
}

// admitNull does what a null among the types does not: in 3.1 all other keywords hold for it too.
func admitNull(schema *openapi3.Schema) {
	null := func() *openapi3.SchemaRef {
		return (&openapi3.Schema{Type: &openapi3.Types{openapi3.TypeNull}}).NewRef()
	}
	switch {
	case !schema.Nullable:
	case len(schema.Enum) == 1 && schema.Enum[0] == nil:
		*schema = *null().Value
	case len(schema.AllOf)+len(schema.OneOf)+len(schema.AnyOf) > 0:
		inner := *schema
		inner.Nullable, inner.Description = false, ""
		*schema = openapi3.Schema{Description: schema.Description, AnyOf: openapi3.SchemaRefs{cmp.Or(bareReference(&inner), inner.NewRef()), null()}}
	case schema.Enum != nil && !slices.Contains(schema.Enum, nil):
		schema.Enum = append(slices.Clip(schema.Enum), nil)
	}
}

// bareReference returns the one that a schema only wraps, or nil.
func bareReference(schema *openapi3.Schema) *openapi3.SchemaRef {
	rest := *schema
	rest.Type, rest.AllOf, rest.Items = nil, nil, nil
	if text, _ := rest.MarshalJSON(); len(schema.AllOf) == 1 && string(text) == "{}" {
		return schema.AllOf[0]
	}
	return nil
}
