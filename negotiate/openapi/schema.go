package openapi

// Schemas of Go types. openapi3gen supplies those of numbers, strings and booleans.
// Composite types are walked here, because real responses would fail its schemas:
// it does not allow the null of a nil slice, map or struct pointer, and it ignores
// ",string" and types that encode themselves.

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3gen"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/provenance"
)

const schemaPrefix = "#/components/schemas/"

// A usage is the way that a value travels, named as its component's suffix.
type usage string

const (
	inResponse usage = ""
	inRequest  usage = "Request"
	inPatch    usage = "Patch"
)

// whole is the usage of a list's elements, which a partial body replaces and does not merge.
func (u usage) whole() usage {
	if u == inPatch {
		return inRequest
	}
	return u
}

// A view is a Go type as one version knows it, in one usage.
type view struct {
	goType reflect.Type
	plan   *history.Plan // nil if the version knows it as it is
	usage  usage
}

func (v view) with(known history.View) view { return view{known.Type, known.Plan, v.usage} }

func (v view) elem() view { return v.with(history.View{Type: v.goType, Plan: v.plan}.Elem()) }

// replaced returns what the version has in the type's place.
func (v view) replaced() view { return v.with(history.View{Type: v.goType, Plan: v.plan}.Replaced()) }

// resolved follows pointers and replacements to the type that the version writes.
func (v view) resolved() (value view, isPointer, isReplaced bool) {
	for {
		if old := v.replaced(); old != v {
			v, isReplaced = old, true
		}
		if v.goType.Kind() != reflect.Pointer {
			return v, isPointer, isReplaced
		}
		v, isPointer = v.elem(), true
	}
}

// schemas collects the named types of one document.
type schemas struct {
	sharedEra  *history.Era // of the routes with no changes of their own
	era        *history.Era // nil if the version has today's types
	log        *provenance.Log
	byVariant  map[variant]*component
	components []*component // in the order met
	// inherited are a base document's components, while those are being changed.
	inherited openapi3.Schemas
	// adopted are the components there that stand for a Go type.
	adopted map[reflect.Type]*openapi3.SchemaRef
	// before has the schemas that were taken back, as they are today.
	before map[*openapi3.Schema]*openapi3.Schema
	// viewOf has what each schema was made for.
	viewOf map[*openapi3.SchemaRef]view
	// isUnchecked is set below a field that the validator does not look into.
	isUnchecked bool
}

// A variant is a view with or without the validator's rules.
type variant struct {
	view
	isUnchecked bool
}

// A component gets its name last, once it is known which others it must differ from.
type component struct {
	view
	schema *openapi3.Schema
	refs   []*openapi3.SchemaRef
}

func newSchemas(era *history.Era, log *provenance.Log) *schemas {
	return &schemas{
		era: era, sharedEra: era, log: log,
		before:    map[*openapi3.Schema]*openapi3.Schema{},
		byVariant: map[variant]*component{},
		viewOf:    map[*openapi3.SchemaRef]view{},
	}
}

// setUnchecked returns the function that undoes it.
func (s *schemas) setUnchecked(isUnchecked bool) (restore func()) {
	outer := s.isUnchecked
	s.isUnchecked = isUnchecked
	return func() { s.isUnchecked = outer }
}

func (s *schemas) ofBody(t reflect.Type, u usage) (*openapi3.SchemaRef, error) {
	plan, err := s.era.Plan(t)
	if err != nil {
		return nil, err
	}
	return s.of(view{t, plan, u}, true)
}

// of returns the schema of a type. mayBeNull is false where a nil value is left out.
func (s *schemas) of(declared view, mayBeNull bool) (*openapi3.SchemaRef, error) {
	v, isPointer, isReplaced := declared.resolved()
	mayBeNull = mayBeNull || isReplaced // whatever today's value is, the old one may be nil
	ref, isComponent, err := s.ofValue(v)
	if err != nil {
		return nil, err
	}
	kind := v.goType.Kind()
	if mayBeNull && (isPointer || (kind == reflect.Slice || kind == reflect.Map) && !encodesItself(v.goType)) {
		if isComponent {
			ref = wrap(ref)
		}
		allowNull(ref.Value)
	}
	s.log.DerivedUses[ref] = isReplaced
	s.viewOf[ref] = declared
	return ref, nil
}

// wrap makes room for keywords, as OpenAPI 3.0 ignores what stands beside a $ref.
func wrap(ref *openapi3.SchemaRef) *openapi3.SchemaRef {
	wrapper := &openapi3.Schema{Type: ref.Value.Type, AllOf: openapi3.SchemaRefs{ref}}
	if wrapper.Type.Is(openapi3.TypeArray) { // which must have items
		wrapper.Items = anySchema().NewRef()
	}
	return wrapper.NewRef()
}

// nullSchema is how OpenAPI 3.0 admits null where there is no type for nullable to stand beside.
func nullSchema() *openapi3.SchemaRef {
	return openapi3.NewObjectSchema().WithNullable().WithEnum(nil).NewRef()
}

func allowNull(schema *openapi3.Schema) {
	switch {
	case schema.Type != nil:
		schema.Nullable = true
	case schema.Extensions[goTypeExtension] == nil:
		inner := *schema
		inner.Nullable = false
		*schema = openapi3.Schema{AnyOf: openapi3.SchemaRefs{inner.NewRef(), nullSchema()}}
	}
}

// goTypeExtension keeps oapi-codegen from making a union type of any value.
const goTypeExtension = "x-go-type"

func anySchema() *openapi3.Schema {
	schema := openapi3.NewSchema()
	allowNull(schema)
	schema.Extensions = map[string]any{goTypeExtension: "any", goTypeExtension + "-skip-optional-pointer": true}
	return schema
}

func (s *schemas) ofValue(v view) (ref *openapi3.SchemaRef, isComponent bool, err error) {
	t := v.goType
	switch kind := t.Kind(); {
	case encodesItself(t):
		ref = ownSchema(t).NewRef()
	case kind == reflect.Interface:
		return anySchema().NewRef(), false, nil
	case isBytes(t):
		ref = openapi3.NewBytesSchema().NewRef()
	case kind == reflect.Struct || kind == reflect.Map || kind == reflect.Slice || kind == reflect.Array:
		ref, err = s.ofComposite(v)
		return ref, t.Name() != "", err
	case kind == reflect.Func || kind == reflect.Chan || kind == reflect.Complex64 || kind == reflect.Complex128:
		return nil, false, fmt.Errorf(`%s cannot be encoded as JSON; tag its field with json:"-"`, t)
	default:
		if ref, err = openapi3gen.NewSchemaRefForValue(reflect.Zero(t).Interface(), nil); err != nil {
			return nil, false, err
		}
	}
	edit(t, ref.Value)
	return ref, false, s.takeBack(ref.Value, v, true)
}

func isBytes(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8 && !encodesItself(t.Elem())
}

func (s *schemas) ofComposite(v view) (*openapi3.SchemaRef, error) {
	if v.goType.Name() == "" {
		schema := openapi3.NewSchema()
		return schema.NewRef(), s.fill(schema, v)
	}
	if ref := s.inheritedFor(v); ref != nil {
		return ref, nil
	}
	v = s.shared(v)
	if v.usage == inRequest && !differsInRequests(v, map[view]bool{}) {
		v.usage = inResponse
	}
	key := variant{v, s.isUnchecked && v.usage != inResponse && hasRules(v.goType, map[reflect.Type]bool{})}
	defer s.setUnchecked(key.isUnchecked)()
	c := s.byVariant[key]
	if c == nil {
		c = &component{view: v, schema: openapi3.NewSchema()}
		s.byVariant[key], s.components = c, append(s.components, c)
		s.tellVariantsApart(v)
		if err := s.fill(c.schema, v); err != nil {
			return nil, err
		}
	}
	ref := c.schema.NewRef()
	c.refs = append(c.refs, ref)
	return ref, nil
}

// tellVariantsApart gives the unchecked one a suffix of its own, once there are both.
func (s *schemas) tellVariantsApart(v view) {
	checked, unchecked := s.byVariant[variant{v, false}], s.byVariant[variant{v, true}]
	if checked != nil && unchecked != nil {
		unchecked.usage = "Unchecked" + v.usage
	}
}

// fill makes today's schema, lets the type edit that, and then takes it back to the version.
func (s *schemas) fill(schema *openapi3.Schema, v view) (err error) {
	switch v.goType.Kind() {
	case reflect.Struct:
		schema.Type = &openapi3.Types{openapi3.TypeObject}
		err = s.fillFields(schema, v)
	case reflect.Map:
		schema.Type = &openapi3.Types{openapi3.TypeObject}
		schema.AdditionalProperties.Schema, err = s.of(v.elem(), true)
	default:
		schema.Type, v.usage = &openapi3.Types{openapi3.TypeArray}, v.usage.whole()
		schema.Items, err = s.of(v.elem(), true)
	}
	if err != nil {
		return err
	}
	s.log.Types[schema] = v.goType
	edit(v.goType, schema)
	return s.takeBack(schema, v, true)
}

func (s *schemas) fillFields(schema *openapi3.Schema, v view) error {
	fields := bodyFields(v.goType)
	isValidated := v.usage != inResponse && usesValidator(fields)
	for _, f := range fields {
		field, collector := view{goType: f.Go.Type, usage: v.usage}, s
		if m := v.plan.MemberOf(f.Name); m != nil && (m.IsLacking || m.IsConverted()) {
			collector = newSchemas(nil, s.log) // its components are not the version's
		} else if m != nil {
			field.plan = m.Plan
		}
		restore := collector.setUnchecked(s.isUnchecked || isInSkippedPart(v.goType, f))
		ref, isRequired, err := collector.ofField(f, field, isValidated)
		restore()
		if err != nil {
			return fmt.Errorf("field %s of %s: %w", f.Name, v.goType, err)
		}
		isRequired = isRequired && (!isValidated || !isInOptionalPart(v.goType, f))
		s.log.Unenforced[ref] = v.usage != inResponse && v.plan.HasChangedMembers() && !jsonfields.IsRequiredByValidator(f.Go.Tag)
		schema.WithPropertyRef(f.Name, ref)
		if isRequired {
			schema.Required = append(schema.Required, f.Name)
		}
	}
	return nil
}

// ofField returns the schema of a field, with what its tags say. isValidated is set if its struct has any for the validator.
func (s *schemas) ofField(f jsonfields.Field, v view, isValidated bool) (ref *openapi3.SchemaRef, isRequired bool, err error) {
	isPatch := v.usage == inPatch
	isReplaced := v.plan != nil && (v.plan.Step != nil || v.plan.Elem != nil && v.plan.Elem.Step != nil && v.goType.Kind() == reflect.Pointer)
	if f.IsQuoted && !isReplaced {
		v = (view{goType: reflect.TypeFor[string]()})
		if f.Go.Type.Kind() == reflect.Pointer {
			v.goType = reflect.TypeFor[*string]()
		}
	}
	isChecked := isValidated && !s.isUnchecked
	isRequired = !f.IsOptional
	if isValidated {
		isRequired = isChecked && jsonfields.IsRequiredByValidator(f.Go.Tag)
	}
	mayBeNull := !f.OmitsNil && (!isValidated || !isRequired)
	defer s.setUnchecked(s.isUnchecked || !rulesOf(f.Go.Tag).reaches(f.Go.Type))()
	if declared := declaredSchema(f.Go.Tag, v.goType, mayBeNull); declared != nil && !isReplaced && !f.IsQuoted {
		ref = declared.NewRef()
	} else if ref, err = s.of(v, mayBeNull); err != nil {
		return nil, false, err
	}
	if !isReplaced {
		ref = s.withFieldTags(ref, v, f.Go.Tag, isChecked && !f.IsQuoted)
	}
	return ref, isRequired && !isPatch, nil
}

// differsInRequests reports that a type needs a schema of its own there.
func differsInRequests(v view, seen map[view]bool) bool {
	v = v.replaced()
	if seen[v] || encodesItself(v.goType) {
		return false
	}
	seen[v] = true
	switch v.goType.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return differsInRequests(v.elem(), seen)
	case reflect.Struct:
		return structDiffersInRequests(v, seen)
	default:
		return false
	}
}

func structDiffersInRequests(v view, seen map[view]bool) bool {
	fields := bodyFields(v.goType)
	if usesValidator(fields) {
		return true
	}
	if v.plan == nil {
		return slices.ContainsFunc(fields, func(f jsonfields.Field) bool { return differsInRequests(view{goType: f.Go.Type}, seen) })
	}
	return slices.ContainsFunc(v.plan.Members, func(m *history.Member) bool {
		return !m.IsLacking && (m.Today == nil || m.Default != nil || differsInRequests(view{goType: m.Type, plan: m.Plan}, seen))
	})
}

// A schemaEditor is a type that adjusts the schema made for it.
type schemaEditor interface{ EditSchema(*openapi3.Schema) }

func edit(t reflect.Type, schema *openapi3.Schema) {
	if editor, ok := reflect.TypeAssert[schemaEditor](newWithParts(t)); ok {
		editor.EditSchema(schema)
	}
}

// newWithParts returns a pointer to a zero value whose promoted methods can be called.
func newWithParts(t reflect.Type) reflect.Value {
	pointer := reflect.New(t)
	if t.Kind() == reflect.Struct {
		for _, part := range jsonfields.Parts(t)[1:] {
			if field, err := pointer.Elem().FieldByIndexErr(part.Index); err == nil && field.Kind() == reflect.Pointer && field.CanSet() {
				field.Set(reflect.New(part.Type))
			}
		}
	}
	return pointer
}

func encodesItself(t reflect.Type) bool {
	return jsonfields.Implements[openapi3gen.SetSchemar](t) || jsonfields.EncodesItself(t) || t == reflect.TypeFor[json.Number]()
}

func ownSchema(t reflect.Type) *openapi3.Schema {
	if setter, ok := reflect.TypeAssert[openapi3gen.SetSchemar](newWithParts(t)); ok {
		schema := openapi3.NewSchema()
		setter.SetSchema(schema)
		return schema
	}
	switch {
	case t == reflect.TypeFor[time.Time]():
		return openapi3.NewDateTimeSchema()
	case t == reflect.TypeFor[json.Number]():
		return openapi3.NewFloat64Schema()
	case !jsonfields.Implements[json.Marshaler](t):
		return openapi3.NewStringSchema()
	case jsonfields.Implements[schemaEditor](t):
		return openapi3.NewSchema() // for it to fill in
	default:
		return anySchema() // it may write anything
	}
}
