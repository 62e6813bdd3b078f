package history

// Fields that a binder sets from a form, the query or a header, where no JSON is read.

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/wire"
)

// The tags that Echo's binder reads, but for those of the path.
const (
	FormTag   = "form"
	QueryTag  = "query"
	HeaderTag = "header"
)

// tagName returns the name that a field has now in a form or a query, or "".
func (m *Member) tagName(key string) string {
	if names := m.tagNames[key]; names != nil {
		return names[len(names)-1]
	}
	if m.Field() == nil {
		return ""
	}
	return m.Field().Go.Tag.Get(key)
}

// renameTags lets a renaming hold where the field has that name in a form or a query too.
// An old name that is another field's today stays that field's.
func (m *Member) renameTags(step *Step) (isRenamed bool) {
	for _, key := range []string{FormTag, QueryTag} {
		isTaken := func(f reflect.StructField) bool {
			return f.Tag.Get(key) == step.OldName && !step.release.adds(step.Type, f)
		}
		if m.tagName(key) != step.Field || slices.ContainsFunc(reflect.VisibleFields(step.Type), isTaken) {
			continue
		}
		if m.tagNames == nil {
			m.tagNames = map[string][]string{}
		}
		if m.tagNames[key] == nil {
			m.tagNames[key] = []string{step.Field}
		}
		m.tagNames[key], isRenamed = append(m.tagNames[key], step.OldName), true
	}
	return isRenamed
}

// adds reports that a field of a struct is new in the release.
func (r *Release) adds(t reflect.Type, f reflect.StructField) bool {
	name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	return slices.ContainsFunc(r.Steps, func(step Step) bool {
		return step.Kind == Added && step.Type == t && step.Field == cmp.Or(name, f.Name)
	})
}

// goesBy reports a field with no JSON name of its own, that has a name in a form or a query.
func (m *Member) goesBy(name string) bool {
	return m.Today != nil && !m.IsLacking && m.Today.Go.Tag.Get("json") == "" && (m.tagName(QueryTag) == name || m.tagName(FormTag) == name)
}

// A BoundField is one that a binder can set, and that the era knows otherwise.
type BoundField struct {
	Index []int
	Tag   string
	wire.Name

	// conversions are set if they leave the type as it is, so that a binder can read the old value.
	conversions []conversion
}

// BoundFields follows structs as Echo's binder does: those that are embedded, or held by value.
// It reads today's type, so a replacement makes no difference. e may be nil.
func (e *Era) BoundFields(t reflect.Type) []BoundField {
	if e == nil {
		return nil
	}
	found, ok := e.bound.Load(t)
	if !ok {
		found, _ = e.bound.LoadOrStore(t, e.boundIn(t, nil, false))
	}
	fields, _ := found.([]BoundField)
	return fields
}

func (e *Era) boundIn(t reflect.Type, within []int, isLacking bool) []BoundField {
	if t.Kind() != reflect.Struct {
		return nil
	}
	s, _ := e.follow(t, jsonfields.Parts(t), nil) // a mistake shows in the plan
	return e.boundOf(slices.Concat(s.members, s.hidden), within, isLacking)
}

func (e *Era) boundOf(members []*Member, within []int, isLacking bool) (fields []BoundField) {
	for _, m := range members {
		if m.Today == nil {
			continue
		}
		index, now := slices.Concat(within, m.index), cmp.Or(m.standIn, m)
		lacksIt := isLacking || now.IsLacking && !now.IsGroup()
		for _, key := range []string{FormTag, QueryTag, HeaderTag} {
			f := BoundField{Index: index, Tag: key, Name: wire.Name{History: now.tagNames[key], IsLacking: lacksIt}}
			if f.History == nil {
				f.History = []string{m.Today.Go.Tag.Get(key)}
			}
			if now.Type == m.Today.Go.Type {
				f.conversions = now.conversions
			}
			if f.Today() != "" && f.Today() != "-" && (lacksIt || len(f.History) > 1 || f.conversions != nil) {
				fields = append(fields, f)
			}
		}
		if now.IsGroup() {
			fields = append(fields, e.boundOfGroup(now, within, lacksIt)...)
		} else {
			fields = append(fields, e.boundIn(m.Today.Go.Type, index, lacksIt)...)
		}
	}
	return fields
}

// boundOfGroup takes the fields that have stayed in a lacking object as lacking too.
func (e *Era) boundOfGroup(m *Member, within []int, isLacking bool) (fields []BoundField) {
	for _, part := range m.parts {
		hasStayed := slices.Contains(m.group.members, part.standIn)
		fields = append(fields, e.boundOf([]*Member{part}, within, isLacking || m.IsLacking && hasStayed)...)
	}
	return fields
}

// FormFollowsJSON reports a struct whose changes are the same in a form as in JSON. e may be nil.
func (e *Era) FormFollowsJSON(t reflect.Type) bool {
	plan, _ := e.Plan(jsonfields.Deref(t))
	return plan.HasChangedMembers() && !slices.ContainsFunc(plan.Members, func(m *Member) bool {
		return m.Today == nil || m.Type != m.Today.Go.Type || !m.IsLacking && m.Name != m.Today.Name && m.tagName(FormTag) != m.Name
	})
}

// Renamings returns the names that differ in one place of a request.
func Renamings(fields []BoundField, tag string) (names wire.Names) {
	for _, f := range fields {
		if f.Tag == tag && len(f.History) > 1 {
			names = append(names, &wire.Name{History: f.History})
		}
	}
	return names
}

// boundQuery lists the query parameters that are renamed in any of the era's types.
func (e *Era) boundQuery() (names wire.Names) {
	for _, t := range e.types {
		names = append(names, Renamings(e.BoundFields(t), QueryTag)...)
	}
	return names
}

// Warnings tells of the renamings that hold for a field's JSON, and not for its other name.
func (h *History) Warnings() (warnings []string) {
	for _, release := range h.Releases {
		for _, step := range release.Steps {
			if step.Kind != Renamed || release.Version.Index() == 0 {
				continue
			}
			era := h.On(step.Route.Key()).Era(release.Version.Index() - 1)
			members, _ := era.followBack(step.Type, jsonfields.Parts(step.Type), nil)
			for _, m := range members {
				if m.Name == step.OldName && slices.Contains(m.laterNames, step.Field) {
					warnings = append(warnings, m.unrenamedTags(&step)...)
				}
			}
		}
	}
	return warnings
}

func (m *Member) unrenamedTags(step *Step) (warnings []string) {
	for _, key := range []string{FormTag, QueryTag} {
		name := m.tagName(key)
		switch {
		case name == "" || name == "-" || m.tagNames[key] != nil || loosely(name) == loosely(step.OldName):
		case name == step.Field:
			warnings = append(warnings, fmt.Sprintf("%s: that holds for JSON alone, as another field is %q in a %s. For a query that has changed too, add migrate.QueryRenamed.", step, step.OldName, key))
		default:
			warnings = append(warnings, fmt.Sprintf("%s: that holds for JSON alone, as the field is %q in a %s. If that name has changed too, add: migrate.Renamed[%s](\"the old name\", %[2]q)",
				step, name, key, step.Type.Name()))
		}
	}
	return warnings
}

// renameHiddenTags is for a field that is in a form or a query, and not in JSON.
func (s *shape) renameHiddenTags(step *Step, part jsonfields.Part) bool {
	if s.hidden == nil && s.outer == nil {
		for _, f := range reflect.VisibleFields(s.goType) {
			if f.IsExported() && f.Tag.Get("json") == "-" {
				s.hidden = append(s.hidden, &Member{Today: &jsonfields.Field{Go: f}, Type: f.Type, index: f.Index})
			}
		}
	}
	return slices.ContainsFunc(s.hidden, func(m *Member) bool { return part.Holds(m.index) && m.renameTags(step) })
}
