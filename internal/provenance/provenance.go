// Package provenance carries what openapi.Build knows of its documents, and does not
// write in them, to package apitest.
package provenance

import (
	"reflect"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/negotiate"
)

// Text that openapi.Build writes, by which a committed document is understood.
const (
	// ProblemName is the component of a refusal's body.
	ProblemName = "VersionProblem"
	// UndescribedSuccess describes the 204 of a route that names no success.
	UndescribedSuccess = "Success, with no body."
	// AskingPhrase is in the description of a document that was built without OmitVersion.
	AskingPhrase = "Ask for this version with `"
)

// A Log travels to openapi.Build as an annotation, and is filled there.
type Log struct {
	// Paths gives a document's path for that of a route.
	Paths map[Route]string
	// LikelyPairs tell of the base's operations that nearly match a route.
	LikelyPairs []string
	// Types gives the Go type that a schema describes.
	Types map[*openapi3.Schema]reflect.Type
	// Derived has the schemas that are made from the functions of a change. Those give a
	// type, but nothing that the tags and comments of the old field said.
	Derived map[*openapi3.Schema]bool
	// DerivedUses has the places where a schema that may be shared is used so.
	DerivedUses map[*openapi3.SchemaRef]bool
	// Unenforced has the fields of which a change has left open whether they were required. In a
	// request that may hang on whether today's struct has validate tags elsewhere.
	Unenforced map[*openapi3.SchemaRef]bool
}

// A Route is a path as registered, in a version.
type Route struct{ Version, Path string }

// NewLog returns an empty Log.
func NewLog() *Log {
	return &Log{
		Paths:       map[Route]string{},
		Types:       map[*openapi3.Schema]reflect.Type{},
		Derived:     map[*openapi3.Schema]bool{},
		Unenforced:  map[*openapi3.SchemaRef]bool{},
		DerivedUses: map[*openapi3.SchemaRef]bool{},
	}
}

// AnnotatesRoutes lets a Log travel in a negotiate.Table.
func (*Log) AnnotatesRoutes() {}

// Find returns the first annotation of a type in a table, or the zero value.
func Find[A negotiate.Annotation](table negotiate.Table) (none A) {
	for _, route := range table.Routes {
		for _, annotation := range route.Annotations {
			if found, ok := annotation.(A); ok {
				return found
			}
		}
	}
	return none
}
