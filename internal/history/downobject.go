package history

// Structs in a response.

import (
	"bytes"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonbytes"
)

// writeKey starts a member of the object that was opened at start.
func writeKey[K string | []byte](out []byte, start int, key K) []byte {
	if len(out) > start+1 {
		out = append(out, ',')
	}
	return append(out, key...)
}

func (w *writer) startMember(m *Member, start int) {
	w.within, w.keyStart = m, len(w.out)
	w.out = writeKey(w.out, start, m.key)
	w.keyEnd = len(w.out)
}

func (w *writer) object(p *Plan, v reflect.Value) error {
	start, within, isStrict, from := len(w.out), w.within, w.isStrict, w.Pos
	w.out, w.isStrict = append(w.out, '{'), false
	if err := w.Open(); err != nil {
		return err
	}
	var few [64]bool
	isSeen := few[:]
	if len(p.Members) > len(few) {
		isSeen = make([]bool, len(p.Members))
	}
	next, hasUnknown, added := 0, false, source{whole: v}
	for isFirst := true; ; isFirst = false {
		if !isFirst {
			next = w.copyPlain(p, next, start, isSeen)
		}
		if more, err := w.More('}', isFirst); err != nil {
			return err
		} else if !more {
			break
		}
		m, key, err := w.todaysMember(p, next)
		switch {
		case err != nil:
		case m == nil:
			hasUnknown, err = true, w.unknownMember(p, v, key, start)
		case w.keepsText(m):
			next, isSeen[m.position] = m.position+1, true
			err = w.takeText(m, &added)
		default:
			next, isSeen[m.position] = m.position+1, true
			err = w.member(m, v, start)
		}
		if err != nil {
			return err
		}
	}
	if hasUnknown && (isStrict || p.isAnotherObject(v, isSeen)) {
		return ErrMismatch
	}
	if len(p.Members) > 0 && p.Members[len(p.Members)-1].Today == nil {
		added.masked = w.maskedSince(from, v)
	}
	err := w.addMembers(p, added, isSeen, start)
	w.out, w.within = append(w.out, '}'), within
	return err
}

// copyPlain is the short way for members that come in order, as encoding/json writes them,
// and need at most another name. It returns the position of the member that it stops at.
func (w *writer) copyPlain(p *Plan, next, start int, isSeen []bool) int {
	copied := w.Pos
	for ; next < len(p.Members); next++ {
		m, before := p.Members[next], w.Pos
		if m.followingKey == "" || w.keepsText(m) || !w.Take(m.followingKey) {
			break
		}
		value, err := w.Value()
		if err != nil {
			w.Pos = before // for the long way to report
			break
		}
		isSeen[next] = true
		if m.keepsKey && len(w.out) > start+1 {
			continue
		}
		w.out, copied = append(w.out, w.In[copied:before]...), w.Pos
		if !m.IsLacking {
			w.out = append(writeKey(w.out, start, m.key), value...)
		}
	}
	w.out = append(w.out, w.In[copied:w.Pos]...)
	return next
}

// isAnotherObject judges one with members that v lacks. A serializer may add some, or leave
// some out. If it also leaves out one that matters, or most, it more likely has other names
// for them, or this is its envelope.
func (p *Plan) isAnotherObject(v reflect.Value, isSeen []bool) bool {
	var expected, missing int
	for _, m := range p.Members {
		if m.Today == nil || m.Today.IsOptional && isEmpty(fieldAt(v, m.index, false, false)) {
			continue
		}
		expected++
		if !isSeen[m.position] && m.isTouched() {
			return true
		}
		if !isSeen[m.position] {
			missing++
		}
	}
	return 2*missing > expected
}

// isEmpty reports a value that omitempty or omitzero may leave out.
func isEmpty(v reflect.Value) bool {
	kind := v.Kind()
	return !v.IsValid() || v.IsZero() || (kind == reflect.Slice || kind == reflect.Map) && v.Len() == 0
}

// todaysMember takes a name. It is nearly always that of the next field.
func (w *writer) todaysMember(p *Plan, next int) (m *Member, key []byte, err error) {
	for ; next < len(p.Members) && p.Members[next].Today != nil; next++ {
		if w.Take(p.Members[next].todaysKey) {
			return p.Members[next], nil, nil
		}
		if !p.Members[next].Today.IsOptional {
			break
		}
	}
	if key, err = w.Key(); err != nil {
		return nil, nil, err
	}
	return p.byTodaysName[string(jsonbytes.Unquote(key))], key, nil
}

func (w *writer) unknownMember(p *Plan, v reflect.Value, key []byte, start int) error {
	w.out = append(writeKey(w.out, start, key), ':')
	if p.rest == nil {
		return w.copyValue()
	}
	if rest := fieldAt(v, p.rest.index, true, false); rest.IsValid() {
		name := reflect.ValueOf(string(jsonbytes.Unquote(key))).Convert(rest.Type().Key())
		if value := rest.MapIndex(name); value.IsValid() {
			return w.value(p.rest.Plan.Elem, value)
		}
	}
	return w.copyValue()
}

func (w *writer) member(m *Member, parent reflect.Value, start int) error {
	switch {
	case m.IsLacking:
		_, err := w.Value()
		return err
	case m.isPlain():
		w.out = writeKey(w.out, start, m.key)
		return w.copyValue()
	}
	w.startMember(m, start)
	v, err := fieldAt(parent, m.index, false, false), error(nil)
	if !v.IsValid() {
		return ErrMismatch
	}
	if !m.IsConverted() {
		return w.value(m.Plan, v)
	}
	w.Peek()
	from := w.Pos
	if _, err = w.Value(); err != nil {
		return err
	}
	masked := w.maskedSince(from, v)
	if v, err = m.valueIn(w.ctx, parent); err != nil {
		return err
	}
	return w.encodeMasked(m.Plan, v, masked, func(v reflect.Value) reflect.Value { return convertDown(m.conversions, v) })
}

// addMembers writes those that today's JSON does not have.
func (w *writer) addMembers(p *Plan, from source, isSeen []bool, start int) error {
	v := from.whole
	for _, m := range p.zeroed {
		if isSeen[m.position] {
			continue
		}
		if plan, old := m.oldZero(v); !isEmpty(old) {
			w.startMember(m, start)
			if err := w.encode(plan, old); err != nil {
				return err
			}
		}
	}
	for i := len(p.Members) - 1; i >= 0 && p.Members[i].Today == nil; i-- {
		if err := w.addRemoved(p.Members[i], from, start); err != nil {
			return err
		}
	}
	for _, in := range p.Inlines {
		if part := fieldAt(v, in.index, true, false); part.IsValid() {
			if err := w.addInline(in.Plan, part, start); err != nil {
				return err
			}
		}
	}
	return nil
}

// oldZero returns the era's value for a field that omitempty has left out. It is invalid if
// the zero is no value to the app's functions: they panic, or an empty string does not come back.
func (m *Member) oldZero(parent reflect.Value) (plan *Plan, old reflect.Value) {
	field := fieldAt(parent, m.index, false, false)
	if !field.IsValid() || !field.IsZero() {
		return nil, reflect.Value{}
	}
	defer func() { _ = recover() }()
	_, replacements := m.Plan.toOldest()
	conversions := slices.Concat(m.conversions, replacements)
	shown := convertDown(conversions, field)
	if field.Kind() == reflect.String {
		if back, err := convertUp(conversions, shown); err != nil || !back.IsZero() {
			return nil, reflect.Value{}
		}
	}
	for plan = m.Plan; plan != nil && plan.Step != nil; {
		plan = plan.Elem
	}
	return plan, shown
}

func (w *writer) addRemoved(m *Member, from source, start int) error {
	if m.IsLacking {
		return nil
	}
	if m.Origin != nil && w.encoder != nil {
		if isDone, err := w.addAsWritten(m, from, start); isDone {
			return err
		}
	}
	if m.IsGroup() {
		return w.addGroup(m, from, start)
	}
	v, err := m.valueIn(w.ctx, from.whole)
	if err != nil || !v.IsValid() {
		return err
	}
	w.startMember(m, start)
	return w.encodeMasked(m.Plan, v, from.masked, func(parent reflect.Value) reflect.Value {
		v, _ := m.valueIn(w.ctx, parent) // it is invalid then
		return v
	})
}

func (w *writer) addInline(p *Plan, part reflect.Value, start int) error {
	end := len(w.out)
	if w.encoder != nil {
		p, old, err := replaced(p, part)
		w.out = writeKey(w.out, start, "?")
		w.gaps = append(w.gaps, gap{start: end, end: len(w.out), isSpread: true, plan: p, value: old})
		return err
	}
	if err := w.encode(p, part); err != nil {
		return err
	}
	members := bytes.Clone(w.out[end+1 : len(w.out)-1])
	w.out = w.out[:end]
	if len(members) > 0 {
		w.out = writeKey(w.out, start, members)
	}
	return nil
}
