package history

// Reading and writing an object that is put together from several places (move.go).

import (
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
)

// isNil reports a group whose object is not there today, and that has nothing else to show.
func (m *Member) isNil(whole reflect.Value) bool {
	if m.Origin == nil {
		return false
	}
	object := jsonfields.Part{Index: m.Origin.Go.Index}
	hasGuest := slices.ContainsFunc(m.Plan.Members, func(inner *Member) bool {
		index := inner.index
		if inner.Origin != nil {
			index = inner.Origin.Go.Index
		}
		return !inner.IsLacking && !object.Holds(index)
	})
	return !hasGuest && !fieldAt(whole, object.Index, true, false).IsValid()
}

func (w *writer) addGroup(m *Member, whole, masked reflect.Value, outer int) error {
	if m.isNil(whole) {
		if !m.Origin.IsOptional {
			w.out = append(writeKey(w.out, outer, m.key), "null"...)
		}
		return nil
	}
	w.out = writeKey(w.out, outer, m.key)
	start := len(w.out)
	w.out = append(w.out, '{')
	for _, inner := range m.Plan.Members {
		if err := w.addRemoved(inner, whole, masked, start); err != nil {
			return err
		}
	}
	w.out = append(w.out, '}')
	return nil
}

// finishGroup writes an edit of a group onto the outermost struct.
func (a *applier) finishGroup(m *memberEdit, whole reflect.Value) error {
	switch {
	case m.is(object):
		if m.Origin != nil {
			fieldAt(whole, m.Origin.Go.Index, true, true) // as encoding/json makes an object that is named
		}
		return a.finishObject(&m.edit, m.Plan, whole)
	case !m.isNull():
		return &BodyError{Problem: "it must be an object"}
	case m.Origin == nil || m.Origin.Go.Type.Kind() != reflect.Pointer:
		return nil
	}
	// What has moved out of it stays.
	pointer := fieldAt(whole, m.Origin.Go.Index, false, false)
	if !pointer.CanSet() || pointer.IsNil() {
		return nil
	}
	pointer.Set(copyOf(pointer.Elem()).Addr())
	for _, inner := range m.Plan.Members {
		if inner.Origin != nil && slices.ContainsFunc(m.Member.parts, func(own *Member) bool { return own.standIn == inner }) {
			if field := fieldAt(whole, inner.Origin.Go.Index, false, false); field.CanSet() {
				field.SetZero()
			}
		}
	}
	if pointer.Elem().IsZero() || !m.group.hasLost {
		pointer.SetZero()
	}
	return nil
}

// pathOf returns the era's path of one of today's fields, in a plan with moves. It is empty if
// the era lacks the field.
func pathOf(members []*Member, wanted *Member) string {
	for _, m := range members {
		switch {
		case m.IsLacking:
		case m == wanted:
			return m.Name
		case m.IsGroup():
			if rest := pathOf(m.group.members, wanted); rest != "" {
				return m.Name + "." + rest
			}
		}
	}
	return ""
}
