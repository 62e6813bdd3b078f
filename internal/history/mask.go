package history

// Masks that go by the type of a struct. A serializer cannot know one in the result of a function,
// which has read the Go value. So if it has altered a text or a number in the struct, and passes a result
// that depends on that as it is, the result is made anew from the altered struct.

import (
	"errors"
	"reflect"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// maskLevels is how many structs deep a mask is looked for.
const maskLevels = 4

var errUnmasked = errors.New("the serializer alters a value that a change's function reads, and not its result; have it mask by a field's name or tag, or mask in the function")

// maskedCopy returns v with the single values that the serializer has written for it. It is invalid if
// those are v's own.
func (e *Era) maskedCopy(v reflect.Value, text []byte, levels int) reflect.Value {
	switch {
	case levels == 0 || !v.IsValid() || !v.CanInterface() || len(text) == 0 || jsonfields.EncodesItself(v.Type()):
	case v.Kind() == reflect.Pointer:
		if inner := e.maskedCopy(v.Elem(), text, levels); inner.IsValid() {
			return inner.Addr()
		}
	case v.Kind() == reflect.String && text[0] == '"':
		if written := string(jsonbytes.Unquote(text)); written != v.String() && written != string([]rune(v.String())) {
			return copyOf(reflect.ValueOf(written).Convert(v.Type()))
		}
	case isPlainScalar(v.Type()), v.Kind() == reflect.Slice && v.Len() > 0 && isPlainScalar(v.Type().Elem()):
		if written, err := fromJSON(v.Type(), string(text)); err == nil && !e.isSame(written, v) {
			return written
		}
	case v.Kind() == reflect.Struct && text[0] == '{':
		return e.maskedFields(v, jsonbytes.Scanner{In: text}, levels-1)
	}
	return reflect.Value{}
}

func isPlainScalar(t reflect.Type) bool {
	return jsonfields.IsScalar(t) && !jsonfields.EncodesItself(t)
}

func (e *Era) maskedFields(v reflect.Value, s jsonbytes.Scanner, levels int) (own reflect.Value) {
	shape := e.layoutOf(v.Type()).shape
	_ = s.Open() // it has been read before
	for key, _ := s.NextKey(true); key != nil; key, _ = s.NextKey(false) {
		text, _ := s.Value()
		m := shape.byTodaysName[string(jsonbytes.Unquote(key))]
		if m == nil {
			continue
		}
		if m.Today.IsQuoted && text[0] == '"' {
			text = jsonbytes.Unquote(text)
		}
		masked := e.maskedCopy(fieldAt(v, m.index, false, false), text, levels)
		if masked.IsValid() && !own.IsValid() {
			own = e.clone(v)
		}
		if masked.IsValid() && fieldAt(own, m.index, false, false).CanSet() {
			fieldAt(own, m.index, false, false).Set(masked)
		}
	}
	return own
}

// maskedSince is maskedCopy for the value that has just been read, from a position on. It is
// invalid for encoding/json, which masks nothing.
func (w *writer) maskedSince(start int, v reflect.Value) reflect.Value {
	if w.encoder == nil || w.Depth > maxConversions { // each level reads its text again
		return reflect.Value{}
	}
	return w.maskedCopy(v, w.In[start:w.Pos], maskLevels)
}

// encodeMasked is encode for a result of convert, which is also tried on masked if that is valid.
func (w *writer) encodeMasked(p *Plan, result, masked reflect.Value, convert func(reflect.Value) reflect.Value) error {
	gaps := len(w.gaps)
	if err := w.encode(p, result); err != nil || !masked.IsValid() || len(w.gaps) == gaps {
		return err
	}
	g := &w.gaps[gaps]
	defer func() { _ = recover() }() // the function need not take a mask
	g.isSuspect = true
	if _, other, err := replaced(p, convert(masked)); err == nil {
		g.masked, g.isSuspect = other, !w.isSame(other, g.value)
	}
	return nil
}

// unmask has the scanner read the gap's masked value, if the serializer has left the other as it is.
func (w *writer) unmask(g *gap) error {
	if !g.isSuspect {
		return nil
	}
	s := w.Scanner
	if written, _ := s.Value(); !jsonbytes.MeanTheSame(written, jsonOf(g.value)) {
		return nil
	}
	if !g.masked.IsValid() {
		return errUnmasked
	}
	g.value, w.Scanner = g.masked, jsonbytes.Scanner{In: jsonOf(g.masked)}
	return nil
}

// RespondThrough is [Era.Respond] for an app with a serializer of its own, or with encode nil for
// one without. A value that is replaced whole is shown to it first, as it is today.
func (e *Era) RespondThrough(value any, encode Encoder) (Response, error) {
	r, err := e.Respond(value)
	if err != nil || encode == nil || !r.isReplaced {
		return r, err
	}
	today := reflect.ValueOf(value)
	masked := e.maskedCopy(today, payloadOf(value, encode), maskLevels)
	if !masked.IsValid() || !jsonbytes.MeanTheSame(payloadOf(r.Value, encode), jsonOf(reflect.ValueOf(r.Value))) {
		return r, nil
	}
	return e.Respond(masked.Interface())
}

// payloadOf returns what a serializer writes for a value, without its envelope, or nil.
func payloadOf(value any, encode Encoder) []byte {
	envelope, err := envelopeOf(reflect.ValueOf(value), encode)
	text, failure := encode(value)
	s, ok := envelope.Follow(text)
	if err != nil || failure != nil || !ok {
		return nil
	}
	payload, _ := s.Value()
	return payload
}
