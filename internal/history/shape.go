package history

// Following a struct's fields back from today, release by release.

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// A Member is a struct's field, as it is today and in an era.
type Member struct {
	// Today is nil for a field that has been removed since.
	Today *jsonfields.Field
	// IsLacking is set for a field that has been added since.
	IsLacking bool
	// Name, Type and Plan are the era's.
	Name string
	Type reflect.Type
	Plan *Plan

	// Removal is the step that removed it.
	Removal *Step
	// Default is the JSON, of Type, that a lacking field gets in requests; or nil.
	Default []byte

	// index leads to today's field, or to the struct that lost this one.
	index       []int
	position    int
	conversions []conversion // newest first
	laterNames  []string
	takesNull   bool
	// holders are the structs in which a serializer is given its values, by their type.
	holders sync.Map
	// key and todaysKey are the names in quotes, with a colon.
	key, todaysKey string
	// followingKey is todaysKey after a comma, for a field whose value is copied or dropped.
	followingKey string
	keepsKey     bool
}

// IsConverted reports that the field's values differ in the era.
func (m *Member) IsConverted() bool { return len(m.conversions) > 0 }

// isComputed reports that the field's values go through the app's functions.
func (m *Member) isComputed() bool { return m.Removal != nil || m.IsConverted() }

func (m *Member) isPlain() bool    { return m.Plan == nil && !m.isComputed() }
func (m *Member) isReadOnly() bool { return m.Removal != nil && m.Removal.Set == nil }

func (m *Member) hasSetter() bool { return m.Removal != nil && m.Removal.Set != nil && !m.IsLacking }

func (m *Member) isTouched() bool { return !m.isPlain() || m.IsLacking || m.laterNames != nil }

// showsZero reports a field that omitempty leaves out at a value, such as false, for which
// the era may have another.
func (m *Member) showsZero() bool {
	hasOtherValues := m.IsConverted() || m.Plan != nil && m.Plan.Step != nil
	return hasOtherValues && !m.IsLacking && m.Today.IsOptional && jsonfields.IsScalar(m.Today.Go.Type)
}

// valueIn returns the era's value of the field, which is invalid behind a nil embedded pointer.
func (m *Member) valueIn(parent reflect.Value) (reflect.Value, error) {
	v := fieldAt(parent, m.index, m.Removal != nil, false)
	if !v.IsValid() {
		return v, nil
	}
	v, err := readable(v)
	if err != nil {
		return v, err
	}
	if m.Removal != nil {
		v = m.Removal.Down(v)
	}
	return convertDown(m.conversions, v), nil
}

// mustValueIn is for a caller that recovers from the panics of the app's functions anyway.
func (m *Member) mustValueIn(parent reflect.Value) reflect.Value {
	v, err := m.valueIn(parent)
	if err != nil {
		panic(err)
	}
	return v
}

// A conversion is a step's functions, fitted to the type of the field.
type conversion struct {
	down func(reflect.Value) reflect.Value
	up   func(reflect.Value) (reflect.Value, error)
}

type shape struct {
	goType  reflect.Type
	members []*Member
}

// followBack returns a struct's members. Its parts bring the steps of their own types.
func (e *Era) followBack(t reflect.Type, parts []jsonfields.Part, inlines []Inline) ([]*Member, error) {
	s := shape{goType: t}
	for _, f := range jsonfields.Of(t) {
		isInline := slices.ContainsFunc(inlines, func(in Inline) bool { return jsonfields.Part{Index: in.index}.Holds(f.Go.Index) })
		s.members = append(s.members, &Member{Today: &f, Name: f.Name, Type: f.Go.Type, IsLacking: isInline, index: f.Go.Index})
	}
	var releases []*Release
	for _, part := range parts {
		for _, step := range e.steps[part.Type] {
			releases = append(releases, step.release)
		}
	}
	slices.SortFunc(releases, func(a, b *Release) int { return b.Version.Compare(a.Version) })
	for _, release := range slices.Compact(releases) {
		if err := s.undo(release, parts); err != nil {
			return nil, err
		}
	}
	for i, m := range s.members {
		if m.position, m.key = i, keyOf(m.Name); m.Today != nil {
			m.todaysKey = keyOf(m.Today.Name)
		}
	}
	return s.members, nil
}

func keyOf(name string) string { return string(jsonbytes.AppendString(nil, name)) + ":" }

// A memberStep is a step, with the member that it concerns.
type memberStep struct {
	*Step
	part   jsonfields.Part
	member *Member
}

// undo takes back a release. All its steps name fields as they are after it, so their
// order does not matter, and two fields can swap names.
func (s *shape) undo(release *Release, parts []jsonfields.Part) error {
	var edits []memberStep
	for _, part := range parts {
		for i := len(release.Steps) - 1; i >= 0; i-- {
			step := &release.Steps[i]
			if step.Type != part.Type || step.Kind == Replaced {
				continue
			}
			m, err := s.memberOf(step, part)
			if err != nil {
				return fmt.Errorf("%s: %w", step, err)
			}
			if m == nil {
				continue
			}
			if slices.ContainsFunc(edits, func(other memberStep) bool {
				return other.member == m && (other.Kind == step.Kind || other.Kind == Added || step.Kind == Added)
			}) {
				return fmt.Errorf("%s: the release has another change to that field; keep one", step)
			}
			edits = append(edits, memberStep{step, part, m})
		}
	}
	for _, edit := range edits {
		if err := s.apply(edit); err != nil {
			return fmt.Errorf("%s: %w", edit.Step, err)
		}
	}
	for _, edit := range edits {
		if err := s.checkName(edit); err != nil {
			return fmt.Errorf("%s: %w", edit.Step, err)
		}
	}
	return nil
}

// memberOf returns nil for a field of an embedded struct that the outer one hides.
func (s *shape) memberOf(step *Step, part jsonfields.Part) (*Member, error) {
	if step.Kind == Removed {
		return &Member{Name: step.Field, Type: step.Old, Removal: step, index: part.Index}, nil
	}
	name := step.Field
	for _, other := range step.release.Steps { // Converted may also go by the old name
		if step.Kind == Converted && other.Kind == Renamed && other.Type == step.Type && other.OldName == name && s.find(name, part) == nil {
			name = other.Field
			break
		}
	}
	if m := s.find(name, part); m != nil {
		return m, nil
	}
	var names []string
	for _, m := range s.members {
		if len(part.Index) > 0 && part.Holds(m.index) && slices.Contains(m.laterNames, name) {
			return nil, fmt.Errorf("%s embeds it and renames that field later; declare both changes on one type", s.goType)
		}
		if !m.IsLacking {
			names = append(names, m.Name)
		}
	}
	if len(part.Index) > 0 {
		return nil, nil
	}
	return nil, fmt.Errorf("there is no such field; use the JSON name that it has in that version, one of: %s", strings.Join(names, ", "))
}

func (s *shape) find(name string, part jsonfields.Part) *Member {
	for _, m := range s.members {
		if m.Name == name && !m.IsLacking && part.Holds(m.index) {
			return m
		}
	}
	return nil
}

func (s *shape) apply(e memberStep) error {
	m := e.member
	switch e.Kind {
	case Renamed:
		m.Name, m.laterNames = e.OldName, append(m.laterNames, m.Name)
	case Added:
		if m.IsLacking, m.Default = true, e.Default; m.Default != nil {
			if err := json.Unmarshal(m.Default, reflect.New(m.Type).Interface()); err != nil {
				return fmt.Errorf("the default %s is no %s; give a value of that type", m.Default, m.Type)
			}
		}
	case Removed:
		s.members = append(s.members, m)
	default:
		return m.convert(e.Step)
	}
	return nil
}

func (s *shape) checkName(e memberStep) error {
	m := e.member
	for _, other := range s.members {
		if other == m || other.Name != m.Name || other.IsLacking || m.IsLacking || e.Kind != Renamed && e.Kind != Removed {
			continue
		}
		if len(e.part.Index) == 0 || other.depth() >= m.depth() {
			return fmt.Errorf("%s has another field %q before that release; correct the name, or declare what became of the other field", s.goType, m.Name)
		}
		m.IsLacking = true // the outer struct's field hid it then
	}
	return nil
}

func (m *Member) depth() int {
	if m.Removal != nil {
		return len(m.index) + 1
	}
	return len(m.index)
}

// convert fits a step's functions to the field. They may be for a type of the same
// kind, such as the string under an enum, and for what the field points at.
func (m *Member) convert(step *Step) error {
	field := m.Type
	isBehindPointer := field != step.New && field.Kind() == reflect.Pointer && step.New.Kind() != reflect.Pointer
	if isBehindPointer {
		field = field.Elem()
	}
	if field.Kind() != step.New.Kind() || !field.ConvertibleTo(step.New) || !step.New.ConvertibleTo(field) {
		return fmt.Errorf("its functions are for a %s, and in that version the field is a %s; make them agree", step.New, m.Type)
	}
	c := conversion{step.Down, step.Up}
	if field != step.New {
		c.down = func(v reflect.Value) reflect.Value { return step.Down(v.Convert(step.New)) }
		c.up = func(v reflect.Value) (reflect.Value, error) {
			v, err := step.Up(v)
			return v.Convert(field), err
		}
	}
	if m.Type = step.Old; isBehindPointer {
		c, m.Type = c.behindPointer(step.Old, field), reflect.PointerTo(step.Old)
	}
	m.conversions = append(m.conversions, c)
	return nil
}

func (c conversion) behindPointer(older, newer reflect.Type) conversion {
	pointerTo := func(v reflect.Value) reflect.Value {
		pointer := reflect.New(v.Type())
		pointer.Elem().Set(v)
		return pointer
	}
	return conversion{
		down: func(v reflect.Value) reflect.Value {
			if v.IsNil() {
				return reflect.Zero(reflect.PointerTo(older))
			}
			return pointerTo(c.down(v.Elem()))
		},
		up: func(v reflect.Value) (reflect.Value, error) {
			if v.IsNil() {
				return reflect.Zero(reflect.PointerTo(newer)), nil
			}
			v, err := c.up(v.Elem())
			return pointerTo(v), err
		},
	}
}

func convertDown(conversions []conversion, v reflect.Value) reflect.Value {
	for _, c := range conversions {
		v = c.down(v)
	}
	return v
}

func convertUp(conversions []conversion, v reflect.Value) (_ reflect.Value, err error) {
	for i := len(conversions) - 1; i >= 0 && err == nil; i-- {
		v, err = conversions[i].up(v)
	}
	return v, err
}

// MemberOf finds a member by today's name. p may be nil.
func (p *Plan) MemberOf(todaysName string) *Member {
	if p == nil {
		return nil
	}
	return p.byTodaysName[todaysName]
}

// memberAt finds a member by the index of a field of the struct itself. p may be nil.
func (p *Plan) memberAt(field int) *Member {
	if p == nil {
		return nil
	}
	return p.byField[field]
}

// HasChangedMembers reports that a struct's own fields differ in the era. p may be nil.
func (p *Plan) HasChangedMembers() bool {
	return p != nil && (p.Inlines != nil || slices.ContainsFunc(p.Members, func(m *Member) bool {
		return m.Today == nil || m.IsLacking || m.Name != m.Today.Name || m.IsConverted()
	}))
}
