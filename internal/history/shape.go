package history

// Following a struct's fields back from today, release by release.

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// A shape is an object on its way back: a struct, or a group in one.
type shape struct {
	*Era

	goType reflect.Type
	// parts bring the steps of their own types. Their indexes start at the outermost struct.
	parts   []jsonfields.Part
	members []*Member
	// outer are the structs around it.
	outer []reflect.Type
	// hasLost is set once a member has moved out.
	hasLost bool
	// hidden are the fields that JSON lacks, once a step has been looked for among them.
	hidden []*Member
}

// followBack returns a struct's members.
func (e *Era) followBack(t reflect.Type, parts []jsonfields.Part, inlines []Inline) ([]*Member, error) {
	s, err := e.follow(t, parts, inlines)
	return s.members, err
}

func (e *Era) follow(t reflect.Type, parts []jsonfields.Part, inlines []Inline) (*shape, error) {
	s := &shape{Era: e, goType: t, parts: parts}
	s.addFields(nil)
	for _, m := range s.members {
		m.IsLacking = slices.ContainsFunc(inlines, func(in Inline) bool { return jsonfields.Part{Index: in.index}.Holds(m.index) })
	}
	err := s.undoAll(nil)
	s.finish()
	return s, err
}

func (s *shape) addFields(home []int) {
	for _, f := range jsonfields.Of(s.goType) {
		f.Go.Index = slices.Concat(home, f.Go.Index)
		s.members = append(s.members, &Member{Today: &f, Name: f.Name, sharedName: f.Name, Type: f.Go.Type, index: f.Go.Index, home: f.Go.Index})
	}
}

// undoAll takes back the era's releases that are newer than one, which may be nil.
func (s *shape) undoAll(until *Release) error {
	for i := range s.releases {
		if &s.releases[i] == until {
			break
		}
		if err := s.undo(&s.releases[i]); err != nil {
			return err
		}
	}
	return nil
}

func (s *shape) finish() {
	for i, m := range s.members {
		m.position, m.key = i, keyOf(m.Name)
		if m.Today != nil {
			m.todaysKey = keyOf(m.Today.Name)
		}
		if m.IsGroup() {
			m.group.finish()
		}
	}
}

func keyOf(name string) string { return string(jsonbytes.AppendString(nil, name)) + ":" }

// A memberStep is a step, with the member that it concerns.
type memberStep struct {
	*Step
	part jsonfields.Part
	// member is one of shape's. owner is the shape that the step is declared on.
	member       *Member
	shape, owner *shape
}

// undo takes back a release. All its steps name fields as they are after it, so their
// order does not matter, and two fields can swap names.
func (s *shape) undo(release *Release) error {
	if err := s.openPaths(release); err != nil {
		return err
	}
	edits, err := s.editsOf(nil, release)
	if err != nil {
		return err
	}
	// A default goes by the field's newer type if it can. A move comes last, to an old path.
	for _, kinds := range [][]Kind{{Added, Removed, Renamed, Defaulted}, {ValueRenamed, ValueAdded}, {Converted}, {Defaulted}, {Moved}} {
		for i, edit := range edits {
			if !slices.Contains(kinds, edit.Kind) {
				continue
			}
			if err := edit.apply(edits[:i], edits[i:], len(kinds) == 1); err != nil {
				return fmt.Errorf("%s: %w", edit.Step, err)
			}
		}
	}
	s.dropEmptyGroups()
	for _, edit := range edits {
		if err := edit.checkName(); err != nil {
			return fmt.Errorf("%s: %w", edit.Step, err)
		}
	}
	return nil
}

// stepsOf calls each for the steps of a release on the shape's parts.
func (s *shape) stepsOf(release *Release, each func(*Step, jsonfields.Part) error) error {
	for _, part := range s.parts {
		for i := len(release.Steps) - 1; i >= 0; i-- {
			if step := &release.Steps[i]; step.Type == part.Type && step.Kind != Replaced {
				if err := each(step, part); err != nil {
					return fmt.Errorf("%s: %w", step, err)
				}
			}
		}
	}
	return nil
}

// editsOf adds those of the shape and of its groups.
func (s *shape) editsOf(edits []memberStep, release *Release) ([]memberStep, error) {
	err := s.stepsOf(release, func(step *Step, part jsonfields.Part) error {
		edit, err := s.editOf(step, part)
		if edit.member == nil || err != nil {
			return err
		}
		if slices.ContainsFunc(edits, edit.isRival) {
			return errors.New("the release has another change to that field; keep one")
		}
		edits = append(edits, edit)
		return nil
	})
	for _, m := range s.members {
		if m.IsGroup() && err == nil {
			edits, err = m.group.editsOf(edits, release)
		}
	}
	return edits, err
}

func (e memberStep) isRival(other memberStep) bool {
	switch {
	case e.member != other.member || e.owner != other.owner || e.changesValues() && other.changesValues():
		return false
	case (e.Kind == Added || other.Kind == Added) && e.Route != other.Route:
		return false
	default:
		isRenaming := func(kind Kind) bool { return kind == Renamed || kind == Moved }
		return e.Kind == other.Kind || e.Kind == Added || other.Kind == Added || isRenaming(e.Kind) && isRenaming(other.Kind)
	}
}

// editOf has no member for a field that is not there to change: the outer struct hides it, it
// has moved out of a group, or a route has got it later than the others.
func (s *shape) editOf(step *Step, part jsonfields.Part) (memberStep, error) {
	edit := memberStep{Step: step, part: part, shape: s, owner: s}
	if step.Kind == Removed {
		edit.member = &Member{Name: step.Field, sharedName: step.Field, Type: step.Old, Removal: step, index: part.Index, home: part.Index}
		return edit, nil
	}
	name := s.newName(step, part)
	edit.member = s.find(name, part)
	if edit.member == nil && step.Kind != Renamed {
		edit.shape, edit.member = s.findPath(name, part)
	}
	if edit.member != nil {
		return edit, nil
	}
	edit.shape = s
	var names []string
	for _, m := range s.members {
		switch {
		case !part.Holds(m.home):
		case step.Route == Route{} && m.sharedName == name && m.standIn == nil && (!m.IsLacking || m.isLackingOnRoute):
			if !m.IsLacking {
				edit.member = m
			}
			return edit, nil
		case step.Kind != Renamed && step.Kind != Moved && m.goesBy(name):
			edit.member = m
			return edit, nil
		case step.Kind == Renamed && m.renameTags(step):
			return edit, nil
		case len(part.Index) > 0 && s.outer == nil && slices.Contains(m.laterNames, name):
			return edit, fmt.Errorf("%s embeds it and renames that field later; declare both changes on one type", s.goType)
		}
		if !m.IsLacking {
			names = append(names, m.Name)
		}
	}
	switch {
	case step.Kind == Renamed && s.renameHiddenTags(step, part), len(part.Index) > 0:
		return edit, nil
	case step.Kind == Renamed && strings.Contains(name, "."):
		return edit, fmt.Errorf("there is no such field; for a path, write Moved[%s](%q, %q), with both paths from the top", s.goType.Name(), step.OldName, name)
	default:
		return edit, fmt.Errorf("there is no such field; use the JSON name that it has in that version, one of: %s", strings.Join(names, ", "))
	}
}

// newName lets a change to a field's values also go by the name that it had before the release.
func (s *shape) newName(step *Step, part jsonfields.Part) string {
	if step.Kind == Renamed || step.Kind == Moved || step.Kind == Added || s.find(step.Field, part) != nil {
		return step.Field
	}
	for _, other := range step.release.Steps {
		if (other.Kind == Renamed || other.Kind == Moved) && other.Type == step.Type && other.OldName == step.Field {
			return other.Field
		}
	}
	return step.Field
}

func (s *shape) find(name string, part jsonfields.Part) *Member {
	for _, m := range s.members {
		if m.Name == name && !m.IsLacking && part.Holds(m.home) {
			return m
		}
	}
	return nil
}

// apply is given the release's other edits: those before, and those from it on.
func (e memberStep) apply(before, rest []memberStep, isLate bool) error {
	m, all := e.member, slices.Concat(before, rest)
	isOnMember := func(wanted ...Kind) func(memberStep) bool {
		return func(other memberStep) bool { return other.member == m && slices.Contains(wanted, other.Kind) }
	}
	if m.IsGroup() && e.Kind != Renamed && e.Kind != Moved && (e.Kind != Added || e.Default != nil && m.Origin == nil) {
		return errors.New("a field is moved into or out of that object, so it cannot be changed whole; change its fields, by paths such as \"" + e.Field + ".name\"")
	}
	switch e.Kind {
	case Renamed:
		m.rename(e.Step)
	case Added:
		m.isLackingOnRoute = !slices.ContainsFunc(all, func(other memberStep) bool { return isOnMember(Added)(other) && other.Route == Route{} })
		// To the inner type, a field that has moved in is new.
		m.IsLacking = !slices.ContainsFunc(all, isOnMember(Moved))
		if m.IsLacking && e.Default != nil {
			return m.setDefault(e.Default)
		}
	case Removed:
		e.shape.members = append(e.shape.members, m)
	case Defaulted:
		changesType := slices.ContainsFunc(all, isOnMember(Converted, ValueRenamed))
		isForOldType := changesType && (e.Old != m.Type || slices.ContainsFunc(all, isOnMember(ValueRenamed)))
		if isDone := m.Default != nil && &m.Default.JSON[0] == &e.Default[0]; !isDone && (isLate || !isForOldType) {
			return m.setDefault(e.Default)
		}
	case ValueRenamed, ValueAdded:
		isValues := isOnMember(ValueRenamed, ValueAdded)
		if slices.ContainsFunc(before, isValues) { // the first has taken all
			return nil
		}
		var steps []*Step
		for _, other := range rest {
			if isValues(other) {
				steps = append(steps, other.Step)
			}
		}
		return m.convertValues(steps)
	case Moved:
		return e.move()
	default:
		return m.convert(e.Step)
	}
	return nil
}

func (m *Member) rename(step *Step) {
	m.renameTags(step)
	m.Name, m.laterNames = step.OldName, append(slices.Clip(m.laterNames), m.Name)
	if step.Route == (Route{}) {
		m.sharedName = m.Name
	}
}

func (e memberStep) checkName() error {
	s, m := e.shape, e.member
	if e.Kind == Moved {
		s, m = e.owner.findPath(e.OldName, e.part)
	}
	if m == nil || m.IsLacking || e.Kind != Renamed && e.Kind != Removed && e.Kind != Moved {
		return nil
	}
	for _, other := range s.members {
		if other == m || other.Name != m.Name || other.IsLacking || m.IsLacking {
			continue
		}
		if len(e.part.Index) == 0 || e.Kind == Moved || other.depth() >= m.depth() {
			return fmt.Errorf("%s has another field %q before that release; correct the name, or declare what became of the other field", s.goType, m.Name)
		}
		m.IsLacking = true // the outer struct's field hid it then
	}
	return nil
}

func (m *Member) depth() int {
	if m.isRemoved() {
		return len(m.home) + 1
	}
	return len(m.home)
}
