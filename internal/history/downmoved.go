package history

// Fields that have another place, in a response (move.go). A serializer of the app's may have
// masked or withheld them where they are today, and that stands.

import (
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// A source is a struct that members are added from.
type source struct {
	whole reflect.Value
	// texts are what a serializer of the app's has written for the fields that have stand-ins, by
	// today's name. masked may be invalid (mask.go).
	texts  map[string][]byte
	masked reflect.Value
}

// keepsText reports a field whose text is needed for its stand-in.
func (w *writer) keepsText(m *Member) bool { return w.encoder != nil && m.standIn != nil }

func (w *writer) takeText(m *Member, into *source) (err error) {
	if into.texts == nil {
		into.texts = map[string][]byte{}
	}
	into.texts[m.Today.Name], err = w.Value()
	return err
}

// hasGuest reports a group with a member from outside its own object.
func (m *Member) hasGuest() bool {
	object := jsonfields.Part{Index: m.Origin.Go.Index}
	return slices.ContainsFunc(m.Plan.Members, func(inner *Member) bool {
		index := inner.index
		if inner.Origin != nil {
			index = inner.Origin.Go.Index
		}
		return !inner.IsLacking && !object.Holds(index)
	})
}

// isNil reports a group whose object is not there today, and that has nothing else to show.
func (m *Member) isNil(whole reflect.Value) bool {
	return m.Origin != nil && !fieldAt(whole, m.Origin.Go.Index, true, false).IsValid() && !m.hasGuest()
}

func (w *writer) addGroup(m *Member, from source, outer int) error {
	if m.isNil(from.whole) {
		isReachable := fieldAt(from.whole, m.Origin.Go.Index, false, false).IsValid()
		isOmitted := m.Origin.IsOptional && (!isReachable || m.Origin.OmitsEmpty)
		if !isOmitted {
			w.out = append(writeKey(w.out, outer, m.key), "null"...)
		}
		return nil
	}
	w.out = writeKey(w.out, outer, m.key)
	start := len(w.out)
	w.out = append(w.out, '{')
	for _, inner := range m.Plan.Members {
		if err := w.addRemoved(inner, from, start); err != nil {
			return err
		}
	}
	w.out = append(w.out, '}')
	return nil
}

// addAsWritten takes a moved member from the serializer's text, and reports whether that was all.
func (w *writer) addAsWritten(m *Member, from source, start int) (isDone bool, err error) {
	text := m.Origin.textIn(from.texts)
	switch {
	case m.IsGroup() && (m.hasGuest() || text != nil && text[0] == '{'):
		return false, nil
	case text == nil:
		return m.Origin.isWritten(from.whole), nil // and so withheld
	case m.IsGroup():
		w.out = append(writeKey(w.out, start, m.key), text...)
		return true, nil
	}
	v := fieldAt(from.whole, m.Origin.Go.Index, false, false)
	if m.IsConverted() || !v.IsValid() {
		return false, nil
	}
	w.startMember(m, start)
	return true, w.valueFrom(text, m.Plan, v)
}

// textIn returns the field's value in a source's texts, or nil.
func (o *Origin) textIn(texts map[string][]byte) []byte {
	s := jsonbytes.Scanner{In: texts[o.Path[0]]}
	if s.In == nil {
		return nil
	}
	for _, name := range o.Path[1:] {
		if !s.Member(name) {
			return nil
		}
	}
	text, _ := s.Value() // it has been read before
	return text
}

// isWritten reports that encoding/json would write the field.
func (o *Origin) isWritten(whole reflect.Value) bool {
	for depth := range o.Go.Index {
		index := o.Go.Index[:depth+1]
		v := fieldAt(whole, index, false, false)
		if !v.IsValid() || v.IsZero() && omitsZero(whole.Type().FieldByIndex(index)) {
			return false
		}
	}
	return !o.isLeftOut(fieldAt(whole, o.Go.Index, false, false))
}
