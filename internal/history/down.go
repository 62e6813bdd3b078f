package history

// Responses: one pass over today's JSON, with the Go value beside it. What no step
// touches is copied, so numbers keep their digits and members their order.

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/apiver/apiver/internal/jsonbytes"
)

// maxConversions is how deep the results of the app's functions may nest. Each is
// encoded whole, so this bounds the work on a body, and ends a function that recurs.
const maxConversions = 100

func tooDeepError(t reflect.Type) error {
	return fmt.Errorf("changed values are nested more than %d deep in %s; if a function returns its own argument, let a struct hold that by value", maxConversions, t)
}

type writer struct {
	*Era
	jsonbytes.Scanner
	ctx         context.Context
	out         []byte
	conversions int

	// encoder, if set, is to encode what the app's functions return. It leaves gaps till then.
	encoder Encoder
	gaps    []gap
	// within is the member being written, whose key is out[keyStart:keyEnd].
	within           *Member
	keyStart, keyEnd int
	// isStrict refuses the first object if it has a member that its value lacks.
	isStrict bool
}

func (w *writer) copyValue() error {
	text, err := w.Value()
	w.out = append(w.out, text...)
	return err
}

func (w *writer) value(p *Plan, v reflect.Value) error {
	if p == nil {
		return w.copyValue()
	}
	switch kind, next := v.Kind(), w.Peek(); {
	case p.Step != nil:
		start := w.Pos
		if _, err := w.Value(); err != nil {
			return err
		}
		return w.encodeMasked(p, v, w.maskedSince(start, v), func(v reflect.Value) reflect.Value { return v })
	case p.isOpaque && p.holdsChanged() && next != 'n':
		return opaqueError(p.Type, p.reach.changed)
	case p.isOpaque:
		return w.copyValue()
	case kind == reflect.Pointer && !v.IsNil():
		return w.value(p.Elem, v.Elem())
	case kind == reflect.Interface && !v.IsNil():
		plan, err := w.Plan(v.Elem().Type())
		if err != nil {
			return err
		}
		return w.value(plan, v.Elem())
	case kind == reflect.Struct && next == '{':
		return w.object(p, v)
	case kind == reflect.Map && next == '{':
		return w.entries(p, v)
	case (kind == reflect.Slice || kind == reflect.Array) && next == '[':
		return w.elements(p, v)
	case next == '{' && kind != reflect.Pointer && kind != reflect.Interface, next == '[' && kind == reflect.Struct:
		return ErrMismatch
	default:
		return w.copyValue()
	}
}

// replaced returns what the era has in the place of a value.
func replaced(p *Plan, v reflect.Value) (*Plan, reflect.Value, error) {
	for steps := 0; p != nil && p.Step != nil; p, steps = p.Elem, steps+1 {
		whole, err := readable(v)
		if err != nil {
			return nil, v, err
		}
		if steps == maxConversions {
			return nil, v, tooDeepError(v.Type())
		}
		v = p.Step.Down(whole)
	}
	return p, v, nil
}

// encode writes a value that today's JSON does not have, migrated in turn.
func (w *writer) encode(p *Plan, v reflect.Value) error {
	p, v, err := replaced(p, v)
	switch {
	case err != nil:
		return err
	case w.encoder != nil:
		start := len(w.out)
		if w.within != nil && w.keyEnd == start {
			start = w.keyStart
		}
		w.gaps = append(w.gaps, gap{start: start, end: len(w.out), plan: p, value: v, within: w.within})
		return nil
	case p == nil && w.encodeScalar(v):
		return nil
	case w.conversions == maxConversions:
		return tooDeepError(v.Type())
	}
	source := v
	if v.CanAddr() {
		source = v.Addr() // for methods of the pointer
	}
	buffer := w.buffers.Get()
	defer w.buffers.Put(buffer)
	if err := json.NewEncoder(buffer).Encode(source.Interface()); err != nil {
		return err
	}
	outer := w.Scanner
	w.Scanner, w.conversions = jsonbytes.Scanner{In: buffer.Bytes()}, w.conversions+1
	err = w.value(p, v)
	w.Scanner, w.conversions = outer, w.conversions-1
	return err
}

func (w *writer) encodeScalar(v reflect.Value) bool {
	switch t := v.Type(); {
	case t == reflect.TypeFor[string]():
		w.out = jsonbytes.AppendString(w.out, v.String())
	case t == reflect.TypeFor[bool]():
		w.out = strconv.AppendBool(w.out, v.Bool())
	case t == reflect.TypeFor[int]() || t == reflect.TypeFor[int64]():
		w.out = strconv.AppendInt(w.out, v.Int(), 10)
	default:
		return false
	}
	return true
}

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
	next, hasUnknown := 0, false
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
	var masked reflect.Value
	if len(p.Members) > 0 && p.Members[len(p.Members)-1].Today == nil {
		masked = w.maskedSince(from, v)
	}
	err := w.addMembers(p, v, masked, isSeen, start)
	w.out, w.within = append(w.out, '}'), within
	return err
}

// copyPlain is the short way for members that come in order, as encoding/json writes them,
// and need at most another name. It returns the position of the member that it stops at.
func (w *writer) copyPlain(p *Plan, next, start int, isSeen []bool) int {
	copied := w.Pos
	for ; next < len(p.Members); next++ {
		m, before := p.Members[next], w.Pos
		if m.followingKey == "" || !w.Take(m.followingKey) {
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
func (w *writer) addMembers(p *Plan, v, masked reflect.Value, isSeen []bool, start int) error {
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
		if err := w.addRemoved(p.Members[i], v, masked, start); err != nil {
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

func (w *writer) addRemoved(m *Member, parent, masked reflect.Value, start int) error {
	if m.IsLacking {
		return nil
	}
	if m.IsGroup() {
		return w.addGroup(m, parent, masked, start)
	}
	v, err := m.valueIn(w.ctx, parent)
	if err != nil || !v.IsValid() {
		return err
	}
	w.startMember(m, start)
	return w.encodeMasked(m.Plan, v, masked, func(parent reflect.Value) reflect.Value {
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
	if w.out = w.out[:end]; len(members) > 0 {
		w.out = writeKey(w.out, start, members)
	}
	return nil
}

func (w *writer) elements(p *Plan, v reflect.Value) error {
	w.out, w.isStrict = append(w.out, '['), false
	if err := w.Open(); err != nil {
		return err
	}
	for i := 0; ; i++ {
		more, err := w.More(']', i == 0)
		if err != nil {
			return err
		}
		if more != (i < v.Len()) {
			return ErrMismatch
		}
		if !more {
			w.out = append(w.out, ']')
			return nil
		}
		if i > 0 {
			w.out = append(w.out, ',')
		}
		if err := w.value(p.Elem, v.Index(i)); err != nil {
			return err
		}
	}
}

// An entry is a map's value, and the key that the era has for it if that is another.
type entry struct {
	value    reflect.Value
	oldKey   []byte
	isHidden bool // by another with the same old key
}

// entriesOf returns a map's by today's key.
func entriesOf(p *Plan, v reflect.Value) (map[string]entry, error) {
	all := make(map[string]entry, v.Len())
	for key, value := range v.Seq2() {
		all[keyText(key)] = entry{value: value, isHidden: p.Key != nil}
	}
	if len(all) < v.Len() {
		return nil, fmt.Errorf("two keys of a %s are the same in JSON, so their values cannot be told apart", v.Type())
	}
	if p.Key != nil {
		for text, key := range oldKeys(p.Key, v) {
			all[keyText(key)] = entry{value: v.MapIndex(key), oldKey: jsonbytes.AppendString(nil, text)}
		}
	}
	return all, nil
}

func (w *writer) entries(p *Plan, v reflect.Value) error {
	all, err := entriesOf(p, v)
	if err != nil {
		return err
	}
	start, known, hasUnknown, isStrict := len(w.out), 0, false, w.isStrict
	w.out, w.isStrict = append(w.out, '{'), false
	if err := w.Open(); err != nil {
		return err
	}
	for isFirst := true; ; isFirst = false {
		key, err := w.NextKey(isFirst)
		if err != nil {
			return err
		}
		if key == nil {
			break
		}
		found, isKnown := all[string(jsonbytes.Unquote(key))]
		if isKnown {
			known++
		}
		hasUnknown = hasUnknown || !isKnown
		if err := w.entry(p, key, found, start); err != nil {
			return err
		}
	}
	if w.out = append(w.out, '}'); hasUnknown && (isStrict || known < len(all)) {
		return ErrMismatch
	}
	return nil
}

func (w *writer) entry(p *Plan, key []byte, found entry, start int) error {
	if found.isHidden {
		_, err := w.Value()
		return err
	}
	if found.oldKey != nil {
		key = found.oldKey
	}
	w.out = append(writeKey(w.out, start, key), ':')
	if !found.value.IsValid() {
		return w.copyValue()
	}
	return w.value(p.Elem, found.value)
}
