package openapi

// Schemas of Go types. openapi3gen supplies those of numbers, strings and booleans.
// Composite types are walked here, because real responses would fail its schemas:
// it does not allow the null of a nil slice, map or struct pointer, and it ignores
// ",string" and types that encode themselves.

import (
	"encoding/json"
	"fmt"
	"reflect"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3gen"

	"github.com/apiver/apiver/internal/jsonfields"
)

const schemaPrefix = "#/components/schemas/"

// schemas collects the named types of one document.
type schemas struct {
	byType     map[reflect.Type]*component
	components []*component // in the order met
}

// A component gets its name last, once it is known which others it must differ from.
type component struct {
	goType reflect.Type
	schema *openapi3.Schema
	refs   []*openapi3.SchemaRef
}

func newSchemas() *schemas { return &schemas{byType: map[reflect.Type]*component{}} }

// of returns the schema of a type. mayBeNull is false where a nil value is left out.
func (s *schemas) of(t reflect.Type, mayBeNull bool) (*openapi3.SchemaRef, error) {
	isPointer := t.Kind() == reflect.Pointer
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	ref, err := s.ofValue(t)
	if err != nil {
		return nil, err
	}
	canBeNil := isPointer || (t.Kind() == reflect.Slice || t.Kind() == reflect.Map) && !encodesItself(t)
	if mayBeNull && canBeNil {
		if s.byType[t] != nil { // OpenAPI 3.0 ignores what stands beside a $ref
			return (&openapi3.Schema{Nullable: true, AllOf: openapi3.SchemaRefs{ref}}).NewRef(), nil
		}
		ref.Value.Nullable = true
	}
	return ref, nil
}

func (s *schemas) ofValue(t reflect.Type) (*openapi3.SchemaRef, error) {
	switch kind := t.Kind(); {
	case encodesItself(t):
		return ownSchema(t).NewRef(), nil
	case kind == reflect.Interface:
		return openapi3.NewSchema().WithNullable().NewRef(), nil
	case kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8 && !encodesItself(t.Elem()):
		return openapi3.NewBytesSchema().NewRef(), nil
	case kind == reflect.Struct || kind == reflect.Map || kind == reflect.Slice || kind == reflect.Array:
		return s.ofComposite(t)
	case kind == reflect.Func || kind == reflect.Chan || kind == reflect.Complex64 || kind == reflect.Complex128:
		return nil, fmt.Errorf(`%s cannot be encoded as JSON; tag its field with json:"-"`, t)
	default:
		return openapi3gen.NewSchemaRefForValue(reflect.Zero(t).Interface(), nil)
	}
}

func (s *schemas) ofComposite(t reflect.Type) (*openapi3.SchemaRef, error) {
	if t.Name() == "" {
		schema := openapi3.NewSchema()
		return schema.NewRef(), s.fill(schema, t)
	}
	c := s.byType[t]
	if c == nil {
		c = &component{goType: t, schema: openapi3.NewSchema()}
		s.byType[t], s.components = c, append(s.components, c)
		if err := s.fill(c.schema, t); err != nil {
			return nil, err
		}
	}
	ref := c.schema.NewRef()
	c.refs = append(c.refs, ref)
	return ref, nil
}

func (s *schemas) fill(schema *openapi3.Schema, t reflect.Type) (err error) {
	switch t.Kind() {
	case reflect.Struct:
		schema.Type = &openapi3.Types{openapi3.TypeObject}
		return s.fillFields(schema, t)
	case reflect.Map:
		schema.Type = &openapi3.Types{openapi3.TypeObject}
		schema.AdditionalProperties.Schema, err = s.of(t.Elem(), true)
	default:
		schema.Type = &openapi3.Types{openapi3.TypeArray}
		schema.Items, err = s.of(t.Elem(), true)
	}
	return err
}

func (s *schemas) fillFields(schema *openapi3.Schema, t reflect.Type) error {
	for _, f := range jsonfields.Of(t) {
		goType := f.Go.Type
		if f.IsQuoted && goType.Kind() == reflect.Pointer {
			goType = reflect.TypeFor[*string]()
		} else if f.IsQuoted {
			goType = reflect.TypeFor[string]()
		}
		ref, err := s.of(goType, !f.OmitsNil)
		if err != nil {
			return fmt.Errorf("field %s of %s: %w", f.Name, t, err)
		}
		schema.WithPropertyRef(f.Name, ref)
		if !f.IsOptional {
			schema.Required = append(schema.Required, f.Name)
		}
	}
	return nil
}

func encodesItself(t reflect.Type) bool {
	return jsonfields.Implements[openapi3gen.SetSchemar](t) || jsonfields.EncodesItself(t) || t == reflect.TypeFor[json.Number]()
}

func ownSchema(t reflect.Type) *openapi3.Schema {
	schema := openapi3.NewSchema()
	if setter, ok := reflect.TypeAssert[openapi3gen.SetSchemar](reflect.New(t)); ok {
		setter.SetSchema(schema)
		return schema
	}
	switch {
	case t == reflect.TypeFor[time.Time]():
		return openapi3.NewDateTimeSchema()
	case t == reflect.TypeFor[json.Number]():
		return openapi3.NewFloat64Schema()
	case jsonfields.Implements[json.Marshaler](t):
		return schema.WithNullable() // it may write anything
	default:
		return openapi3.NewStringSchema()
	}
}
