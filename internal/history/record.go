package history

// Correcting what a binder has set from a form, the query or a header.

import (
	"context"
	"reflect"
	"slices"
)

// A Record is what a target held when a binder was called.
type Record struct {
	// Value is a shallow copy.
	Value  reflect.Value
	Fields []BoundField

	era    *Era
	target reflect.Value
	values []reflect.Value
}

// Record returns nil unless target points at a type that the era has a plan for. e may be nil.
func (e *Era) Record(target any, fields []BoundField) *Record {
	plan, _ := e.Plan(reflect.TypeOf(target))
	pointer := reflect.ValueOf(target)
	if plan == nil || pointer.Kind() != reflect.Pointer || pointer.IsNil() {
		return nil
	}
	r := &Record{era: e, Value: copyOf(pointer.Elem()), target: pointer.Elem(), Fields: fields}
	for _, field := range r.Fields {
		value := fieldAt(r.target, field.Index, false, false)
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

// Correct takes back what a binder has put in the fields that the era lacks, and converts what it
// has put in others. find reports that the request has a name in the place of a tag, and that
// Echo's binder reads it there. With no such name, the value is the app's own.
func (r *Record) Correct(find func(tag, name string) (isSent, isBound bool)) error {
	var done []int // a field's tags follow one another
	for i, bound := range r.Fields {
		field, before := fieldAt(r.target, bound.Index, false, false), r.values[i]
		isSent, isBound := find(bound.Tag, bound.Today())
		if !field.CanSet() || slices.Equal(done, bound.Index) || !isSent {
			continue
		}
		if !before.IsValid() {
			before = reflect.Zero(field.Type())
		}
		switch {
		case bound.IsLacking:
			field.Set(before)
		case bound.conversions != nil && (isBound || !r.era.isSame(field, before)):
			done = bound.Index
			sent := copyOf(field)
			field.Set(before)
			if err := r.convert(bound, field, sent); err != nil {
				return in(bound.Known(), err)
			}
		}
	}
	return nil
}

// convert merges a value of the era into a field, as for JSON.
func (r *Record) convert(f BoundField, field, sent reflect.Value) error {
	old := oldForm{goType: field.Type(), conversions: f.conversions}
	return new(applier).call(func() error {
		var before view
		if !field.IsZero() {
			before.shown = convertDown(f.conversions, field)
		}
		if r.era.isSame(before.shown, sent) {
			return nil
		}
		result, err := convertUp(f.conversions, sent)
		if back := returned(before, old); err == nil && back.IsValid() && hasParts(field.Type()) {
			newMerger(context.Background(), r.era, false).mergeThrough(old, field, back, result, true)
		} else if err == nil {
			field.Set(result)
		}
		return err
	})
}

// OldJSON is that of [Member], for a field whose values differ.
func (f BoundField) OldJSON(today reflect.Value) []byte { return oldJSON(f.conversions, today) }

// IsConverted reports that the values differ.
func (f BoundField) IsConverted() bool { return f.conversions != nil }

// AddDefaults is for a target that was bound from a form.
func (e *Era) AddDefaults(target any, write Write) error {
	if plan, _ := e.Plan(write.Record.Type()); plan == nil || !plan.hasDefaults {
		return nil
	}
	write.Decode = func([]byte, any) error { return nil }
	write.DecodePart = write.Decode
	return e.Up([]byte("{}"), target, write)
}
