package history

// Differences between what comes back and what was sent that are no edit. A function may give
// another value each time, such as a token or the time, or may not have run at all.

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/apiver/apiver/internal/jsonfields"
)

// withoutNoise returns back with what was sent wherever up gives another value each time.
func (m merger) withoutNoise(old oldForm, record, back, sent reflect.Value) (steady reflect.Value) {
	steady = back
	defer func() { _ = recover() }() // the app's functions need not take every value
	shown := view{shown: convertDown(old.conversions, record)}
	first, second := returned(shown, old), returned(shown, old)
	if !first.IsValid() || !second.IsValid() || m.isSame(first, second) {
		return back
	}
	own, hasSteadyValue := copyOf(back), false
	for _, leaf := range leavesOf(own, sent, first, second) {
		if !m.isSame(leaf[2], leaf[3]) {
			leaf[0].Set(leaf[1])
		} else if leaf[2].Kind() != reflect.Bool && !leaf[2].IsZero() {
			hasSteadyValue = true
		}
	}
	if hasParts(shown.shown.Type()) || !m.isSame(own, sent) {
		return own
	}
	// Only the noise differs, so any edit of a single old value lies in that.
	given := convertDown(old.conversions, sent)
	if m.isEdit || !m.isSame(given, shown.shown) && !m.isSame(given, convertDown(old.conversions, back)) {
		return back
	}
	steady = own
	showsValue := hasSteadyValue && !m.isSame(given, convertDown(old.conversions, reflect.Zero(record.Type())))
	if m.isPreserving && !showsValue && m.mayBeHash(shown.shown, first, second) {
		m.loss = hashError("a changed " + record.Type().String())
	}
	return own
}

// withoutIdleSetters returns back with what was sent in the fields of each setter whose member
// looks unchanged, where they are noise, or are empty because it has not run.
func (m merger) withoutIdleSetters(shape *Plan, record, back, sent reflect.Value) reflect.Value {
	if !m.isPreserving || !slices.ContainsFunc(shape.Members, (*Member).hasSetter) || !back.CanInterface() {
		return back
	}
	own := copyOf(back)
	for _, member := range shape.Members {
		if member.hasOwnSetter() && !m.isSame(own, sent) && m.lensOfRemoved(member).agreeOn(back, sent) {
			m.passOverSetter(shape, member, record, own, sent)
		}
	}
	return own
}

func (m merger) passOverSetter(shape *Plan, member *Member, record, back, sent reflect.Value) {
	defer func() { _ = recover() }() // the app's functions need not take every value
	set := func(old reflect.Value) reflect.Value {
		whole := reflect.New(record.Type()).Elem()
		if !old.IsValid() || member.Removal.Set(m.ctx, whole, old) != nil {
			return reflect.Value{}
		}
		return whole
	}
	shown, _ := member.Removal.Get(m.ctx, record) // it is invalid then
	first, second := set(shown), set(shown)
	if !first.IsValid() || !second.IsValid() {
		return
	}
	for i := range record.NumField() {
		// What a function with a context shows need not come from the struct, so its look says too little.
		isHidden := !member.Removal.HasContext && (!m.layoutOf(record.Type()).isWritten[i] || shape.memberAt(i).isUnseen())
		field := func(v reflect.Value) reflect.Value { return v.Field(i) }
		for _, leaf := range leavesOf(each([]reflect.Value{back, sent, first, second}, field)...) {
			isNoise, isUnset := !m.isSame(leaf[2], leaf[3]), leaf[1].IsZero() && !leaf[2].IsZero()
			if isNoise && !isUnset && m.mayBeHash(shown, leaf[2], leaf[3]) {
				m.loss = hashError(fmt.Sprintf("the removed field %q of %s", member.Name, record.Type()))
			}
			if isNoise && !isUnset || isHidden && isUnset {
				leaf[0].Set(leaf[1])
			}
		}
	}
}

// mayBeHash reports noise that may be the only trace of another old value than was shown, as a
// salted password is. A time says nothing of the value, and a bool has no other that looks the same.
func (m merger) mayBeHash(shown, first, second reflect.Value) bool {
	const levels = 8 // a value may hold itself
	return jsonfields.Deref(shown.Type()).Kind() != reflect.Bool && !m.differInTimesAlone(first, second, levels)
}

func (m merger) differInTimesAlone(a, b reflect.Value, levels int) bool {
	t := a.Type()
	var parts [][2]reflect.Value
	switch kind := t.Kind(); {
	case t.ConvertibleTo(reflect.TypeFor[time.Time]()) || isShallowCopy(a, b) || m.isSame(a, b):
		return true
	case levels == 0:
		return false
	case kind == reflect.Pointer && !a.IsNil() && !b.IsNil():
		parts = append(parts, [2]reflect.Value{a.Elem(), b.Elem()})
	case kind == reflect.Struct:
		for i := range a.NumField() {
			parts = append(parts, [2]reflect.Value{a.Field(i), b.Field(i)})
		}
	case kind == reflect.Slice && a.Len() == b.Len():
		for i := range a.Len() {
			parts = append(parts, [2]reflect.Value{a.Index(i), b.Index(i)})
		}
	default:
		return false
	}
	return !slices.ContainsFunc(parts, func(part [2]reflect.Value) bool { return !m.differInTimesAlone(part[0], part[1], levels-1) })
}

func hashError(subject string) error {
	return fmt.Errorf("the function for %s gives another value each time, and nothing shows whether the client has changed it; make tokens and hashes in the handler, or bind into the loaded record", subject)
}
