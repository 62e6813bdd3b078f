package history

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/apiver/apiver/internal/jsonfields"
)

// A Member is a struct's field, as it is today and in an era.
type Member struct {
	// Today is nil for a field that has been removed since, or has another place (move.go).
	Today *jsonfields.Field
	// IsLacking is set for a field that has been added since.
	IsLacking bool
	// Name, Type and Plan are the era's.
	Name string
	Type reflect.Type
	Plan *Plan

	// Removal gets and sets a member that has no Today, unless that is a group.
	Removal *Step
	// Origin is today's field that the member stands for, if it has another place.
	Origin *Origin
	// Default is what a new object gets for it, or nil.
	Default *Default

	// index leads to today's field, or to the struct that lost this one. home leads to a place
	// in the struct whose steps concern it.
	index, home []int
	position    int
	conversions []conversion // newest first
	// hasOtherValues is set if some of those do more than swap single values.
	hasOtherValues bool
	laterNames     []string
	// sharedName is Name, but for renamings on one route.
	sharedName       string
	isLackingOnRoute bool
	// tagNames are its names in a form or a query, by the tag's key and newest first.
	tagNames  map[string][]string
	takesNull bool

	// group has the members of an object that is put together from several places.
	group *shape
	// standIn is the member that has taken this one's place, and parts are the fields of a
	// struct that has become a group.
	standIn *Member
	parts   []*Member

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

// KeepsType reports that they differ only in single values, if at all.
func (m *Member) KeepsType() bool { return !m.hasOtherValues }

// IsGroup reports an object whose members, those of its Plan, come from several places.
func (m *Member) IsGroup() bool { return m.group != nil }

// MayBeLeftOut reports a removed field whose function can say so.
func (m *Member) MayBeLeftOut() bool { return m.Removal != nil && m.Removal.HasContext }

// isComputed reports that the field's values go through the app's functions.
func (m *Member) isComputed() bool { return m.Removal != nil || m.IsConverted() }

func (m *Member) isPlain() bool    { return m.Plan == nil && !m.isComputed() }
func (m *Member) isReadOnly() bool { return m.Removal != nil && m.Removal.Set == nil }

// isRemoved reports a member that the app's functions make, where a moved one has a field.
func (m *Member) isRemoved() bool { return m.Removal != nil && m.Origin == nil }

// hasSetter reports that the app's function writes the member's value to the struct.
func (m *Member) hasSetter() bool { return m.isRemoved() && m.Removal.Set != nil && !m.IsLacking }

// hasOwnSetter leaves out those of embedded structs, which are merged in turn.
func (m *Member) hasOwnSetter() bool { return m.hasSetter() && len(m.index) == 0 }

// isUnseen reports a field that the era has nowhere. m may be nil.
func (m *Member) isUnseen() bool {
	return m != nil && m.IsLacking && (m.standIn == nil || m.standIn.IsLacking && !m.standIn.IsGroup())
}

func (m *Member) isMovedAndConverted() bool {
	return m.standIn != nil && m.standIn.IsConverted() && !m.standIn.IsLacking
}

func (m *Member) isTouched() bool { return !m.isPlain() || m.IsLacking || m.laterNames != nil }

// showsZero reports a field that omitempty leaves out at a value, such as false, for which
// the era may have another.
func (m *Member) showsZero() bool {
	hasOtherValues := m.IsConverted() || m.Plan != nil && m.Plan.Step != nil
	return hasOtherValues && !m.IsLacking && m.Today.IsOptional && jsonfields.IsScalar(m.Today.Go.Type)
}

// valueIn returns the era's value of the field. It is invalid behind a nil embedded pointer, and
// if it is to be left out.
func (m *Member) valueIn(ctx context.Context, parent reflect.Value) (reflect.Value, error) {
	v := fieldAt(parent, m.index, m.Removal != nil, false)
	if !v.IsValid() {
		return v, nil
	}
	v, err := readable(v)
	if err == nil && m.Removal != nil {
		v, err = m.Removal.Get(ctx, v)
	}
	if err != nil || !v.IsValid() {
		return reflect.Value{}, err
	}
	if m.Origin != nil {
		return m.Origin.shown(m.conversions, v), nil
	}
	return convertDown(m.conversions, v), nil
}

// OldJSON returns what the era has for a value of today's field, or nil if the app's functions
// do not take it.
func (m *Member) OldJSON(today reflect.Value) []byte { return oldJSON(m.conversions, today) }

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
		return m.Today == nil || m.IsLacking || m.Name != m.Today.Name || m.IsConverted() || m.Default != nil
	}))
}
