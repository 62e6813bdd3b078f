package history

// Telling which of the record's elements one that was sent is: by its key, or else by
// looking unchanged to the client. Any other is new.

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// An origin is where the record has an element, or -1.
type origin struct {
	index int
	// isUnchanged is set for one that came back byte for byte, and looksUnchanged if it means the same.
	isUnchanged, looksUnchanged bool
	// newType, if set, is what a new element in an interface is to be read as.
	newType reflect.Type
}

// queues hands out the indexes that were put under a key, each once and in order.
type queues[K comparable] map[K][]int

func (q queues[K]) put(key K, index int) { q[key] = append(q[key], index) }

func (q queues[K]) take(key K, isTaken []bool) (index int, ok bool) {
	for len(q[key]) > 0 {
		index, q[key] = q[key][0], q[key][1:]
		if !isTaken[index] {
			isTaken[index] = true
			return index, true
		}
	}
	return -1, false
}

func (a *applier) findOrigins(list *edit, p *Plan, record reflect.Value) (origins []origin, err error) {
	defer recoverAs(&err)
	items := list.items
	// The interfaces in a list of an unchanged type say what to read there.
	isByPlace := !p.IsChanged() || list.looksUnchanged && len(items) == record.Len()
	origins = make([]origin, len(items))
	for i := range origins {
		origins[i].index = -1
		if isByPlace && i < record.Len() {
			origins[i] = origin{index: i, looksUnchanged: list.looksUnchanged}
		}
	}
	if record.Type().Elem().Kind() == reflect.Interface && !p.IsChanged() {
		a.findHeld(items, record, origins)
	}
	if isByPlace {
		return origins, nil
	}
	keyless, err := a.findByKey(items, p, record, origins)
	if err != nil || len(keyless) == 0 {
		return origins, err
	}
	return origins, a.findByLook(items, p, record, keyless, origins)
}

// findByKey returns the record's elements that no key tells apart.
func (a *applier) findByKey(items []edit, p *Plan, record reflect.Value, origins []origin) (keyless []int, err error) {
	const shared = -1
	shape := a.shownShape(p.Elem, p.Type.Elem())
	w := writer{Era: a.Era, ctx: a.context()}
	keys, byKey := make([]string, record.Len()), make(map[string]int, record.Len())
	for index := range keys {
		if keys[index], err = w.keyOf(shape, shownValue(p.Elem, record.Index(index))); err != nil {
			return nil, err
		}
		if _, isRepeated := byKey[keys[index]]; isRepeated || keys[index] == "" {
			byKey[keys[index]] = shared
		} else {
			byKey[keys[index]] = index
		}
	}
	for index, key := range keys {
		if byKey[key] == shared {
			keyless = append(keyless, index)
		}
	}
	if len(keyless) == len(keys) {
		return keyless, nil
	}
	for i := range items {
		key := shape.keyIn(&items[i])
		if index, ok := byKey[key]; ok && index != shared {
			origins[i].index = index
			delete(byKey, key) // a second one with that key is new
		}
	}
	return keyless, nil
}

// shownShape returns the struct that the era has for an element, or nil.
func (e *Era) shownShape(p *Plan, t reflect.Type) *Plan {
	for {
		switch {
		case p != nil && p.Step != nil:
			p, t = p.Elem, p.Step.Old
		case t.Kind() == reflect.Pointer:
			p, t = p.elem(), t.Elem()
		case hasOwnFields(t):
			return e.shapeOf(t, p)
		default:
			return nil
		}
	}
}

// shownValue is shownShape for a value. It is invalid behind a nil pointer.
func shownValue(p *Plan, v reflect.Value) reflect.Value {
	for v.IsValid() {
		switch {
		case p != nil && p.Step != nil:
			p, v = p.Elem, p.Step.Down(v)
		case v.Kind() == reflect.Pointer:
			p, v = p.elem(), v.Elem()
		default:
			return v
		}
	}
	return v
}

// keyOf returns the key of a struct as the client was shown it, or "". shape may be nil.
func (w *writer) keyOf(shape *Plan, v reflect.Value) (string, error) {
	if shape == nil || !v.IsValid() {
		return "", nil
	}
	parts, isSet := make([]string, len(shape.keys)), false
	for i, m := range shape.keys {
		value, err := m.valueIn(w.ctx, v)
		if err != nil || !value.IsValid() {
			return "", err
		}
		w.out, isSet = w.out[:0], isSet || !value.IsZero()
		if err := w.encode(m.Plan, value); err != nil {
			return "", err
		}
		parts[i] = plainText(w.out)
	}
	if !isSet {
		return "", nil
	}
	return joinKey(parts), nil
}

// isAnother reports that an edit gives a field an object with another key, which inherits nothing.
func (a *applier) isAnother(e *edit, p *Plan, record reflect.Value) (is bool) {
	if !p.IsChanged() || e.text[0] != '{' || !record.IsValid() || !record.CanSet() {
		return false
	}
	shape := a.shownShape(p, record.Type())
	if shape == nil || shape.keys == nil {
		return false
	}
	defer func() { _ = recover() }() // the app's functions need not take every value
	w := writer{Era: a.Era, ctx: a.context()}
	held, _ := w.keyOf(shape, shownValue(p, record))
	given := shape.keyPartsIn(e)
	isGiven := !slices.ContainsFunc(given, func(part string) bool { return part == "" || part == "0" || part == "null" })
	return held != "" && isGiven && held != joinKey(given)
}

// keyIn is keyOf for an edit. As in a decoder, the last of a repeated member counts.
func (p *Plan) keyIn(e *edit) string { return joinKey(p.keyPartsIn(e)) }

func (p *Plan) keyPartsIn(e *edit) []string {
	if !e.is(object) || slices.ContainsFunc(p.keys, (*Member).isReadOnly) {
		return p.keyPartsInText(e.text)
	}
	parts := make([]string, len(p.keys))
	take := func(m *Member, text []byte) {
		if i := slices.Index(p.keys, m); i >= 0 {
			parts[i] = plainText(m.rewritten(text))
		}
	}
	for _, m := range e.plain {
		take(m.Member, m.text)
	}
	for i := range e.members {
		take(e.members[i].Member, e.members[i].text)
	}
	return parts
}

func (p *Plan) keyPartsInText(text []byte) []string {
	s := jsonbytes.Scanner{In: text}
	if s.Peek() != '{' || s.Open() != nil {
		return nil
	}
	parts, next := make([]string, len(p.keys)), 0
	for key, _ := s.NextKey(true); key != nil; key, _ = s.NextKey(false) { // it has been read before
		value, _ := s.Value()
		m := p.match(key, next)
		if m == nil {
			continue
		}
		next = m.position + 1
		if i := slices.Index(p.keys, m); i >= 0 {
			parts[i] = plainText(m.rewritten(value))
		}
	}
	return parts
}

func joinKey(parts []string) string {
	if len(parts) == 1 {
		return parts[0]
	}
	return fmt.Sprintf("%q", parts)
}

// rewritten gives a value such as a UUID the one spelling that its type writes.
func (m *Member) rewritten(text []byte) []byte {
	if m.Plan != nil || jsonfields.IsScalar(m.Type) {
		return text
	}
	value := reflect.New(m.Type).Interface()
	if json.Unmarshal(text, value) != nil {
		return text
	}
	if written, err := json.Marshal(value); err == nil {
		return written
	}
	return text
}

// plainText is the same for all ways to write a string or a number.
func plainText(value []byte) string {
	text := string(value)
	if value[0] == '"' {
		return string(jsonbytes.Unquote(value))
	}
	if !strings.ContainsAny(text, ".eE") {
		return text
	}
	if number, err := strconv.ParseFloat(text, 64); err == nil {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return text
}
