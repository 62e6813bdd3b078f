package history

// Fields that a binder sets from a form, the query or a header, where no JSON is read.

import (
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
)

// A boundField is one that the era lacks, with a tag that lets a binder set it.
type boundField struct {
	index     []int
	tag, name string
}

// boundFields follows structs as Echo's binder does: those that are embedded, or held by value.
// It reads today's type, so a replacement makes no difference.
func (e *Era) boundFields(t reflect.Type, within []int, isLacking bool) (fields []boundField) {
	if t.Kind() != reflect.Struct {
		return nil
	}
	members, _ := e.followBack(t, jsonfields.Parts(t), nil) // a mistake shows in the plan
	for _, m := range members {
		if m.Today == nil {
			continue
		}
		index, lacksIt := slices.Concat(within, m.index), isLacking || m.IsLacking
		for _, tag := range []string{"form", "query", "header"} {
			if name := m.Today.Go.Tag.Get(tag); lacksIt && name != "" {
				fields = append(fields, boundField{index, tag, name})
			}
		}
		fields = append(fields, e.boundFields(m.Today.Go.Type, index, lacksIt)...)
	}
	return fields
}

// A Record is what a target held when a binder was called.
type Record struct {
	// Value is a shallow copy.
	Value reflect.Value

	target reflect.Value
	fields []boundField
	values []reflect.Value
}

// Record returns nil unless target points at a type that the era has a plan for. e may be nil.
func (e *Era) Record(target any) *Record {
	plan, _ := e.Plan(reflect.TypeOf(target))
	pointer := reflect.ValueOf(target)
	if plan == nil || pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return nil
	}
	plan.findBound.Do(func() { plan.bound = e.boundFields(plan.Type.Elem(), nil, false) })
	r := &Record{Value: copyOf(pointer.Elem()), target: pointer.Elem(), fields: plan.bound}
	for _, field := range r.fields {
		value := fieldAt(r.target, field.index, false, false)
		if value.CanSet() {
			value = e.clone(value) // a binder writes through pointers
		}
		r.values = append(r.values, value)
	}
	return r
}

// IsOf reports that the record was taken of a target.
func (r *Record) IsOf(target any) bool {
	pointer := reflect.ValueOf(target)
	return pointer.Type() == r.target.Addr().Type() && pointer.Pointer() == r.target.Addr().Pointer()
}

// Restore takes back what a binder has put in the fields that the era lacks. isSent reports
// that the request has a name in the place of a tag; if not, the value is the app's own.
func (r *Record) Restore(isSent func(tag, name string) bool) {
	for i, bound := range r.fields {
		field := fieldAt(r.target, bound.index, false, false)
		switch {
		case !field.CanSet() || !isSent(bound.tag, bound.name):
		case r.values[i].IsValid():
			field.Set(r.values[i])
		default:
			field.SetZero()
		}
	}
}

// AddDefaults is for a target that was bound from a form.
func (e *Era) AddDefaults(target any, intent Intent, record reflect.Value) error {
	if plan, _ := e.Plan(record.Type()); plan == nil || plan.defaulted == nil {
		return nil
	}
	none := func([]byte, any) error { return nil }
	return e.Up([]byte("{}"), target, Write{Intent: intent, Decode: none, DecodePart: none, Record: record})
}
