package history

import (
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonfields"
)

// FieldPath turns the path of a field of today's type into the era's. ok is false if the
// era lacks the field. A path into a converted or replaced value ends at that value.
// e may be nil.
func (e *Era) FieldPath(t reflect.Type, path string) (name string, ok bool) {
	plan, err := e.Plan(t)
	if err != nil || t == nil {
		return "", false
	}
	// A validator starts with the name of the type.
	if root := jsonfields.Deref(t); root.Kind() == reflect.Struct && root.Name() != "" && findField(root, root.Name()) == nil {
		path = strings.TrimPrefix(path, root.Name()+".")
	}
	for path != "" {
		for ; t.Kind() == reflect.Pointer && (plan == nil || plan.Step == nil); t = t.Elem() {
			plan = plan.elem()
		}
		if plan != nil && plan.Step != nil {
			break
		}
		step, rest := cutStep(path)
		word := strings.TrimPrefix(step, ".")
		var field *jsonfields.Field
		if t.Kind() == reflect.Struct {
			field = findField(t, word)
		}
		switch kind := t.Kind(); {
		case kind == reflect.Slice || kind == reflect.Array || kind == reflect.Map:
			if kind != reflect.Map && isField(t.Elem(), word) { // encoding/json leaves the index out
				step, rest = "", path
			}
			name, t, plan = name+step, t.Elem(), plan.elem()
		case kind != reflect.Struct || field == nil && !embeds(t, word):
			name, rest = name+"."+strings.TrimPrefix(path, "."), ""
		case field == nil: // an embedded struct
		case plan == nil || plan.Members == nil:
			name, t, plan = name+"."+field.Name, field.Go.Type, nil
		default:
			m := plan.byTodaysName[field.Name]
			if m.standIn != nil {
				var own string
				m, rest = m.standIn.follow(rest)
				own = pathOf(plan.Members, m)
				if own == "" {
					return "", false
				}
				name, t, plan = name+"."+own, m.Type, m.Plan
				if m.IsConverted() || m.IsGroup() {
					rest = ""
				}
				break
			}
			if m.IsLacking {
				return "", false
			}
			name, t, plan = name+"."+m.Name, m.Type, m.Plan
			if m.IsConverted() {
				rest = ""
			}
		}
		path = rest
	}
	return strings.TrimPrefix(name, "."), name != ""
}

// follow goes on through groups, by today's names.
func (m *Member) follow(path string) (found *Member, rest string) {
	if !m.IsGroup() || path == "" {
		return m, path
	}
	step, rest := cutStep(path)
	word := strings.TrimPrefix(step, ".")
	for _, part := range m.parts {
		if part.Today.Name == word || part.Today.Go.Name == word {
			return part.standIn.follow(rest)
		}
	}
	if embeds(m.group.goType, word) {
		return m.follow(rest)
	}
	return m, path
}

func (p *Plan) elem() *Plan {
	if p == nil {
		return nil
	}
	return p.Elem
}

// cutStep takes "name", ".name" or "[key]" off a path.
func cutStep(path string) (step, rest string) {
	end := strings.IndexAny(path[1:], ".[") + 1
	if path[0] == '[' {
		end = strings.IndexByte(path, ']') + 1
	}
	if end == 0 {
		return path, ""
	}
	return path[:end], path[end:]
}

// isField reports whether a word names a field of a struct, or one embedded in it.
func isField(t reflect.Type, word string) bool {
	t = jsonfields.Deref(t)
	if t.Kind() != reflect.Struct {
		return false
	}
	return findField(t, word) != nil || embeds(t, word)
}

func embeds(t reflect.Type, word string) bool {
	return slices.ContainsFunc(jsonfields.Parts(t)[1:], func(part jsonfields.Part) bool {
		return t.FieldByIndex(part.Index).Name == word
	})
}

// findField goes by the JSON name, or else the Go name.
func findField(t reflect.Type, word string) *jsonfields.Field {
	fields := jsonfields.Of(t)
	i := slices.IndexFunc(fields, func(f jsonfields.Field) bool { return f.Name == word })
	if i < 0 {
		i = slices.IndexFunc(fields, func(f jsonfields.Field) bool { return f.Go.Name == word })
	}
	if i < 0 {
		return nil
	}
	return &fields[i]
}
