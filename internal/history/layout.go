package history

// Today's structs, whether or not they have changed.

import (
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonfields"
)

// A layout is what merging needs to know of a type, in any era.
type layout struct {
	// shape is the plan of a struct with no changes. It is nil unless the type has fields of its own.
	shape *Plan
	// keys lead to the fields that tell one value from another.
	keys [][]int
	// isWritten tells, for each field as declared, whether encoding/json reads it.
	isWritten []bool
	holdsLock bool
}

func (e *Era) layoutOf(t reflect.Type) *layout {
	found, ok := e.layouts.Load(t)
	if !ok {
		found, _ = e.layouts.LoadOrStore(t, newLayout(t))
	}
	result, _ := found.(*layout)
	return result
}

func newLayout(t reflect.Type) *layout {
	l := &layout{holdsLock: holdsLock(t)}
	if t.Kind() != reflect.Struct {
		return l
	}
	for field := range t.Fields() {
		l.isWritten = append(l.isWritten, jsonfields.IsWritten(field))
	}
	shape := &Plan{Type: t}
	shape.Members, _ = new(Era).followBack(t, nil, nil) // with no steps, nothing can be wrong
	shape.indexMembers()
	if hasOwnFields(t) {
		l.shape = shape
	}

	fields := slices.DeleteFunc(reflect.VisibleFields(t), func(f reflect.StructField) bool { return !f.IsExported() })
	for _, field := range fields {
		if isTaggedKey(field) {
			l.keys = append(l.keys, field.Index)
		}
	}
	if l.keys == nil && shape.keys != nil {
		l.keys = [][]int{shape.keys[0].index}
	}
	if i := slices.IndexFunc(fields, func(f reflect.StructField) bool { return f.Name == "ID" }); l.keys == nil && i >= 0 {
		l.keys = [][]int{fields[i].Index}
	}
	return l
}

func isTaggedKey(field reflect.StructField) bool { return field.Tag.Get("migrate") == "key" }

// findKeys returns the members by which the era's clients tell one value from another.
func findKeys(members []*Member) []*Member {
	keys := slices.DeleteFunc(slices.Clone(members), func(m *Member) bool { return m.Today == nil || !isTaggedKey(m.Today.Go) })
	if len(keys) > 0 && !slices.ContainsFunc(keys, func(m *Member) bool { return m.IsLacking }) {
		return keys
	}
	for _, isID := range []func(*Member) bool{
		func(m *Member) bool { return m.Today != nil && strings.EqualFold(m.Today.Name, "id") },
		func(m *Member) bool { return strings.EqualFold(m.Name, "id") && !m.IsGroup() },
		func(m *Member) bool { return m.Today != nil && m.Today.Go.Name == "ID" },
	} {
		if i := slices.IndexFunc(members, func(m *Member) bool { return !m.IsLacking && isID(m) }); i >= 0 {
			return members[i : i+1]
		}
	}
	keys = slices.DeleteFunc(keys, func(m *Member) bool { return m.IsLacking })
	if len(keys) > 0 {
		return keys // they count where no other element shares them
	}
	return nil
}

// shapeOf returns a struct's plan, which is p unless that is nil.
func (e *Era) shapeOf(t reflect.Type, p *Plan) *Plan {
	if p != nil {
		return p
	}
	return e.layoutOf(t).shape
}

// hasKey reports that v is a struct whose key is set.
func (e *Era) hasKey(v reflect.Value) bool {
	return v.Kind() == reflect.Struct && isAnySet(v, e.layoutOf(v.Type()).keys)
}

func isAnySet(v reflect.Value, indexes [][]int) bool {
	return slices.ContainsFunc(indexes, func(index []int) bool {
		key := fieldAt(v, index, false, false)
		return key.IsValid() && !key.IsZero()
	})
}

// hasOwnFields reports a struct whose JSON is made of its fields.
func hasOwnFields(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && !jsonfields.EncodesItself(t)
}

// hasParts reports a type of which an edit can leave some as it was.
func hasParts(t reflect.Type) bool {
	t = jsonfields.Deref(t)
	return !jsonfields.IsScalar(t) && !jsonfields.EncodesItself(t)
}
