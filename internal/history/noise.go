package history

// Differences between what comes back and what was sent that are no edit. A function may give
// another value each time, such as a token or the time, or may not have run at all.

import (
	"fmt"
	"reflect"
	"slices"
)

// A maker gives today's value for an old one. That is invalid if it fails.
type maker func(old reflect.Value) reflect.Value

// withoutNoise returns back with what was sent wherever up gives another value each time.
func (m merger) withoutNoise(old oldForm, record, back, sent reflect.Value) (steady reflect.Value) {
	steady = back
	defer func() { _ = recover() }() // the app's functions need not take every value
	up := func(shown reflect.Value) reflect.Value { return returned(view{shown: shown}, old) }
	down := func(today reflect.Value) reflect.Value { return convertDown(old.conversions, today) }
	shown := down(record)
	first, second := up(shown), up(shown)
	if !first.IsValid() || !second.IsValid() || m.isSame(first, second) {
		return back
	}
	if m.isPreserving && m.isSame(down(sent), shown) && m.isHashed(shown, up, down) {
		m.loss = hashError("a changed " + record.Type().String())
	}
	own := copyOf(back)
	for _, leaf := range leavesOf(own, sent, first, second) {
		if !m.isSame(leaf[2], leaf[3]) {
			leaf[0].Set(leaf[1])
		}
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
		// An embedded struct is merged in turn, with its own.
		isOwn := member.hasSetter() && len(member.index) == 0
		if isOwn && !m.isSame(own, sent) && m.lensOfRemoved(member).agreeOn(back, sent) {
			m.passOverSetter(shape, member, record, own, sent)
		}
	}
	return own
}

func (m merger) passOverSetter(shape *Plan, member *Member, record, back, sent reflect.Value) {
	defer func() { _ = recover() }() // the app's functions need not take every value
	get := func(whole reflect.Value) reflect.Value {
		old, _ := member.Removal.Get(m.ctx, whole) // it is invalid then
		return old
	}
	set := func(old reflect.Value) reflect.Value {
		whole := reflect.New(record.Type()).Elem()
		if !old.IsValid() || member.Removal.Set(m.ctx, whole, old) != nil {
			return reflect.Value{}
		}
		return whole
	}
	shown := get(record)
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
			if isNoise && !isUnset && m.isHashed(shown, set, get) {
				m.loss = hashError(fmt.Sprintf("the removed field %q of %s", member.Name, record.Type()))
			}
			if isNoise && !isUnset || isHidden && isUnset {
				leaf[0].Set(leaf[1])
			}
		}
	}
}

// isHashed reports a text of which another leaves no trace but in noise, as a salted password does.
func (m merger) isHashed(shown reflect.Value, up maker, down func(reflect.Value) reflect.Value) bool {
	if shown.Kind() != reflect.String {
		return false
	}
	other := reflect.ValueOf(shown.String() + "x").Convert(shown.Type())
	first, second, third := up(shown), up(shown), up(other)
	if !first.IsValid() || !second.IsValid() || !third.IsValid() || !m.isSame(down(first), down(third)) {
		return false
	}
	showsOther := func(leaf []reflect.Value) bool { return m.isSame(leaf[0], leaf[1]) && !m.isSame(leaf[0], leaf[2]) }
	return !slices.ContainsFunc(leavesOf(copyOf(first), second, third), showsOther)
}

func hashError(subject string) error {
	return fmt.Errorf("the function for %s gives another value each time, and nothing shows whether the client has changed it; hash in the handler, or bind into the loaded record", subject)
}
