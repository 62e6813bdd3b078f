package history

// Responses: one pass over today's JSON, with the Go value beside it. What no step
// touches is copied, so numbers keep their digits and members their order.

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"
	"strconv"

	"github.com/apiver/apiver/internal/jsonbytes"
)

// maxConversions is how deep the results of the app's functions may nest. Each is
// encoded whole, so this bounds the work on a body, and ends a function that recurs.
const maxConversions = 100

// ErrMismatch reports that JSON is not what encoding/json makes of a value.
var ErrMismatch = errors.New("the serializer's output does not have the fields that encoding/json writes for the value")

// Touches reports whether a response may differ in the era. e may be nil.
func (e *Era) Touches(value any) (bool, error) {
	if e == nil {
		return false, nil
	}
	switch raw := value.(type) {
	case json.RawMessage:
		return false, e.checkRaw(raw)
	case *json.RawMessage:
		if raw != nil {
			return false, e.checkRaw(*raw)
		}
	}
	plan, err := e.Plan(reflect.TypeOf(value))
	return plan != nil, err
}

// Down appends to out the era's form of a value, whose JSON starts today. What follows
// that JSON is copied.
func (e *Era) Down(out, today []byte, value any) (_ []byte, err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("a change's function panicked: %v\n%s", problem, debug.Stack())
		}
	}()
	plan, err := e.Plan(reflect.TypeOf(value))
	if err != nil {
		return nil, err
	}
	w := writer{Era: e, Scanner: jsonbytes.Scanner{In: today}, out: out}
	err = w.value(plan, reflect.ValueOf(value))
	if _, isSyntax := errors.AsType[jsonbytes.SyntaxError](err); isSyntax {
		err = ErrMismatch
	}
	return append(w.out, today[w.Pos:]...), err
}

type writer struct {
	*Era
	jsonbytes.Scanner
	out         []byte
	conversions int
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
	if p.Step != nil {
		if _, err := w.Value(); err != nil {
			return err
		}
		return w.replace(p, v)
	}
	if p.isOpaque {
		return w.opaque(p, v)
	}
	switch kind, next := v.Kind(), w.Peek(); {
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

// opaque copies what a type wrote itself, unless a changed value is in it.
func (w *writer) opaque(p *Plan, v reflect.Value) error {
	seen := map[place]bool{}
	held := w.changedIn(v, seen)
	if held == p.Type { // it has been replaced already, and only what it holds counts
		held = nil
	}
	if held != nil && w.Peek() != 'n' {
		return opaqueError(p.Type, held)
	}
	return w.copyValue()
}

func (w *writer) replace(p *Plan, v reflect.Value) error {
	v, err := readable(v)
	if err != nil {
		return err
	}
	return w.encode(p.Elem, p.Step.Down(v))
}

// encode writes what one of the app's functions has returned, migrated in turn.
func (w *writer) encode(p *Plan, v reflect.Value) error {
	if p == nil && w.encodeScalar(v) {
		return nil
	}
	if w.conversions++; w.conversions > maxConversions {
		return fmt.Errorf("changed values are nested more than %d deep in %s; if a function returns its own argument, let a struct hold that by value", maxConversions, v.Type())
	}
	defer func() { w.conversions-- }()
	if p != nil && p.Step != nil {
		return w.replace(p, v)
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
	w.Scanner = jsonbytes.Scanner{In: buffer.Bytes()}
	defer func() { w.Scanner = outer }()
	return w.value(p, v)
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

func (w *writer) object(p *Plan, v reflect.Value) error {
	start := len(w.out)
	w.out = append(w.out, '{')
	if err := w.Open(); err != nil {
		return err
	}
	next, known, changed, hasStranger := 0, 0, 0, false
	for isFirst := true; ; isFirst = false {
		if more, err := w.More('}', isFirst); err != nil {
			return err
		} else if !more {
			break
		}
		m, key, err := w.todaysMember(p, next)
		if err != nil {
			return err
		}
		if m == nil {
			w.out, hasStranger = append(writeKey(w.out, start, key), ':'), true
			err = w.copyValue()
		} else {
			if next, known = m.position+1, known+1; m.isTouched() && !m.Today.IsOptional {
				changed++
			}
			err = w.member(m, v, start)
		}
		if err != nil {
			return err
		}
	}
	// A serializer may add members, or leave some out. If it does both to those that
	// matter, it more likely has other names for them.
	if hasStranger && (known == 0 || changed < p.countTouched()) {
		return ErrMismatch
	}
	err := w.addRemoved(p, v, start)
	w.out = append(w.out, '}')
	return err
}

func (m *Member) isTouched() bool {
	return m.Plan != nil || m.IsLacking || m.laterNames != nil || m.conversions != nil
}

func (p *Plan) countTouched() (count int) {
	for _, m := range p.Members {
		if m.Today != nil && !m.Today.IsOptional && m.isTouched() {
			count++
		}
	}
	return count
}

// todaysMember takes a name. It is nearly always that of the next field.
func (w *writer) todaysMember(p *Plan, next int) (m *Member, key []byte, err error) {
	if next < len(p.Members) && p.Members[next].Today != nil && w.Take(p.Members[next].todaysKey) {
		return p.Members[next], nil, nil
	}
	if key, err = w.Key(); err != nil {
		return nil, nil, err
	}
	return p.byTodaysName[string(jsonbytes.Unquote(key))], key, nil
}

func (w *writer) member(m *Member, parent reflect.Value, start int) error {
	if m.IsLacking {
		_, err := w.Value()
		return err
	}
	w.out = writeKey(w.out, start, m.key)
	if m.Plan == nil && m.conversions == nil {
		return w.copyValue()
	}
	v := fieldAt(parent, m.index, false, false)
	if !v.IsValid() {
		return ErrMismatch
	}
	if m.conversions == nil {
		return w.value(m.Plan, v)
	}
	if _, err := w.Value(); err != nil {
		return err
	}
	v, err := readable(v)
	if err != nil {
		return err
	}
	return w.encode(m.Plan, convertDown(m.conversions, v))
}

// addRemoved writes the members that today's JSON does not have.
func (w *writer) addRemoved(p *Plan, v reflect.Value, start int) error {
	for i := len(p.Members) - 1; i >= 0 && p.Members[i].Removal != nil; i-- {
		m := p.Members[i]
		part := fieldAt(v, m.index, true, false)
		if m.IsLacking || !part.IsValid() {
			continue
		}
		part, err := readable(part)
		if err != nil {
			return err
		}
		w.out = writeKey(w.out, start, m.key)
		if err := w.encode(m.Plan, convertDown(m.conversions, m.Removal.Down(part))); err != nil {
			return err
		}
	}
	for _, in := range p.Inlines {
		part, end := fieldAt(v, in.index, true, false), len(w.out)
		if !part.IsValid() {
			continue
		}
		if err := w.replace(in.Plan, part); err != nil {
			return err
		}
		members := bytes.Clone(w.out[end+1 : len(w.out)-1])
		if w.out = w.out[:end]; len(members) > 0 {
			w.out = writeKey(w.out, start, members)
		}
	}
	return nil
}

func (w *writer) elements(p *Plan, v reflect.Value) error {
	w.out = append(w.out, '[')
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

func (w *writer) entries(p *Plan, v reflect.Value) error {
	values := make(map[string]reflect.Value, v.Len())
	for entries := v.MapRange(); entries.Next(); {
		values[keyText(entries.Key())] = entries.Value()
	}
	if len(values) < v.Len() {
		return fmt.Errorf("two keys of a %s are the same in JSON, so their values cannot be told apart", v.Type())
	}
	start, known, hasStranger := len(w.out), 0, false
	w.out = append(w.out, '{')
	if err := w.Open(); err != nil {
		return err
	}
	for isFirst := true; ; isFirst = false {
		if more, err := w.More('}', isFirst); err != nil {
			return err
		} else if !more {
			break
		}
		key, err := w.Key()
		if err != nil {
			return err
		}
		w.out = append(writeKey(w.out, start, key), ':')
		if value, ok := values[string(jsonbytes.Unquote(key))]; ok {
			known++
			err = w.value(p.Elem, value)
		} else {
			hasStranger, err = true, w.copyValue()
		}
		if err != nil {
			return err
		}
	}
	if w.out = append(w.out, '}'); hasStranger && known < len(values) {
		return ErrMismatch
	}
	return nil
}

// keyText returns a map's key as it reads after encoding/json has written it.
func keyText(key reflect.Value) string {
	var text string
	marshaler, isText := reflect.TypeAssert[encoding.TextMarshaler](key)
	switch {
	case key.Kind() == reflect.String:
		text = key.String()
	case isText && (key.Kind() != reflect.Pointer || !key.IsNil()):
		written, _ := marshaler.MarshalText() // it has just been encoded
		text = string(written)
	case key.CanInt():
		text = strconv.FormatInt(key.Int(), 10)
	case key.CanUint():
		text = strconv.FormatUint(key.Uint(), 10)
	}
	return string([]rune(text)) // each broken byte becomes U+FFFD
}
