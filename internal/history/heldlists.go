package history

// Telling which of the record's elements one that was sent is, in a list of interfaces. There
// the record also says which type is meant.

import (
	"fmt"
	"hash/maphash"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonbytes"
)

// A heldType is a changed struct that such a list has, or a pointer to one.
type heldType struct {
	goType      reflect.Type
	plan, shape *Plan
}

// A heldMark is an element's key, or else its look.
type heldMark struct {
	goType    reflect.Type
	key, look string
}

// findHeld corrects origins that go by place. Those stand for all else, such as the empty
// structs that a handler has put there to be filled.
func (a *applier) findHeld(items []edit, record reflect.Value, origins []origin) {
	var types []heldType
	seed, byMark, isTaken := maphash.MakeSeed(), queues[heldMark]{}, make([]bool, record.Len())
	for index := range record.Len() {
		held, ok := a.heldTypeOf(record.Index(index))
		if !ok {
			continue
		}
		if index < len(origins) {
			origins[index] = origin{index: -1}
		}
		if !slices.Contains(types, held) {
			types = append(types, held)
		}
		byMark.put(a.markOfHeld(seed, held, record.Index(index).Elem()), index)
	}
	for i := range items {
		for _, held := range types {
			if !held.shape.fits(items[i].text) {
				continue
			}
			index, ok := byMark.take(heldMark{goType: held.goType, key: held.shape.keyIn(&items[i])}, isTaken)
			if !ok {
				index, ok = byMark.take(heldMark{goType: held.goType, look: held.lookOf(seed, items[i].text)}, isTaken)
			}
			if ok {
				origins[i] = origin{index: index}
				break
			}
			if origins[i].index < 0 && origins[i].newType == nil {
				origins[i].newType = held.goType
			}
		}
	}
}

func (a *applier) heldTypeOf(v reflect.Value) (held heldType, ok bool) {
	if !a.holdsChangedStruct(v) {
		return held, false
	}
	held.goType = v.Elem().Type()
	held.plan, _ = a.Plan(held.goType)
	held.shape = a.shownShape(held.plan, held.goType)
	value := shownValue(nil, v.Elem())
	return held, held.shape != nil && value.IsValid() && !value.IsZero()
}

func (a *applier) markOfHeld(seed maphash.Seed, held heldType, v reflect.Value) heldMark {
	w := writer{Era: a.Era, ctx: a.context()}
	if key, _ := w.keyOf(held.shape, shownValue(held.plan, v)); key != "" { // with an error it has none
		return heldMark{goType: held.goType, key: key}
	}
	w.out = w.out[:0]
	if w.encode(held.plan, v) != nil {
		return heldMark{}
	}
	return heldMark{goType: held.goType, look: held.lookOf(seed, w.out)}
}

func (held heldType) lookOf(seed maphash.Seed, text []byte) string {
	return fmt.Sprint(lookOf(seed, held.plan, &jsonbytes.Scanner{In: text}))
}

// fits reports sound JSON of an object with none but a struct's names, the era's or today's.
func (p *Plan) fits(text []byte) bool {
	s := jsonbytes.Scanner{In: text}
	if s.Peek() != '{' || s.Open() != nil {
		return false
	}
	for key, _ := s.NextKey(true); key != nil; key, _ = s.NextKey(false) {
		if p.match(key, 0) == nil && !p.looseNames[loosely(string(jsonbytes.Unquote(key)))] && p.Inlines == nil {
			return false
		}
		_, _ = s.Value()
	}
	return true
}

// newHeld returns a new struct of a type, or a pointer to one.
func newHeld(t reflect.Type) reflect.Value {
	if t.Kind() == reflect.Pointer {
		return reflect.New(t.Elem())
	}
	return reflect.Zero(t)
}
