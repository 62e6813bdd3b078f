package history

// The values that an older client's new object gets.

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
)

// A Default is the JSON of a field's value, in the type that the field had at the step.
type Default struct {
	JSON []byte

	goType      reflect.Type
	conversions []conversion // that lie ahead of it
}

// setDefault takes the field as it is now.
func (m *Member) setDefault(text []byte) error {
	if err := json.Unmarshal(text, reflect.New(m.Type).Interface()); err != nil {
		return fmt.Errorf("the default %s is no %s; give a value of that type", text, m.Type)
	}
	m.Default = &Default{text, m.Type, m.conversions}
	return nil
}

// value decodes it anew each time, so requests share no slice or map.
func (d *Default) value() (reflect.Value, error) {
	v, _ := fromJSON(d.goType, string(d.JSON)) // it was tried at start-up
	return convertUp(d.conversions, v)
}

// OldDefault returns the member's default in the era's JSON, or nil.
func (m *Member) OldDefault() []byte {
	v, _ := fromJSON(m.Default.goType, string(m.Default.JSON))
	return oldJSON(m.conversions[len(m.Default.conversions):], v)
}

// fillUnsent gives the fields that the client knows, and has left out, their old defaults. Those
// replace what the handler has put there, which is today's default. e may be nil.
func (a *applier) fillUnsent(e *edit, p *Plan, v reflect.Value) error {
	for _, m := range p.Members {
		var err error
		switch {
		case m.IsLacking || e.names(m):
		case m.IsGroup():
			err = a.fillUnsent(nil, m.Plan, v)
		case m.Default != nil && !a.isSentElsewhere(m):
			err = a.giveDefault(m, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *applier) isSentElsewhere(m *Member) bool {
	return a.IsInForm != nil && m.Field() != nil && a.IsInForm(m.Field().Go.Tag.Get("form"))
}

// names reports that an edit has a value for a member. e may be nil.
func (e *edit) names(m *Member) bool {
	if e == nil || e.parts == nil {
		return false
	}
	isValue := func(text []byte) bool { return text[0] != 'n' || m.takesNull }
	return slices.ContainsFunc(e.plain, func(sent plainMember) bool { return sent.Member == m && isValue(sent.text) }) ||
		slices.ContainsFunc(e.members, func(sent memberEdit) bool { return sent.Member == m && isValue(sent.text) })
}

// fillLacking leaves a value that the target had, or that a setter gave it.
func (a *applier) fillLacking(members []*Member, isLacking bool, v reflect.Value) error {
	for _, m := range members {
		var err error
		switch lacksIt := isLacking || m.IsLacking; {
		case m.standIn != nil:
		case m.Default != nil && lacksIt && m.isEmptyIn(v):
			err = a.giveDefault(m, v)
		case m.IsGroup():
			err = a.fillLacking(m.group.members, lacksIt, v)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// isEmptyIn is false behind a nil pointer, and true for a field that today's type has lost.
func (m *Member) isEmptyIn(v reflect.Value) bool {
	if m.Field() == nil {
		return m.Removal != nil
	}
	field := fieldAt(v, m.Field().Go.Index, false, false)
	return field.CanSet() && field.IsZero()
}

func (a *applier) giveDefault(m *Member, v reflect.Value) error {
	value, err := m.Default.value()
	if err != nil {
		return fmt.Errorf("the default of field %q: %w", m.Name, err)
	}
	if m.Field() != nil {
		if field := fieldAt(v, m.Field().Go.Index, false, true); field.CanSet() {
			field.Set(value)
		}
		return nil
	}
	part := fieldAt(v, m.index, true, true)
	if m.isReadOnly() || !part.IsValid() {
		return nil
	}
	return update(part, func(part reflect.Value) error {
		return a.call(func() error { return m.Removal.Set(a.context(), part, value) })
	})
}

func hasDefault(m *Member) bool {
	return m.Default != nil || m.IsGroup() && slices.ContainsFunc(m.group.members, hasDefault)
}
