package history

// Edits to interfaces. Only the record can tell what type is meant there.

import (
	"encoding/json"
	"reflect"
	"slices"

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
	isSet := held.Kind() != reflect.Pointer && !held.IsZero() || held.Kind() == reflect.Pointer && !held.IsNil() && !held.Elem().IsZero()
	if err := a.apply(&typed, plan, held, standing{isFound: e.isFound && isSet, isWhole: e.isWhole}); err != nil {
		return err
	}
	v.Set(held)
	return nil
}

// findHeld corrects the origins in a list of interfaces, where the changed structs have keys.
func (a *applier) findHeld(items []edit, record reflect.Value, origins []origin) {
	type heldKey struct {
		shape *Plan
		text  string
	}
	var shapes []*Plan
	keys, byKey, isTaken := make([]heldKey, record.Len()), queues[heldKey]{}, make([]bool, record.Len())
	for index := range keys {
		keys[index].shape, keys[index].text = a.keyOfHeld(record.Index(index))
		if keys[index].text == "" {
			continue
		}
		byKey.put(keys[index], index)
		if !slices.Contains(shapes, keys[index].shape) {
			shapes = append(shapes, keys[index].shape)
		}
	}
	var displaced []int
	for i := range items {
		switch {
		case i >= len(keys) || keys[i].text != "" && keys[i].text != keys[i].shape.keyIn(&items[i]):
			displaced = append(displaced, i)
		default:
			isTaken[i] = true
		}
	}
	for _, i := range displaced {
		origins[i] = origin{index: -1}
		for _, shape := range shapes {
			if origins[i].index < 0 {
				origins[i].index, _ = byKey.take(heldKey{shape, shape.keyIn(&items[i])}, isTaken)
			}
		}
	}
}

// keyOfHeld returns the key of the changed struct in an interface, or "".
func (a *applier) keyOfHeld(v reflect.Value) (shape *Plan, key string) {
	if !a.holdsChangedStruct(v) {
		return nil, ""
	}
	plan, _ := a.Plan(v.Elem().Type())
	shape = a.shownShape(plan, v.Elem().Type())
	w := writer{Era: a.Era, ctx: a.context()}
	key, _ = w.keyOf(shape, shownValue(plan, v.Elem())) // with an error it has none
	return shape, key
}

// emptyLike returns a new value of the struct in an interface, or a pointer to one.
func emptyLike(held reflect.Value) reflect.Value {
	t := held.Elem().Type()
	if t.Kind() == reflect.Pointer {
		return reflect.New(t.Elem())
	}
	return reflect.Zero(t)
}

// mergeHeld reads// mergeHeld reads what was sent, which has the era's names, as the type that the record holds.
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
