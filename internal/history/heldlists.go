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

// A heldType is a changed struct that such a list has, or a pointer to one. The zero heldType
// stands for all else.
type heldType struct {
	goType      reflect.Type
	plan, shape *Plan
}

// A heldMark is an element's key, or its look.
type heldMark struct {
	goType    reflect.Type
	key, look string
}

// A heldList is the record's, on its way to being paired with what was sent.
type heldList struct {
	seed    maphash.Seed
	byPlace []heldType
	types   []heldType
	byMark  queues[heldMark]
	hasKey  []bool
	isTaken []bool
}

// findHeld corrects origins that go by place, first by look and then by key.
func (a *applier) findHeld(items []edit, record reflect.Value, origins []origin) {
	l := a.heldListOf(record)
	if l == nil {
		return
	}
	found := slices.Repeat([]int{-1}, len(items))
	for _, find := range []func(*edit, int) int{l.byLook, l.byKey} {
		for i := range items {
			if found[i] < 0 {
				found[i] = find(&items[i], i)
			}
		}
	}
	for i, index := range found {
		isFree := i < record.Len() && !l.isTaken[i]
		isHandlersTarget := isFree && a.Intent == Create && !l.hasKey[i] && heldPointer(record.Index(i)).IsValid()
		switch {
		case index >= 0:
			origins[i] = origin{index: index}
		case isHandlersTarget, isFree && l.byPlace[i] == heldType{}:
		default:
			origins[i] = origin{index: -1, newType: l.typeFor(&items[i], i, record.Type().Elem())}
		}
	}
}

// heldListOf returns nil for a list with no changed struct.
func (a *applier) heldListOf(record reflect.Value) *heldList {
	l := &heldList{seed: maphash.MakeSeed(), byMark: queues[heldMark]{}, hasKey: make([]bool, record.Len()), isTaken: make([]bool, record.Len())}
	for _, element := range record.Seq2() {
		held := a.heldTypeOf(element)
		l.byPlace = append(l.byPlace, held)
		if held.shape != nil && !slices.Contains(l.types, held) {
			l.types = append(l.types, held)
		}
	}
	if l.types == nil {
		return nil
	}
	w := writer{Era: a.Era, ctx: a.context()}
	for index, held := range l.byPlace {
		v := record.Index(index).Elem()
		if held.shape != nil {
			key, _ := w.keyOf(held.shape, shownValue(held.plan, v)) // with an error it has none
			l.hasKey[index] = key != ""
			l.byMark.put(heldMark{goType: held.goType, key: key}, index)
		}
		w.out = w.out[:0]
		if v.IsValid() && w.encode(held.plan, v) == nil {
			l.byMark.put(l.lookOf(held, w.out), index)
		}
	}
	return l
}

// heldTypeOf passes over an empty struct, which a handler has put there to be filled.
func (a *applier) heldTypeOf(v reflect.Value) heldType {
	if !a.holdsChangedStruct(v) {
		return heldType{}
	}
	held, value := heldType{goType: v.Elem().Type()}, shownValue(nil, v.Elem())
	held.plan, _ = a.Plan(held.goType)
	held.shape = a.shownShape(held.plan, held.goType)
	if held.shape == nil || !value.IsValid() || value.IsZero() {
		return heldType{}
	}
	return held
}

func (l *heldList) lookOf(held heldType, text []byte) heldMark {
	return heldMark{goType: held.goType, look: fmt.Sprint(lookOf(l.seed, held.plan, &jsonbytes.Scanner{In: text}))}
}

// fitting lists the types that have all of an item's names, that of its place first.
func (l *heldList) fitting(item *edit, place int) (types []heldType) {
	for _, held := range l.types {
		switch {
		case !held.shape.fits(item.text):
		case place < len(l.byPlace) && l.byPlace[place] == held:
			types = slices.Insert(types, 0, held)
		default:
			types = append(types, held)
		}
	}
	return types
}

func (l *heldList) byLook(item *edit, place int) int {
	if item.text[0] != '{' {
		return -1
	}
	for _, held := range append(l.fitting(item, place), heldType{}) {
		if index, ok := l.byMark.take(l.lookOf(held, item.text), l.isTaken); ok {
			return index
		}
	}
	return -1
}

// byKey tries every type for an item that fits none, as a client may add members of its own.
func (l *heldList) byKey(item *edit, place int) int {
	types := l.fitting(item, place)
	if types == nil && (place >= len(l.byPlace) || l.byPlace[place] != heldType{}) {
		types = l.types
	}
	for _, held := range types {
		if key := held.shape.keyIn(item); key != "" {
			if index, ok := l.byMark.take(heldMark{goType: held.goType, key: key}, l.isTaken); ok {
				return index
			}
		}
	}
	return -1
}

// typeFor returns what a new element is to be read as, or nil to leave that to the decoder.
func (l *heldList) typeFor(item *edit, place int, element reflect.Type) reflect.Type {
	if types := l.fitting(item, place); types != nil {
		return types[0].goType
	}
	if takesAny := element.NumMethod() == 0; takesAny || place >= len(l.byPlace) || item.isNull() {
		return nil
	}
	return l.byPlace[place].goType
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
