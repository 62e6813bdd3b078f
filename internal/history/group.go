package history

// Requests to an object that is put together from several places (move.go).

import (
	"reflect"
	"slices"
)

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

// groupedIn lists today's fields that have become groups, each ahead of those inside it.
func groupedIn(members []*Member) (indexes [][]int) {
	for _, m := range members {
		if m.standIn != nil && m.standIn.IsGroup() {
			indexes = append(append(indexes, m.index), groupedIn(m.standIn.parts)...)
		}
	}
	return indexes
}

// A heldGroup is one of [Plan.grouped] that has a key, as the record had it.
type heldGroup struct {
	index          []int
	key            string
	object, before reflect.Value
}

func (a *applier) heldGroups(p *Plan, whole reflect.Value) (groups []heldGroup) {
	for _, index := range p.grouped {
		object := fieldAt(whole, index, true, false)
		if key := a.keyText(object); key != "" && object.CanSet() {
			groups = append(groups, heldGroup{index, key, object, copyOf(object)})
		}
	}
	return groups
}

// renewGroups leaves an object that was given another key only what was sent. Its key may
// stand anywhere in the era's JSON, so that is told only once the edit is written.
func (a *applier) renewGroups(e *edit, p *Plan, whole reflect.Value, groups []heldGroup) error {
	var sent reflect.Value
	for _, held := range groups {
		field := fieldAt(whole, held.index, false, false)
		if !field.CanSet() || !areTwoKeys(held.key, a.keyText(field)) {
			continue
		}
		if !sent.IsValid() {
			sent = reflect.New(whole.Type()).Elem()
			if err := a.finishMoved(e, p, sent); err != nil {
				return err
			}
		}
		if given := fieldAt(sent, held.index, false, false); areTwoKeys(held.key, a.keyText(given)) {
			held.object.Set(held.before) // others may point at it
			field.Set(given)
		}
	}
	return nil
}

// finishMoved writes onto a new struct just the members of an edit that have another place.
func (a *applier) finishMoved(e *edit, p *Plan, empty reflect.Value) error {
	staysPut := func(m memberEdit) bool { return m.Origin == nil && !m.IsGroup() }
	moved := edit{text: e.text, parts: &parts{form: object, members: slices.DeleteFunc(slices.Clone(e.members), staysPut)}}
	if err := a.viewRemoved(&moved, reflect.Value{}); err != nil {
		return err
	}
	return a.finishObject(&moved, p, empty)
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
