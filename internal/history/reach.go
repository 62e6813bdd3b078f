package history

// Finding the changed types that a type, or a value, holds.

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
)

// A reach is what can lie in a type's values. The zero reach needs no plan.
type reach struct {
	changed      reflect.Type // one with steps, or nil
	hasInterface bool
}

func (e *Era) reachOf(t reflect.Type) (r reach) {
	type visit struct {
		goType   reflect.Type
		isInside bool
	}
	seen := map[visit]bool{}
	// Inside a type that codes itself, any field may be written.
	var walk func(t reflect.Type, isInside bool)
	walk = func(t reflect.Type, isInside bool) {
		if seen[visit{t, isInside}] {
			return
		}
		if seen[visit{t, isInside}] = true; r.changed == nil && e.steps[t] != nil && (!isInside || isOwnType(t)) {
			r.changed = t
		}
		isInside = isInside || jsonfields.EncodesItself(t) || jsonfields.DecodesItself(t)
		switch t.Kind() {
		case reflect.Interface:
			r.hasInterface = true
		case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
			walk(t.Elem(), isInside)
		case reflect.Struct:
			for field := range t.Fields() {
				if isInside || field.Tag.Get("json") != "-" && (field.IsExported() || field.Anonymous) {
					walk(field.Type, isInside)
				}
			}
		default:
		}
	}
	walk(t, false)
	return r
}

// isOwnType keeps a replaced string, say, from being found inside a time.Time.
func isOwnType(t reflect.Type) bool { return t.PkgPath() != "" || !jsonfields.IsScalar(t) }

func opaqueError(holder, held reflect.Type) error {
	return fmt.Errorf("%s encodes or decodes itself and holds a %s, whose changes it would pass over; use Replaced on %[1]s, or drop its methods", holder, held)
}

// A place is a value that others can point at, and so can lie on a cycle.
type place struct {
	address uintptr
	goType  reflect.Type
}

// changedIn returns a changed type of which v holds a value in any field, or nil.
func (e *Era) changedIn(v reflect.Value, seen map[place]bool) (changed reflect.Type) {
	if !v.IsValid() {
		return nil
	}
	t := v.Type()
	if e.steps[t] != nil && isOwnType(t) {
		return t
	}
	if kind := t.Kind(); kind == reflect.Pointer || kind == reflect.Map || kind == reflect.Slice {
		if at := (place{v.Pointer(), t}); seen[at] {
			return nil
		} else if kind != reflect.Slice || v.Len() > 0 {
			seen[at] = true
		}
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Interface:
		return e.changedIn(v.Elem(), seen)
	case reflect.Struct:
		for i := 0; i < v.NumField() && changed == nil; i++ {
			changed = e.changedIn(v.Field(i), seen)
		}
	case reflect.Slice, reflect.Array:
		for i := 0; i < v.Len() && changed == nil; i++ {
			changed = e.changedIn(v.Index(i), seen)
		}
	case reflect.Map:
		for entries := v.MapRange(); changed == nil && entries.Next(); {
			changed = e.changedIn(entries.Value(), seen)
		}
	default:
	}
	return changed
}

// checkRaw fails for a body that is already encoded, if it has the marks of today's
// shape: an object with only the fields of a changed type, one of which the era lacks.
func (e *Era) checkRaw(raw []byte) error {
	var body any
	if json.Unmarshal(raw, &body) != nil {
		return nil // the serializer will say so
	}
	for pending := []any{body}; len(pending) > 0; pending = pending[1:] {
		switch value := pending[0].(type) {
		case []any:
			pending = append(pending, value...)
		case map[string]any:
			for _, t := range e.types {
				if plan, _ := e.Plan(t); plan.isTodaysShape(value) {
					return fmt.Errorf("a json.RawMessage has today's shape of %s; pass the value itself, or encode it with Changes.Marshal", t)
				}
			}
			pending = slices.AppendSeq(pending, maps.Values(value))
		}
	}
	return nil
}

func (p *Plan) isTodaysShape(object map[string]any) (hasNewName bool) {
	for name := range object {
		if p == nil || p.byTodaysName[name] == nil {
			return false
		}
		hasNewName = hasNewName || p.byName[name] == nil
	}
	return hasNewName
}

// IsChanged reports that the type holds a changed one, whatever its interfaces hold.
// p may be nil.
func (p *Plan) IsChanged() bool { return p != nil && p.reach.changed != nil }
