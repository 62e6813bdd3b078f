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
	// A pointer there may be the handler's target, in an envelope.
	if e.isField && held.Kind() != reflect.Pointer && a.isAnother(&typed, plan, held) {
		held.SetZero()
	}
	isSet := held.Kind() != reflect.Pointer && !held.IsZero() || held.Kind() == reflect.Pointer && !held.IsNil() && !held.Elem().IsZero()
	if err := a.apply(&typed, plan, held, standing{isFound: e.isFound && isSet, isWhole: e.isWhole}); err != nil {
		return err
	}
	v.Set(held)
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
	m.mergeValue(held, back.Elem(), typed.Elem(), true)
	record.Set(held)
}
