package history

// Edits to interfaces. Only the record can tell what type is meant there.

import (
	"encoding/json"
	"reflect"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// heldPointer returns the pointer in an interface, into which encoding/json reads.
func heldPointer(v reflect.Value) reflect.Value {
	if v.Kind() != reflect.Interface || v.Elem().Kind() != reflect.Pointer || v.Elem().IsNil() {
		return reflect.Value{}
	}
	pointer := v.Elem()
	pointsAtItself := pointer.Elem().Kind() == reflect.Interface && pointer.Elem().Elem().Equal(pointer)
	if pointsAtItself {
		return reflect.Value{}
	}
	return pointer
}

// holdsChangedStruct reports an interface whose value a decoder would replace by a map with
// the era's names in it.
func (e *Era) holdsChangedStruct(v reflect.Value) bool {
	if v.Kind() != reflect.Interface || v.IsNil() || jsonfields.Deref(v.Elem().Type()).Kind() != reflect.Struct {
		return false
	}
	plan, _ := e.Plan(v.Elem().Type())
	return plan.IsChanged()
}

// isForHeld reports that an edit is to be read as the type that the record has in an interface.
func (a *applier) isForHeld(e *edit, record reflect.Value) bool {
	switch {
	case heldPointer(record).IsValid() && !e.isWhole:
		return true
	case e.text[0] != '{':
		return false
	case record.Kind() == reflect.Map:
		for _, entry := range record.Seq2() {
			if a.holdsChangedStruct(entry) {
				return true
			}
		}
	}
	return a.holdsChangedStruct(record)
}

// finishHeld reads the edit only now, as its type was not known before.
func (a *applier) finishHeld(e *edit, p *Plan, v reflect.Value) error {
	r := reader{Scanner: jsonbytes.Scanner{In: e.text}}
	if v.Kind() == reflect.Map {
		e.parts = &parts{form: entries}
		if err := r.readParts(p, e.parts); err != nil {
			return err
		}
		return a.finishEntries(e, p, v)
	}
	held := copyOf(v.Elem())
	plan, err := a.Plan(held.Type())
	if err != nil {
		return err
	}
	var typed edit
	if err := r.read(plan, true, &typed); err != nil {
		return err
	}
	if a.isAnother(&typed, plan, held) {
		held.SetZero()
	}
	isSet := held.Kind() != reflect.Pointer && !held.IsZero() || held.Kind() == reflect.Pointer && !held.IsNil() && !held.Elem().IsZero()
	if err := a.apply(&typed, plan, held, standing{isFound: e.isFound && isSet, isWhole: e.isWhole}); err != nil {
		return err
	}
	v.Set(held)
	return nil
}

// typedList returns a list of interfaces as one of the changed struct that all of them hold. It
// is invalid for any other list.
func (e *Era) typedList(list reflect.Value) reflect.Value {
	if list.Kind() != reflect.Slice || list.Len() == 0 || !e.holdsChangedStruct(list.Index(0)) {
		return reflect.Value{}
	}
	typed := reflect.MakeSlice(reflect.SliceOf(list.Index(0).Elem().Type()), 0, list.Len())
	for _, element := range list.Seq2() {
		if element.IsNil() || element.Elem().Type() != typed.Type().Elem() {
			return reflect.Value{}
		}
		typed = reflect.Append(typed, element.Elem())
	}
	return typed
}

// finishTyped writes an edit onto a list of interfaces by way of its typedList, whose elements have keys.
func (a *applier) finishTyped(e *edit, list, typed reflect.Value) error {
	held := typed.Interface()
	holder := reflect.ValueOf(&held).Elem()
	if err := a.finishHeld(e, nil, holder); err != nil {
		return err
	}
	list.Set(newList(list.Type(), holder.Elem().Len()))
	for i := range list.Len() {
		list.Index(i).Set(holder.Elem().Index(i))
	}
	return nil
}

// mergeHeld reads what was sent, which has the era's names, as the type that the record holds.
func (m merger) mergeHeld(record, sent reflect.Value) {
	held, typed := copyOf(record.Elem()), reflect.New(record.Elem().Type())
	text, _ := json.Marshal(sent.Interface())
	back, err := m.returned(m.ctx, held.Addr())
	if err != nil || m.Up(text, typed.Interface(), Write{Context: m.ctx, Intent: Replace, Decode: DecodeJSON, DecodePart: DecodeJSON}) != nil {
		record.Set(sent)
		return
	}
	m.merge(held, back.Elem(), typed.Elem())
	record.Set(held)
}
