package history

// Fields that have another place in an era.
//
// Such a field is served as a removed one is, by functions that reach it from the outermost
// struct. An object that a path leads through becomes a group: all its members are served so,
// and it goes on following the steps of its own type.

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonfields"
)

// An Origin is where a member is today.
type Origin struct {
	// Field's index starts at the outermost struct.
	jsonfields.Field

	// Path has the JSON names from there, and Parent is the struct that has the field.
	Path   []string
	Parent reflect.Type
}

// Field returns today's field of a member, or nil.
func (m *Member) Field() *jsonfields.Field {
	if m.Origin != nil {
		return &m.Origin.Field
	}
	return m.Today
}

// isLeftOut reports a value that encoding/json would not write.
func (o *Origin) isLeftOut(v reflect.Value) bool {
	if v.Kind() == reflect.Struct {
		return v.IsZero() && omitsZero(o.Go)
	}
	return o.OmitsEmpty && isEmpty(v)
}

func omitsZero(f reflect.StructField) bool { return strings.Contains(f.Tag.Get("json"), ",omitzero") }

// shown returns the era's form of today's value, which is invalid if it is left out. A false
// or a 0 is a value, and is left out only if that form is empty too.
func (o *Origin) shown(conversions []conversion, today reflect.Value) reflect.Value {
	if !o.isLeftOut(today) {
		return convertDown(conversions, today)
	}
	if jsonfields.IsScalar(today.Type()) && today.Kind() != reflect.String && !o.IsQuoted {
		if old := convertDown(conversions, today); !isEmpty(old) {
			return old
		}
	}
	return reflect.Value{}
}

// detached returns a member that stands for m and can have any place. m has none afterwards.
func (s *shape) detached(m *Member, path []string) *Member {
	if m.Today == nil {
		s.members = slices.DeleteFunc(s.members, func(other *Member) bool { return other == m })
		return m
	}
	origin := &Origin{*m.Today, append(slices.Clip(path), m.Today.Name), s.goType}
	standIn := &Member{
		Name: m.Name, Type: m.Type, IsLacking: m.IsLacking, Origin: origin, Default: m.Default, Removal: origin.accessors(), home: m.home,
		conversions: m.conversions, hasOtherValues: m.hasOtherValues, laterNames: m.laterNames, sharedName: m.sharedName, tagNames: m.tagNames,
	}
	if origin.IsQuoted && !m.IsConverted() {
		standIn.quote()
	}
	m.IsLacking, m.Default, m.standIn = true, nil, standIn
	return standIn
}

// accessors read a zero behind a nil pointer, as the old field was there all the same.
func (o *Origin) accessors() *Step {
	return &Step{
		Kind: Moved, Field: o.Name, Old: o.Go.Type,
		Get: func(_ context.Context, whole reflect.Value) (reflect.Value, error) {
			if v := fieldAt(whole, o.Go.Index, false, false); v.IsValid() {
				return v, nil
			}
			if o.IsOptional && !o.OmitsEmpty { // it was left out with its embedded struct
				return reflect.Value{}, nil
			}
			return reflect.New(o.Go.Type).Elem(), nil
		},
		Set: func(_ context.Context, whole, value reflect.Value) error {
			if v := fieldAt(whole, o.Go.Index, false, true); v.CanSet() {
				v.Set(value)
			}
			return nil
		},
	}
}

// quote keeps a field that is tagged ",string" inside one.
func (m *Member) quote() {
	text, value := reflect.TypeFor[string](), jsonfields.Deref(m.Type)
	c := conversion{
		down: func(v reflect.Value) reflect.Value { return reflect.ValueOf(string(jsonOf(v))) },
		up: func(v reflect.Value) (reflect.Value, error) {
			result, err := fromJSON(value, v.String())
			if err != nil {
				err = errors.New("it must be a string that holds " + describeType(value))
			}
			return result, err
		},
	}
	if m.Type.Kind() == reflect.Pointer {
		c, text = c.behindPointer(text, value), reflect.PointerTo(text)
	}
	m.Type, m.conversions = text, []conversion{c}
}

// openPaths makes a group of each object that a path of the release leads through.
func (s *shape) openPaths(release *Release) error {
	err := s.stepsOf(release, func(step *Step, part jsonfields.Part) error {
		name := s.newName(step, part)
		if step.Kind == Renamed || step.Kind == Removed || s.find(name, part) != nil {
			return nil
		}
		_, err := s.open(parentsOf(name), part, release, false)
		if step.Kind != Moved || err != nil {
			return err
		}
		// The way to the old place is opened now too, so that it gets the release's other steps.
		_, err = s.open(s.newNames(parentsOf(step.OldName), step), part, release, false)
		return err
	})
	for _, m := range s.members {
		if m.IsGroup() && err == nil {
			err = m.group.openPaths(release)
		}
	}
	return err
}

func parentsOf(path string) []string {
	names := strings.Split(path, ".")
	return names[:len(names)-1]
}

// newNames renames the start of an old path as the step's release does.
func (s *shape) newNames(path []string, step *Step) []string {
	for _, other := range step.release.Steps {
		if len(path) > 0 && other.Kind == Renamed && other.Type == step.Type && other.OldName == path[0] {
			return append([]string{other.Field}, path[1:]...)
		}
	}
	return path
}

// open returns the group at a path, as it is right after a release. isOld takes the path as one
// from before it, and makes the groups that today's type lacks. If not, it returns nil for those.
func (s *shape) open(path []string, part jsonfields.Part, release *Release, isOld bool) (*shape, error) {
	if len(path) == 0 {
		return s, nil
	}
	m := s.find(path[0], part)
	switch {
	case m == nil && !isOld:
		return nil, nil
	case m == nil:
		m = &Member{Name: path[0], sharedName: path[0], home: part.Index, group: &shape{Era: s.Era, goType: s.goType, outer: append(slices.Clip(s.outer), s.goType)}}
		s.members = append(s.members, m)
	case !m.IsGroup() && !isOld && !isObject(m):
		return nil, nil // a move may yet take it away
	case !m.IsGroup():
		var err error
		if m, err = s.makeGroup(m, release, isOld); err != nil {
			return nil, err
		}
	}
	return m.group.open(path[1:], jsonfields.Part{}, release, isOld)
}

func isObject(m *Member) bool {
	return m.Field() != nil && !m.IsConverted() && hasOwnFields(jsonfields.Deref(m.Type)) && !jsonfields.DecodesItself(jsonfields.Deref(m.Type))
}

func (s *shape) makeGroup(m *Member, release *Release, isOld bool) (*Member, error) {
	t, outer := jsonfields.Deref(m.Type), append(slices.Clip(s.outer), s.goType)
	switch {
	case !isObject(m):
		return nil, fmt.Errorf("a path leads through %q, which is no plain struct in that version; for a list's elements, declare the move on their type, and otherwise use Converted", m.Name)
	case slices.Contains(outer, t) || len(s.replacements(t)) > 0:
		return nil, fmt.Errorf("a path leads through %s, which holds itself or is replaced; use Removed and Added", t)
	}
	home := m.Field().Go.Index
	group := &shape{Era: s.Era, goType: t, outer: outer}
	for _, part := range jsonfields.Parts(t) {
		part.Index = slices.Concat(home, part.Index)
		group.parts = append(group.parts, part)
	}
	standIn := m
	if m.Today != nil {
		standIn = s.detached(m, nil)
		s.members = append(s.members, standIn)
	}
	group.addFields(home)
	standIn.parts, standIn.group, standIn.Removal = slices.Clone(group.members), group, nil
	for i, field := range standIn.parts {
		group.members[i] = group.detached(field, standIn.Origin.Path)
	}
	err := group.undoAll(release)
	if isOld && err == nil {
		err = group.undo(release)
	}
	return standIn, err
}

// findPath returns the member at a path, and the group that has it. Both may be nil.
func (s *shape) findPath(path string, part jsonfields.Part) (*shape, *Member) {
	if m := s.find(path, part); m != nil {
		return s, m
	}
	first, rest, _ := strings.Cut(path, ".")
	if m := s.find(first, part); m != nil && m.IsGroup() {
		return m.group.findPath(rest, jsonfields.Part{})
	}
	return nil, nil
}

// move comes when the release's other steps are undone.
func (e memberStep) move() error {
	m := e.shape.detached(e.member, nil)
	names := strings.Split(e.OldName, ".")
	into, err := e.owner.open(names[:len(names)-1], e.part, e.release, true)
	if err != nil {
		return err
	}
	m.laterNames = append(slices.Clip(m.laterNames), m.Name)
	m.Name, m.sharedName, m.home = names[len(names)-1], names[len(names)-1], e.part.Index
	if into != e.owner && into.parts != nil {
		m.home = into.parts[0].Index
	}
	into.members, e.shape.hasLost = append(into.members, m), true
	return nil
}

// dropEmptyGroups hides the objects that only came about by moves.
func (s *shape) dropEmptyGroups() {
	for _, m := range s.members {
		if !m.IsGroup() {
			continue
		}
		m.group.dropEmptyGroups()
		if m.group.hasLost && !slices.ContainsFunc(m.group.members, func(inner *Member) bool { return !inner.IsLacking }) {
			m.IsLacking, s.hasLost = true, true
		}
	}
}
