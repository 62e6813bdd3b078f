// Package openapi builds one OpenAPI 3.0 document for each version of an API, from
// the route table of either Echo adapter.
//
// A document holds just its version's routes, and asks for that version through
// the first of the API's sources that OpenAPI can express, so Swagger UI and
// generated clients get the version that they show. Routes need no annotation;
// an [Operation] adds summaries, parameters and schemas.
package openapi

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/routes"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// Config holds what all documents of an API share.
type Config struct {
	// Title defaults to "API".
	Title       string
	Description string

	// Edit changes each document before it is validated, for whatever Build does
	// not write: servers, security schemes, contact details.
	Edit func(*openapi3.T)
}

// Build returns a validated document for each declared version, oldest first, with
// the version in Info.Version. For the same routes, encoding/json always gives the
// same bytes.
func Build(table negotiate.Table, config Config) ([]*openapi3.T, error) {
	var docs []*openapi3.T
	for _, v := range table.Negotiator.Versions() {
		doc, err := newBuilder(table, v).build(config)
		if err != nil {
			return nil, fmt.Errorf("openapi: version %s: %w", v, err)
		}
		docs = append(docs, doc)
	}
	return docs, nil
}

// A builder makes the document of one version.
type builder struct {
	engine  *engine.Engine
	version negotiate.Version
	index   int
	base    string
	routes  []negotiate.Route
	source  *sources.Source // how the document asks for its version; nil if it cannot

	doc       *openapi3.T
	schemas   *schemas
	templates map[string]pathTemplate // by the path with its parameters unnamed
	ids       map[string]bool
}

func newBuilder(table negotiate.Table, v negotiate.Version) *builder {
	b := &builder{
		engine:    (*engine.Handle)(table.Negotiator).Engine(),
		version:   v,
		index:     version.Version(v).Index(),
		base:      table.BasePath,
		routes:    table.RoutesIn(v),
		schemas:   newSchemas(),
		templates: map[string]pathTemplate{},
		ids:       map[string]bool{},
	}
	if i := slices.IndexFunc(b.engine.Sources, func(s *sources.Source) bool { return s.Origin != sources.OriginCustom }); i >= 0 {
		b.source = b.engine.Sources[i]
	}
	return b
}

func (b *builder) build(config Config) (*openapi3.T, error) {
	howToAsk := "Ask for this version with `" + b.engine.Example(cmp.Or(b.source, b.engine.Sources[0]), b.index) + "`."
	b.doc = &openapi3.T{
		OpenAPI:    "3.0.3",
		Info:       &openapi3.Info{Title: cmp.Or(config.Title, "API"), Version: b.version.String(), Description: paragraphs(config.Description, howToAsk)},
		Paths:      openapi3.NewPaths(),
		Components: newComponents(),
	}
	// A handler of any method comes last, to fill the methods that are left.
	for _, isAny := range []bool{false, true} {
		for _, route := range b.routes {
			if (route.Method == routes.AnyMethod) != isAny {
				continue
			}
			if err := b.addRoute(route); err != nil {
				return nil, fmt.Errorf("%s %s: %w", route.Method, route.Path, err)
			}
		}
	}
	b.schemas.nameAll(b.doc.Components.Schemas)

	if config.Edit != nil {
		config.Edit(b.doc)
	}
	if err := b.doc.Validate(context.Background()); err != nil {
		return nil, err
	}
	return b.doc, nil
}

func (b *builder) addRoute(route negotiate.Route) error {
	for _, method := range []string{
		http.MethodGet, http.MethodPut, http.MethodPost, http.MethodDelete,
		http.MethodOptions, http.MethodHead, http.MethodPatch, http.MethodTrace,
	} { // all that OpenAPI 3.0 can hold
		if route.Method != method && route.Method != routes.AnyMethod {
			continue
		}
		template := b.template(route.Path)
		if item := b.doc.Paths.Value(template.path); item != nil && item.GetOperation(method) != nil {
			continue
		}
		op, err := b.operation(method, template, route)
		if err != nil {
			return err
		}
		b.doc.AddOperation(template.path, method, op)
	}
	return nil
}

func (b *builder) operation(method string, template pathTemplate, route negotiate.Route) (*openapi3.Operation, error) {
	described, edits := collect(route.Annotations)
	op := &openapi3.Operation{
		OperationID: described.ID,
		Summary:     described.Summary,
		Description: paragraphs(described.Description, deprecationNote(route.Deprecation)),
		Tags:        described.Tags,
		Deprecated:  route.Deprecation != nil && !(route.Deprecation.Since.IsZero() && route.Deprecation.Sunset.IsZero()),
	}
	if op.OperationID == "" {
		op.OperationID = unused(template.operationID(method), b.ids)
	}
	b.ids[op.OperationID] = true

	var err error
	if op.Parameters, err = b.parameters(template, route.Path, described.Parameters); err != nil {
		return nil, err
	}
	if op.RequestBody, err = b.requestBody(method, described.Request); err != nil {
		return nil, err
	}
	if op.Responses, err = b.responses(described.Responses); err != nil {
		return nil, err
	}
	for _, edit := range edits {
		edit(op)
	}
	return op, nil
}
