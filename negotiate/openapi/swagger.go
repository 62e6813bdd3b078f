package openapi

// Converting Swagger 2.0 to OpenAPI 3.0.

import (
	"cmp"
	"encoding/json"
	"path"
	"strings"

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi2conv"
	"github.com/getkin/kin-openapi/openapi3"
)

func isSwagger(root object) bool {
	_, hasPaths := root["paths"]
	return root["swagger"] != nil && hasPaths
}

func loadSwagger(root object, files *baseFiles) (*openapi3.T, error) {
	whole, err := bundleSwagger(root, files)
	if err != nil {
		return nil, err
	}
	doc, err := convertSwagger(whole, files.warn)
	if err != nil {
		return nil, cmp.Or(locateFault(whole), err)
	}
	return doc, nil
}

// convertSwagger takes a document that refers to no other file.
func convertSwagger(root object, warn func(string)) (_ *openapi3.T, err error) {
	defer catchUnreadable(&err)
	text, err := json.Marshal(root)
	if err != nil {
		return nil, err
	}
	var old openapi2.T
	if err := json.Unmarshal(text, &old); err != nil {
		return nil, err
	}
	mendHost(&old)
	operations := operationsOf(&old)
	for _, op := range operations {
		op.stateDefaults(old.Consumes)
	}
	doc, err := openapi2conv.ToV3(&old)
	if err != nil {
		return nil, err
	}
	for _, op := range operations {
		op.carryListFormats(doc.Paths.Value(op.path).GetOperation(op.method), warn)
	}
	if old.Host != "" && len(old.Schemes) == 0 { // it is then that of the page which shows the document
		doc.Servers[0].URL = strings.TrimPrefix(doc.Servers[0].URL, "https:")
	}
	if text, err = json.Marshal(doc); err != nil { // so that every reference is resolved
		return nil, err
	}
	return openapi3.NewLoader().LoadFromData(text)
}

// mendHost is for swag, which takes whatever is written after @host.
func mendHost(old *openapi2.T) {
	if scheme, rest, ok := strings.Cut(old.Host, "://"); ok {
		old.Host, old.Schemes = rest, append(old.Schemes[:0], scheme)
	}
	if host, rest, ok := strings.Cut(old.Host, "/"); ok {
		old.Host, old.BasePath = host, path.Join("/", rest, old.BasePath)
	}
}
