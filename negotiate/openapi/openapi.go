// Package openapi builds one OpenAPI 3 document for each version of an API, from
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
	"io/fs"
	"log"
	"net/http"
	"reflect"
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

	// OpenAPIVersion is "3.0" or "3.1". It defaults to that of Base, or else "3.0".
	OpenAPIVersion string

	// Base is a document of today's API to start from: OpenAPI 3.0 or 3.1, or Swagger 2.0 as swag
	// writes it, in JSON or YAML. Each route takes its operation from there, and an Operation adds
	// to that. Changes apply to the components of their Go types.
	Base []byte

	// BaseFS and BaseFile stand in the place of Base for a document that is split over files.
	// BaseFile is the main one. No reference is followed out of BaseFS, or to a URL.
	BaseFS   fs.FS
	BaseFile string

	// Components gives the Go type of the base's schemas, by name. It is needed where that is not
	// the type's own, and for a struct that embeds a changed one. Nil says that no change applies.
	Components map[string]reflect.Type

	// Warn is told of what is likely a slip in the base, such as an operation whose path nearly
	// matches a route. If it is nil, package log prints that.
	Warn func(message string)
}

// Build returns a validated document for each declared version, oldest first, with
// the version in Info.Version. For the same routes, encoding/json always gives the
// same bytes.
func Build(table negotiate.Table, config Config) ([]*openapi3.T, error) {
	common := ground{log: cmp.Or(provenance.Find[*provenance.Log](table), provenance.NewLog())}
	if err := common.readBase(table, config); err != nil {
		return nil, fmt.Errorf("openapi: Config.Base: %w", err)
	}
	var err error
	if common.format, err = formatOf(config.OpenAPIVersion, common.format); err != nil {
		return nil, fmt.Errorf("openapi: %w", err)
	}
	var docs []*openapi3.T
	for _, v := range table.Negotiator.Versions() {
		b := newBuilder(table, v, config.OmitVersion, common)
		if err := b.build(config); err != nil {
			return nil, fmt.Errorf("openapi: version %s: %w", v, err)
		}
		docs = append(docs, b.doc)
	}
	return docs, nil
}

// A ground is what the builders of all versions share.
type ground struct {
	log     *provenance.Log
	format  string   // the version of OpenAPI
	outline *outline // nil without a base
	types   componentTypes
}

func (g *ground) readBase(table negotiate.Table, config Config) error {
	warn := warnOnce(config.Warn)
	text, err := readBase(config, warn)
	if text == nil || err != nil {
		return err
	}
	if g.outline, err = newOutline(text, table); err != nil {
		return err
	}
	g.format = g.outline.doc.OpenAPI
	components := cmp.Or(g.outline.doc.Components, &openapi3.Components{}).Schemas
	if g.types, err = findTypes(components, table, config.Components); err != nil {
		return err
	}
	if provenance.Find[*history.History](table) != nil {
		if err := checkInheritance(components); err != nil {
			return err
		}
	}
	likely, unlikely, err := g.types.doubts(components, table)
	if err != nil {
		return err
	}
	g.log.LikelyPairs = slices.Concat(g.outline.likelyPairs(table), likely)
	for _, warning := range slices.Concat(g.log.LikelyPairs, unlikely, g.outline.lostPrefixes()) {
		warn(warning)
	}
	return nil
}

// warnOnce drops repeats, as a file is read for each reference to it. warn may be nil.
func warnOnce(warn func(string)) func(string) {
	if warn == nil {
		warn = func(message string) { log.Print("openapi: ", message) } //nolint:gosec // it tells of the app's own base
	}
	told := map[string]bool{}
	return func(message string) {
		if !told[message] {
			told[message] = true
			warn(message)
		}
	}
}

func indexOf(v negotiate.Version) int { return version.Version(v).Index() }

// A builder makes the document of one version.
type builder struct {
	ground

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
	own         *ownComponents
	start       *base                                // nil without Config.Base
	adopted     map[operationKey]*openapi3.Operation // by their places in the base
	schemeNames []string                             // of the security schemes that routes name
	schemas     *schemas
	templates   map[string]pathTemplate // by the path with its parameters unnamed
	ids         map[string]bool
}

func newBuilder(table negotiate.Table, v negotiate.Version, omitsVersion bool, common ground) *builder {
	b := &builder{
		engine:       (*engine.Handle)(table.Negotiator).Engine(),
		ground:       common,
		adopted:      map[operationKey]*openapi3.Operation{},
		version:      v,
		index:        indexOf(v),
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
	b.history = provenance.Find[*history.History](table)
	if b.history != nil {
		era = b.history.Everywhere.Era(b.index)
	}
	b.schemas = newSchemas(era, b.log)
	b.own = b.newOwnComponents()
	return b
}

func (b *builder) build(config Config) error {
	b.doc = &openapi3.T{OpenAPI: openAPI30, Info: &openapi3.Info{}, Paths: openapi3.NewPaths(), Components: &openapi3.Components{}}
	if b.outline != nil {
		if err := b.adoptBase(); err != nil {
			return fmt.Errorf("Config.Base: %w", err)
		}
	}
	b.own.addTo(b.doc.Components)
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
	if b.outline != nil {
		b.pruneTags()
		b.pruneLinks()
	}
	if err := cmp.Or(b.inlineDangling(), b.prune()); err != nil {
		return err
	}
	b.own.reclaimNames(b.doc.Components)
	if b.format != openAPI30 {
		upgrade(b.doc, b.format)
	}

	if config.Edit != nil {
		config.Edit(b.doc)
	}
	b.stateDefaults()
	return cmp.Or(b.checkSchemeNames(), b.validate())
}

// validate blames the base if that has a fault of its own.
func (b *builder) validate() error {
	if b.outline == nil {
		return b.doc.Validate(context.Background())
	}
	err := validateBased(b.doc)
	if err != nil && validateBased(b.outline.doc) != nil {
		return fmt.Errorf("Config.Base: %w; correct that in the base, or with Config.Edit", err)
	}
	return err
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

// methodsOf lists those of a route that OpenAPI 3.0 can hold.
func methodsOf(route negotiate.Route) []string {
	return slices.DeleteFunc([]string{
		http.MethodGet, http.MethodPut, http.MethodPost, http.MethodDelete,
		http.MethodOptions, http.MethodHead, http.MethodPatch, http.MethodTrace,
	}, func(method string) bool { return route.Method != method && route.Method != pattern.AnyMethod })
}

func (b *builder) addRoute(route negotiate.Route) error {
	for _, method := range methodsOf(route) {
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
	op := b.baseOperation(b.start, method, route, template)
	if b.start != nil && b.schemas.era != b.schemas.sharedEra {
		if op, err = b.confinedOperation(method, route, template); err != nil {
			return nil, err
		}
	}
	op.OperationID = cmp.Or(described.ID, op.OperationID)
	if op.OperationID == "" {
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
