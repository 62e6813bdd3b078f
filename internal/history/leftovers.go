package history

import (
	"cmp"
	"encoding/json"
	"fmt"
	"iter"
	"math"
	"reflect"
	"slices"
)

// The fix of one object: its converted, removed and added fields.

// leftovers are what one object needs fixed.
type leftovers struct {
	plan         *Plan
	addsDefaults bool
	pieces       []piece
	inlined      [][]byte // by inline: its members, each after a comma
	inlines      []inlineFix
}

type inlineFix struct {
	index  []int
	finish fix
}

func (l *leftovers) add(m *Member, p piece) {
	if p.member = m; l.pieces == nil {
		l.pieces = make([]piece, 0, 2)
	}
	l.pieces = append(l.pieces, p)
}

// forget voids a member's pieces so far, with one that has nothing in it.
func (l *leftovers) forget(m *Member) {
	if l.pieces != nil {
		l.add(m, piece{})
	}
}

// turn puts today's fields first, so that the setters of removed ones can read them,
// and of those the oldest release's.
func (p piece) turn() int {
	if p.member.Removal != nil {
		return math.MaxInt - p.member.position
	}
	return p.member.position
}

// byMember yields the pieces that count for each member, in turn.
func byMember(pieces []piece) iter.Seq2[*Member, []piece] {
	return func(yield func(*Member, []piece) bool) {
		slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(a.turn(), b.turn()) })
		start := 0
		for i, p := range pieces {
			if len(p.text) == 0 && p.finish == nil {
				start = i + 1
			} else if i+1 == len(pieces) || pieces[i+1].member != p.member {
				if !yield(p.member, pieces[start:i+1]) {
					return
				}
				start = i + 1
			}
		}
	}
}

func (m *Member) hasDefault() bool { return m.Default != nil && m.Today != nil }

func (l *leftovers) fix() fix {
	members, pieces, inlines := l.plan.Members, l.pieces, l.inlines
	addsDefaults := l.addsDefaults && slices.ContainsFunc(members, (*Member).hasDefault)
	if pieces == nil && inlines == nil && !addsDefaults {
		return nil
	}
	return func(decode Decoder, target reflect.Value) error {
		for _, inline := range inlines {
			if part := fieldAt(target, inline.index, true, true); part.IsValid() {
				if err := inline.finish(decode, part); err != nil {
					return err
				}
			}
		}
		for m, own := range byMember(pieces) {
			if err := m.complete(decode, own, target); err != nil {
				return in(m.Name, err)
			}
		}
		for _, m := range members {
			if addsDefaults && m.hasDefault() {
				if err := m.addDefault(target); err != nil {
					return err
				}
			}
		}
		return nil
	}
}

func (m *Member) complete(decode Decoder, pieces []piece, parent reflect.Value) error {
	if m.Removal != nil {
		return m.set(decode, pieces, parent)
	}
	field := fieldAt(parent, m.index, false, true)
	if !field.IsValid() {
		return nil
	}
	if m.IsConverted() {
		return converting(pieces, m.Type, m.conversions)(decode, field)
	}
	for _, p := range pieces {
		if err := p.finish(decode, field); err != nil {
			return err
		}
	}
	return nil
}

func (m *Member) set(decode Decoder, pieces []piece, parent reflect.Value) error {
	part, sent := fieldAt(parent, m.index, true, true), reflect.New(m.Type).Elem()
	if err := decodeAll(decode, pieces, sent); err != nil || !part.IsValid() {
		return err
	}
	return update(part, func(part reflect.Value) error {
		return call(func() error {
			value, err := convertUp(m.conversions, sent)
			if err != nil {
				return err
			}
			return m.Removal.Set(part, value)
		})
	})
}

// addDefault leaves a value that the target had, or that a setter gave it. The default
// is decoded anew each time, so requests share no slice or map.
func (m *Member) addDefault(parent reflect.Value) error {
	field, value := fieldAt(parent, m.index, false, false), reflect.New(m.Type)
	if !field.IsValid() || !field.IsZero() || !field.CanSet() {
		return nil
	}
	_ = json.Unmarshal(m.Default, value.Interface()) // it was tried at start-up
	result, err := convertUp(m.conversions, value.Elem())
	if err != nil {
		return fmt.Errorf("the default of field %q: %w", m.Name, err)
	}
	field.Set(result)
	return nil
}
