package openapi

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/negotiate"
)

// An Operation describes routes. Give it to an adapter's Group.WithAnnotation.
// Every field is optional.
//
// Operations on nested groups add up: tags, parameters and responses are
// collected, and otherwise the innermost value that is set counts.
type Operation struct {
	// ID is the operationId. By default it is made from the method and path.
	ID                   string
	Summary, Description string
	Tags                 []string

	// Parameters adds query, header and cookie parameters, and describes those
	// in the path, which are strings by default.
	Parameters []Parameter

	// Request is the request's body. Fields of its type that are tagged query, param or
	// header, as for Echo's binder, are parameters.
	Request Body

	// Responses maps a status to its body. Use Body{} for none.
	Responses map[int]Body

	// Security lists the ways to authenticate, any one of which will do. An empty list
	// that is not nil makes a route public inside a group that is not.
	Security []Security

	// Versions, if set, is a range such as "<2". The Operation then counts only in those
	// versions, so a route can be described anew without another handler.
	Versions string

	// Edit changes the finished operation in each document, for whatever the
	// fields above do not cover.
	Edit func(*openapi3.Operation)
}

// AnnotatesRoutes implements [negotiate.Annotation].
func (Operation) AnnotatesRoutes() {}

// A Parameter is an input other than the body.
type Parameter struct {
	// Name is as the handler reads it; "*" for a wildcard in the path.
	Name string
	// In is "query", "header", "cookie" or "path". Empty means "path" for a name
	// that the path has, and "query" for others.
	In          string
	Description string
	Required    bool
	// Type is the Go type of the value. Nil means string.
	Type reflect.Type
}

// A Body is the content of a request or a response.
type Body struct {
	// Type is today's Go type that is encoded. The schema follows the rules of
	// encoding/json, the tags of go-playground/validator and swag, and the API's changes.
	//
	// A type with a method EditSchema(*openapi3.Schema) is given today's schema to
	// adjust. One with SetSchema(*openapi3.Schema) is given an empty one to fill.
	Type reflect.Type
	// MediaType is the type that the handler reads or writes, with no version in
	// it. If Type is set, it defaults to application/json.
	MediaType   string
	Description string
	// Partial makes every field of a request optional, as for a PATCH. The elements of a
	// list stay whole.
	Partial bool
}

// JSON returns the Body of a T encoded as JSON.
func JSON[T any]() Body { return Body{Type: reflect.TypeFor[T]()} }

// PartialJSON is [JSON] for a request in which any field may be left out.
func PartialJSON[T any]() Body { return Body{Type: reflect.TypeFor[T](), Partial: true} }

func (b Body) mediaType() string {
	if b.MediaType == "" && b.Type != nil {
		return plainJSON
	}
	return b.MediaType
}

// collect adds up a route's Operations in the version, and returns their Edit functions apart.
func (b *builder) collect(annotations []negotiate.Annotation) (sum Operation, edits []func(*openapi3.Operation), err error) {
	sum.Responses = map[int]Body{}
	for _, annotation := range annotations {
		op, ok := operationIn(annotation)
		if ok && op.Versions != "" {
			if ok, err = b.isIn(op.Versions); err != nil {
				return sum, nil, fmt.Errorf("Operation.Versions: %w", err)
			}
		}
		if !ok {
			continue
		}
		if op.Security != nil {
			sum.Security = op.Security
		}
		sum.ID, sum.Summary = cmp.Or(op.ID, sum.ID), cmp.Or(op.Summary, sum.Summary)
		sum.Description, sum.Request = cmp.Or(op.Description, sum.Description), cmp.Or(op.Request, sum.Request)
		sum.Tags = appendNew(sum.Tags, op.Tags)
		sum.Parameters = append(sum.Parameters, op.Parameters...)
		maps.Copy(sum.Responses, op.Responses)
		if op.Edit != nil {
			edits = append(edits, op.Edit)
		}
	}
	return sum, edits, nil
}

func operationIn(annotation negotiate.Annotation) (Operation, bool) {
	if pointer, ok := annotation.(*Operation); ok && pointer != nil {
		return *pointer, true
	}
	op, ok := annotation.(Operation)
	return op, ok
}

func (b *builder) isIn(versions string) (bool, error) {
	r, err := b.engine.ParseUsed(b.ranges, versions)
	return r.Versions.Has(b.index), err
}
