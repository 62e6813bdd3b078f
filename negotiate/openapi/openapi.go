// Package openapi builds one OpenAPI 3.0 document for each version of an API, from
// the route table of either Echo adapter.
//
// A document holds just its version's routes and schemas, and marks how to ask for that
// version through the first of the API's sources that OpenAPI can express. Swagger UI
// heeds the marker. Generated clients often do not, and then get the default version:
// set [Config.OmitVersion] for them, and name the version once, as package client does.
//
// Routes need no annotation; an [Operation] adds summaries, parameters and schemas.
package openapi

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/provenance"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// Config holds what all documents of an API share.
type Config struct {
	// Title defaults to that of Base, or else "API".
	Title       string
	Description string

	// Edit changes each document before it is validated, for whatever Build does
	// not write: servers, contact details, OAuth 2 flows.
	Edit func(*openapi3.T)

	// OmitVersion leaves out the version's parameter, path segment or media type. It is
	// for clients that name the version once, and for comparing two versions' documents.
	OmitVersion bool

	// Base is a document of today's API to start from: OpenAPI 3.0 in JSON or YAML, or
	// Swagger 2.0 in JSON as swag writes it. Each route takes its operation from there, and
	// an Operation adds to that. Changes apply to the components named after their Go types.
	Base []byte
}

// Build returns a validated document for each declared version, oldest first, with
// the version in Info.Version. For the same routes, encoding/json always gives the
// same bytes.
func Build(table negotiate.Table, config Config) ([]*openapi3.T, error) {
	log := cmp.Or(provenance.Find[*provenance.Log](table), provenance.NewLog())
	var docs []*openapi3.T
	for _, v := range table.Negotiator.Versions() {
		b := newBuilder(table, v, config.OmitVersion, log)
		if err := b.build(config); err != nil {
			return nil, fmt.Errorf("openapi: version %s: %w", v, err)
		}
		docs = append(docs, b.doc)
	}
	return docs, nil
}

// A builder makes the document of one version.
type builder struct {
	engine       *engine.Engine
	history      *history.History // nil if the API has no changes
	version      negotiate.Version
	index        int
	base         string
	routes       []negotiate.Route
	source       *sources.Source // how the document asks for its version; nil if it cannot
	omitsVersion bool
	ranges       *version.RangeParser

	doc         *openapi3.T
	start       *base    // nil without Config.Base
	schemeNames []string // of the security schemes that routes name
	schemas     *schemas
	templates   map[string]pathTemplate // by the path with its parameters unnamed
	ids         map[string]bool
}

func newBuilder(table negotiate.Table, v negotiate.Version, omitsVersion bool, log *provenance.Log) *builder {
	b := &builder{
		engine:       (*engine.Handle)(table.Negotiator).Engine(),
		version:      v,
		index:        version.Version(v).Index(),
		base:         table.BasePath,
		routes:       table.RoutesIn(v),
		omitsVersion: omitsVersion,
		templates:    map[string]pathTemplate{},
		ids:          map[string]bool{},
	}
	b.ranges = b.engine.Versions.NewRangeParser()
	if i := slices.IndexFunc(b.engine.Sources, func(s *sources.Source) bool { return s.Origin != sources.OriginCustom }); i >= 0 {
		b.source = b.engine.Sources[i]
	}
	var era *history.Era
	if b.history = provenance.Find[*history.History](table); b.history != nil {
		era = b.history.Everywhere.Era(b.index)
	}
	b.schemas = newSchemas(era, log)
	return b
}

func (b *builder) build(config Config) error {
	b.doc = &openapi3.T{OpenAPI: "3.0.3", Info: &openapi3.Info{}, Paths: openapi3.NewPaths(), Components: b.newComponents()}
	if config.Base != nil {
		if err := b.adoptBase(config.Base); err != nil {
			return fmt.Errorf("Config.Base: %w", err)
		}
	}
	info := b.doc.Info
	info.Title, info.Version, info.Description = cmp.Or(config.Title, info.Title, "API"), b.version.String(), cmp.Or(config.Description, info.Description)
	if !b.omitsVersion {
		info.Description = paragraphs(info.Description, provenance.AskingPhrase+b.engine.Example(cmp.Or(b.source, b.engine.Sources[0]), b.index)+"`.")
	}
	// A handler of any method comes last, to fill the methods that are left.
	for _, isAny := range []bool{false, true} {
		for _, route := range b.routes {
			if (route.Method == pattern.AnyMethod) != isAny {
				continue
			}
			if err := b.addRoute(route); err != nil {
				return fmt.Errorf("%s %s: %w", route.Method, route.Path, err)
			}
		}
	}
	if b.history != nil {
		renameKeys(b.doc.Components.SecuritySchemes, b.history.Everywhere.Wire(b.index))
	}
	b.schemas.nameAll(b.doc.Components.Schemas)
	if err := b.prune(); err != nil {
		return err
	}

	if config.Edit != nil {
		config.Edit(b.doc)
	}
	b.stateDefaults()
	return cmp.Or(b.checkSchemeNames(), b.doc.Validate(context.Background()))
}

// stateDefaults writes out what OpenAPI assumes where a document is silent, as linters ask.
func (b *builder) stateDefaults() {
	if len(b.doc.Servers) == 0 {
		b.doc.AddServer(&openapi3.Server{URL: "/"})
	}
	for path, item := range b.doc.Paths.Map() {
		for method, op := range item.Operations() {
			if op.Security == nil && len(b.doc.Security) == 0 {
				op.Security = openapi3.NewSecurityRequirements()
			}
			op.Summary = cmp.Or(op.Summary, method+" "+path)
		}
	}
}

func (b *builder) addRoute(route negotiate.Route) error {
	for _, method := range []string{
		http.MethodGet, http.MethodPut, http.MethodPost, http.MethodDelete,
		http.MethodOptions, http.MethodHead, http.MethodPatch, http.MethodTrace,
	} { // all that OpenAPI 3.0 can hold
		if route.Method != method && route.Method != pattern.AnyMethod {
			continue
		}
		template := b.template(route.Path)
		b.schemas.log.Paths[provenance.Route{Version: b.version.String(), Path: route.Path}] = template.path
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
	described, edits, err := b.collect(route.Annotations)
	if err != nil {
		return nil, err
	}
	changes := b.enterRoute(method, route.Path)
	op := b.baseOperation(b.start, method, route.Path, template)
	if b.start != nil && b.schemas.era != b.schemas.sharedEra {
		if op, err = b.confinedOperation(method, route.Path, template); err != nil {
			return nil, err
		}
	}
	if op.OperationID = cmp.Or(described.ID, op.OperationID); op.OperationID == "" {
		op.OperationID = unused(template.operationID(method), b.ids)
	}
	b.ids[op.OperationID] = true
	op.Summary, op.Description = cmp.Or(described.Summary, op.Summary), cmp.Or(described.Description, op.Description)
	op.Tags = appendNew(slices.Clone(op.Tags), described.Tags)
	deprecate(op, route.Deprecation)

	if described.Security != nil {
		if op.Security, err = b.security(described.Security); err != nil {
			return nil, err
		}
	}
	if op.Parameters, err = b.parameters(method, template, route.Path, described, op.Parameters); err != nil {
		return nil, err
	}
	op.Parameters = b.oldParameters(op.Parameters, described.Request.Type, changes)
	if op.RequestBody, err = b.requestBody(method, described.Request, op.RequestBody); err != nil {
		return nil, err
	}
	own, err := b.ownResponses(described.Responses, op.Responses)
	if err != nil {
		return nil, err
	}
	op.Responses = b.responses(oldResponses(own, changes), route.Deprecation)
	for _, edit := range edits {
		edit(op)
	}
	return op, nil
}
