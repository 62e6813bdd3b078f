package history

// Merging what the client sees through the app's functions. Those may spread one old value
// over several fields, which a merge must not mix: "Mary Ann" and "Ann Jones" are no name.

import (
	"bytes"
	"reflect"
	"slices"
)

// A lens gives the JSON that the era has for a value, or nil.
type lens func(reflect.Value) []byte

func (m merger) lensOf(plan *Plan, down func(reflect.Value) (reflect.Value, error)) lens {
	return func(v reflect.Value) (text []byte) {
		defer func() { _ = recover() }() // the app's functions need not take every value
		w := writer{Era: m.Era, ctx: m.ctx}
		if old, err := down(v); err != nil || !old.IsValid() || w.encode(plan, old) != nil {
			return nil
		}
		return w.out
	}
}

func (m merger) lensOfRemoved(member *Member) lens {
	return m.lensOf(member.Plan, func(v reflect.Value) (reflect.Value, error) { return member.valueIn(m.ctx, v) })
}

// agreeOn reports that two values look the same.
func (look lens) agreeOn(a, b reflect.Value) bool {
	text := look(a)
	return text != nil && bytes.Equal(text, look(b))
}

// mergeThrough is mergeValue for a value that is converted or replaced.
func (m merger) mergeThrough(old oldForm, record, back, sent reflect.Value, isField bool) {
	m.isComputed = true
	if !record.CanSet() || !m.isNew && m.isSame(back, sent) {
		m.isEdit = false
		m.mergeParts(record, back, sent)
		return
	}
	look := m.lensOf(old.plan, func(v reflect.Value) (reflect.Value, error) { return convertDown(old.conversions, v), nil })
	if m.isPreserving && sent.IsZero() && look.agreeOn(record, sent) { // up has not run, and would change nothing
		return
	}
	before := copyOf(record)
	steady := m.withoutNoise(old, before, back, sent)
	m.isEdit = false
	if isField && m.isAnother(steady, sent) {
		record.Set(sent)
		return
	}
	m.mergeParts(record, steady, sent)
	m.agree(look, before, record, back, sent)
}

// leavesOf lists the places that can be set in the first of some values of one type, each with
// the same place in the others. It looks into structs, and behind the outermost pointer.
func leavesOf(values ...reflect.Value) [][]reflect.Value {
	if values[0].Kind() != reflect.Pointer || !values[0].CanSet() || slices.ContainsFunc(values, reflect.Value.IsNil) || !hasOwnFields(values[0].Type().Elem()) {
		return appendLeaves(nil, values)
	}
	values[0].Set(copyOf(values[0].Elem()).Addr())
	return appendLeaves(nil, each(values, reflect.Value.Elem))
}

func appendLeaves(leaves [][]reflect.Value, values []reflect.Value) [][]reflect.Value {
	switch first := values[0]; {
	case hasOwnFields(first.Type()):
		for i := range first.NumField() {
			leaves = appendLeaves(leaves, each(values, func(v reflect.Value) reflect.Value { return v.Field(i) }))
		}
	case first.CanSet():
		leaves = append(leaves, values)
	}
	return leaves
}

func each(values []reflect.Value, part func(reflect.Value) reflect.Value) []reflect.Value {
	parts := make([]reflect.Value, len(values))
	for i, v := range values {
		parts[i] = part(v)
	}
	return parts
}

// agree gives up as little of the record as it takes for merged to look like what was sent.
// That is asked only if the record came back looking the same, as otherwise the look has
// parts that no client can set.
func (m merger) agree(look lens, record, merged, back, sent reflect.Value) {
	if m.isSame(merged, sent) {
		return
	}
	wanted, shown := look(sent), look(back)
	if wanted == nil || bytes.Equal(wanted, shown) || !bytes.Equal(shown, look(record)) {
		return
	}
	looksRight := func() bool { return bytes.Equal(look(merged), wanted) }
	leaves := leavesOf(merged, sent)
	if !looksRight() {
		m.keepWhatHides(leaves, looksRight)
	}
	for _, leaf := range leaves {
		if leaf[0].Kind() == reflect.Slice && leaf[0].Len() > leaf[1].Len() && looksRight() {
			dropOutranked(leaf[0], leaf[1].Len(), looksRight)
		}
	}
}

func (m merger) keepWhatHides(leaves [][]reflect.Value, looksRight func() bool) {
	leaves = slices.DeleteFunc(slices.Clone(leaves), func(leaf []reflect.Value) bool { return m.isSame(leaf[0], leaf[1]) })
	kept := make([]reflect.Value, len(leaves))
	for i, leaf := range leaves {
		kept[i] = copyOf(leaf[0])
		leaf[0].Set(leaf[1])
	}
	canAgree := looksRight()
	for i, leaf := range leaves {
		leaf[0].Set(kept[i])
		if canAgree && !looksRight() {
			leaf[0].Set(leaf[1])
		}
	}
}

// dropOutranked cuts a list to what was sent, if the rest would show were it in front. Then it
// is not hidden but outranked, as a second role is, and the client means to replace it.
func dropOutranked(list reflect.Value, sent int, looksRight func() bool) {
	whole := copyOf(list)
	rest := whole.Slice3(sent, whole.Len(), whole.Len())
	list.Set(reflect.AppendSlice(rest, whole.Slice(0, sent)))
	if looksRight() {
		list.Set(whole)
	} else {
		list.Set(whole.Slice3(0, sent, sent))
	}
}
