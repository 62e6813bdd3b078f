package history

// Merging behind pointers that a request has no name for. Such a pointer is nil in a new value
// unless a field behind it was sent, so that says nothing of the others.

import (
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
)

// unnamedIn lists a struct's pointers to structs that are embedded, or that the era lacks. Each
// comes ahead of those behind it.
func unnamedIn(t reflect.Type, members []*Member) (indexes [][]int) {
	for _, part := range jsonfields.Parts(t)[1:] {
		if t.FieldByIndex(part.Index).Type.Kind() == reflect.Pointer {
			indexes = append(indexes, part.Index)
		}
	}
	return append(indexes, lackingPointers(members)...)
}

func lackingPointers(members []*Member) (indexes [][]int) {
	for _, m := range members {
		if m.Today == nil || !m.IsLacking {
			continue
		}
		t := m.Today.Go.Type
		if t.Kind() == reflect.Pointer && hasOwnFields(t.Elem()) && (m.standIn == nil || m.standIn.IsLacking) {
			indexes = append(indexes, m.index)
		}
		if m.standIn != nil {
			indexes = append(indexes, lackingPointers(m.standIn.parts)...)
		}
	}
	return indexes
}

func pointeeOrZero(pointer reflect.Value) reflect.Value {
	if pointer.IsNil() {
		return reflect.New(pointer.Type().Elem()).Elem()
	}
	return pointer.Elem()
}

// keepUnnamed gives merged back what the client could not see behind the pointers that it has lost.
func (m merger) keepUnnamed(shape *Plan, record, merged, back, sent reflect.Value) {
	for _, index := range shape.unnamed {
		held, shown, lost := fieldAt(record, index, true, false), fieldAt(back, index, true, false), fieldAt(merged, index, false, false)
		if !held.IsValid() || !shown.IsValid() || !lost.CanSet() || !lost.IsNil() || m.isInAnother(shape, index, back, sent) {
			continue
		}
		rest := copyOf(held)
		m.mergeParts(rest, shown, reflect.New(held.Type()).Elem())
		isEmbedded := record.Type().FieldByIndex(index).Anonymous // whose key is the record's own
		hasLostKey := !isEmbedded && m.hasKey(held) && !m.hasKey(rest)
		if !rest.IsZero() && !hasLostKey && !m.isClearedBySetter(shape, index, back, sent) {
			lost.Set(rest.Addr())
		}
	}
}

func (m merger) isInAnother(shape *Plan, index []int, back, sent reflect.Value) bool {
	return slices.ContainsFunc(shape.grouped, func(outer []int) bool {
		shown, given := fieldAt(back, outer, false, false), fieldAt(sent, outer, false, false)
		return jsonfields.Part{Index: outer}.Holds(index) && areTwoKeys(m.keyText(shown), m.keyText(given))
	})
}

// isClearedBySetter tries the setters of the edited members on a new value that has just the pointer.
func (m merger) isClearedBySetter(shape *Plan, index []int, back, sent reflect.Value) (isCleared bool) {
	defer func() { _ = recover() }() // the app's functions need not take every value
	for _, member := range shape.Members {
		if !member.hasOwnSetter() || m.lensOfRemoved(member).agreeOn(back, sent) {
			continue
		}
		value, _ := member.Removal.Get(m.ctx, sent) // it is invalid then
		trial := reflect.New(sent.Type()).Elem()
		fieldAt(trial, index, true, true)
		if value.IsValid() && member.Removal.Set(m.ctx, trial, value) == nil && !fieldAt(trial, index, true, false).IsValid() {
			return true
		}
	}
	return false
}
