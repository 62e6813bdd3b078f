package apitest

// A version's document, compiled.

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/provenance"
	"github.com/apiver/apiver/mediatype"
)

type document struct {
	source     *openapi3.T
	operations map[operationKey]*operation
}

// An operationKey has the path with its parameters unnamed.
type operationKey struct{ method, path string }

var braced = regexp.MustCompile(`\{([^}]*)\}`)

func keyOf(method, template string) operationKey {
	return operationKey{method, braced.ReplaceAllString(template, "{}")}
}

type operation struct {
	source *openapi3.Operation
	// method and path are as Echo writes them.
	method, path string
	parameters   map[parameterKey]*parameter
	request      *content // nil if it takes no body
	// answers are by status, by class as "2XX", or by "default".
	answers map[string]*content
}

func (op *operation) String() string { return op.method + " " + op.path }

// A parameterKey has a header's name in lower case, and for the path the parameter's position.
type parameterKey struct{ in, name string }

type parameter struct {
	*openapi3.Parameter

	shape *shape
}

func (p *parameter) String() string {
	if p.In == openapi3.ParameterInQuery || p.In == openapi3.ParameterInPath {
		return "the " + p.In + " parameter " + strconv.Quote(p.Name)
	}
	return "the " + p.In + " " + strconv.Quote(p.Name)
}

// A content is what may travel one way, with one status.
type content struct {
	mediaTypes []string
	// json is nil if no JSON is described, and others are the shapes of other formats.
	json       *shape
	others     map[string]*shape
	headers    []string
	isRequired bool
	prose      string
}

func (c *content) hasJSON() bool { return c != nil && c.json != nil }

func compileDocument(source *openapi3.T, log *provenance.Log) *document {
	c := &compiler{log: log, shapes: map[string]*shape{}}
	d := &document{source: source, operations: map[operationKey]*operation{}}
	for template, item := range source.Paths.Map() {
		for method, op := range item.Operations() {
			d.operations[keyOf(method, template)] = c.operation(method, template, op)
		}
	}
	return d
}

func (c *compiler) operation(method, template string, source *openapi3.Operation) *operation {
	op := &operation{
		source: source, method: method, path: braced.ReplaceAllString(template, ":$1"),
		parameters: map[parameterKey]*parameter{}, answers: map[string]*content{},
	}
	pathNames := braced.FindAllString(template, -1)
	for _, ref := range source.Parameters {
		p := ref.Value
		key := parameterKey{p.In, p.Name}
		switch p.In {
		case openapi3.ParameterInHeader:
			key.name = strings.ToLower(p.Name)
		case openapi3.ParameterInPath:
			key.name = strconv.Itoa(slices.Index(pathNames, "{"+p.Name+"}"))
		}
		op.parameters[key] = &parameter{p, c.compile(p.Schema)}
	}
	if ref := source.RequestBody; ref != nil {
		op.request = c.content(ref.Value.Content, ref.Value.Description)
		op.request.isRequired = ref.Value.Required
	}
	for status, ref := range source.Responses.Map() {
		description := ""
		if ref.Value.Description != nil {
			description = *ref.Value.Description
		}
		op.answers[status] = c.content(ref.Value.Content, description)
		op.answers[status].headers = slices.Sorted(maps.Keys(ref.Value.Headers))
	}
	return op
}

func (c *compiler) content(source openapi3.Content, prose string) *content {
	compiled := &content{mediaTypes: slices.Sorted(maps.Keys(source)), others: map[string]*shape{}, prose: prose}
	for _, key := range compiled.mediaTypes {
		schema := source[key].Schema
		switch {
		case schema == nil || isRefusal(schema):
		case compiled.json == nil && (isJSON(key) || key == "*/*"):
			compiled.json = c.compile(schema)
		default:
			compiled.others[key] = c.compile(schema)
		}
	}
	return compiled
}

// isRefusal knows the schema that openapi.Build adds to some statuses. It is never a handler's.
func isRefusal(schema *openapi3.SchemaRef) bool {
	return strings.HasSuffix(schema.Ref, "/"+provenance.ProblemName)
}

func isJSON(label string) bool {
	m, err := mediatype.Parse(label)
	return err == nil && (m.Subtype() == "json" || m.Suffix() == "json")
}

// answer returns what is promised for a status, or nil.
func (op *operation) answer(status int) *content {
	key := strconv.Itoa(status)
	if found := op.answers[key]; found != nil {
		return found
	}
	if !isSuccess(key) {
		if found := op.answers[key[:1]+"XX"]; found != nil {
			return found
		}
		return op.answers["default"]
	}
	if slices.Contains(op.successes(), anySuccess) {
		return op.answers[anySuccess]
	}
	return nil
}

const anySuccess = "2XX"

func isSuccess(status string) bool { return strings.HasPrefix(status, "2") }

// successes lists the statuses that say all went well.
func (op *operation) successes() []string {
	statuses := slices.DeleteFunc(slices.Sorted(maps.Keys(op.answers)), func(status string) bool { return !isSuccess(status) })
	if op.isUndescribed() {
		return []string{anySuccess}
	}
	// openapi.Build adds one with no schema, for tools to take Accept from.
	if len(statuses) > 1 && !op.answers[anySuccess].hasJSON() {
		return slices.DeleteFunc(statuses, func(status string) bool { return status == anySuccess })
	}
	return statuses
}

// errorStatuses lists the single statuses that say it went wrong.
func (op *operation) errorStatuses() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(op.answers)), func(status string) bool {
		code, _ := strconv.Atoi(status) // 0 for a class, and for "default"
		return code < http.StatusBadRequest
	})
}

// isUndescribed reports the answers that openapi.Build gives a route which names none.
func (op *operation) isUndescribed() bool {
	empty := op.answers["204"]
	return op.answers[anySuccess] != nil && empty != nil && empty.prose == provenance.UndescribedSuccess
}

// sends reports that some response holds a type.
func (d *document) sends(name string) bool {
	var pending []*shape
	for _, op := range d.operations {
		for _, answer := range op.answers {
			pending = append(pending, answer.json)
		}
	}
	for seen := map[*shape]bool{nil: true}; len(pending) > 0; pending = pending[1:] {
		s := pending[0]
		if seen[s] {
			continue
		}
		seen[s] = true
		if name != "" && typeName(s) == name {
			return true
		}
		pending = append(append(pending, s.items, s.entries), s.choices...)
		for _, f := range s.fields {
			pending = append(pending, f.shape)
		}
	}
	return false
}
