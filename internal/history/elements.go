package history

// Edits to lists and maps. A decoder would put an element where another stood, or make it
// anew, so each is written onto the one of the record that it is.

import (
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonbytes"
)

// emitElements leaves to the decoder a list or map in which the record has nothing to find.
func (a *applier) emitElements(e *edit, p *Plan, record reflect.Value) error {
	if p.Key != nil || record.IsValid() && !record.IsZero() { // an empty slice may still have elements to use again
		e.isHeldBack = true
		return nil
	}
	brackets := "[]"
	if e.is(entries) {
		brackets = "{}"
	}
	a.out = append(a.out, brackets[0])
	for i := range e.items {
		if i > 0 {
			a.out = append(a.out, ',')
		}
		if e.is(entries) {
			a.out = append(append(a.out, e.keys[i]...), ':')
		}
		if err := a.emit(&e.items[i], p.Elem, reflect.Value{}, standing{}); err != nil {
			return err
		}
		if e.items[i].isHeldBack {
			a.out = append(a.out, "null"...)
		}
	}
	a.out = append(a.out, brackets[1])
	return nil
}

func (a *applier) finishList(e *edit, p *Plan, v reflect.Value) error {
	if e.isHeldBack {
		return a.rewriteList(e, p, v)
	}
	for i := range min(len(e.items), v.Len()) {
		if err := a.finish(&e.items[i], p.Elem, v.Index(i)); err != nil {
			return at(i, err)
		}
	}
	return nil
}

func (a *applier) rewriteList(e *edit, p *Plan, v reflect.Value) error {
	origins, err := a.findOrigins(e, p, v)
	if err != nil {
		return err
	}
	result := newList(v.Type(), len(e.items))
	for i, origin := range origins {
		element := result.Index(i)
		if origin.index >= 0 {
			element.Set(v.Index(origin.index))
		} else if origin.newType != nil {
			element.Set(newHeld(origin.newType))
		}
		if origin.isUnchanged {
			continue
		}
		isFound := origin.index >= 0 && (p.IsChanged() || e.isFound)
		if err := a.apply(&e.items[i], p.Elem, element, standing{isFound: isFound, isWhole: e.isWhole, looksUnchanged: origin.looksUnchanged}); err != nil {
			return at(i, err)
		}
	}
	v.Set(result)
	return nil
}

func newList(t reflect.Type, length int) reflect.Value {
	if t.Kind() == reflect.Array {
		return reflect.New(t).Elem()
	}
	return reflect.MakeSlice(t, length, length)
}

func (a *applier) finishEntries(e *edit, p *Plan, v reflect.Value) error {
	keys, err := a.readKeys(e, p, v)
	if err != nil {
		return err
	}
	record := copyOf(v)
	if e.isHeldBack && (v.IsNil() || e.isWhole) {
		v.Set(reflect.MakeMap(v.Type()))
	}
	for i, key := range keys {
		if !key.IsValid() {
			continue
		}
		value, held := reflect.New(v.Type().Elem()).Elem(), record.MapIndex(key)
		if held.IsValid() {
			value.Set(held)
		}
		switch {
		case e.isHeldBack:
			err = a.apply(&e.items[i], p.Elem, value, standing{isFound: held.IsValid(), isWhole: true, looksUnchanged: e.looksUnchanged})
		case held.IsValid():
			err = a.finish(&e.items[i], p.Elem, value)
		default:
			continue
		}
		if err != nil {
			return in(string(jsonbytes.Unquote(e.keys[i])), err)
		}
		v.SetMapIndex(key, value)
	}
	return nil
}

// readKeys returns the key of each entry. It is invalid for all but the last of a repeat.
func (a *applier) readKeys(e *edit, p *Plan, record reflect.Value) ([]reflect.Value, error) {
	var shown map[string]reflect.Value
	if p.Key != nil {
		shown = oldKeys(p.Key, record)
	}
	keys := make([]reflect.Value, len(e.keys))
	seen := reflect.MakeMapWithSize(reflect.MapOf(p.Type.Key(), reflect.TypeFor[bool]()), len(keys))
	for i, quoted := range slices.Backward(e.keys) {
		name := string(jsonbytes.Unquote(quoted))
		key, isShown := shown[name]
		if !isShown {
			var err error
			if key, err = a.readKey(p, name); err != nil {
				return nil, in(name, err)
			}
		}
		if key.IsValid() && !seen.MapIndex(key).IsValid() {
			keys[i] = key
			seen.SetMapIndex(key, reflect.ValueOf(true))
		}
	}
	return keys, nil
}

func (a *applier) readKey(p *Plan, name string) (today reflect.Value, err error) {
	t, conversions := p.Type.Key(), []conversion(nil)
	if p.Key != nil {
		t, conversions = p.Key.toOldest()
	}
	key := keyNamed(t, name)
	if !key.IsValid() {
		return key, &BodyError{Problem: "its key must be " + describeType(t)}
	}
	err = a.call(func() error {
		result, err := convertUp(conversions, key)
		if err == nil {
			today = result
		}
		return err
	})
	return today, err
}
