package history

// What is left to do when the app's decoder has read a request: the values that go
// through the app's functions are set on the Go value itself. That way nothing is lost
// that JSON cannot hold, and the functions see today's type.

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"runtime/debug"
	"slices"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// A fix completes a decoded value. It is nil where there is nothing to do.
type fix func(decode Decoder, target reflect.Value) error

// A piece is a value that was taken out of a request, with today's names inside it.
type piece struct {
	text   []byte // empty if it is replaced whole
	finish fix
}

func (p piece) decodeInto(decode Decoder, target reflect.Value) error {
	pointer := target.Addr().Interface()
	// The app's decoder may be strict about objects, and costs more than a scalar needs.
	if len(p.text) > 0 && (!jsonfields.IsScalar(target.Type()) || json.Unmarshal(p.text, pointer) != nil) {
		if err := decode(p.text, pointer); err != nil {
			return decoderError{err}
		}
	}
	if p.finish == nil {
		return nil
	}
	return p.finish(decode, target)
}

func decodeAll(decode Decoder, pieces []piece, target reflect.Value) error {
	for _, p := range pieces {
		if err := p.decodeInto(decode, target); err != nil {
			return err
		}
	}
	return nil
}

// call runs the app's functions on a client's value, which is to blame if they fail.
func call(functions func() error) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = &BodyError{Problem: "its value cannot be read", Cause: fmt.Errorf("a change's function panicked: %v\n%s", problem, debug.Stack())}
		}
	}()
	if err := functions(); err != nil {
		return &BodyError{Problem: err.Error(), Cause: err}
	}
	return nil
}

// converting decodes pieces as an old type, and sets the target to what comes of that.
func converting(pieces []piece, old reflect.Type, conversions []conversion) fix {
	return func(decode Decoder, target reflect.Value) error {
		return update(target, func(target reflect.Value) error {
			sent, unchanged := reflect.New(old).Elem(), baseline(target, conversions)
			if unchanged.IsValid() && old.Kind() == reflect.Struct {
				sent.Set(convertDown(conversions, target))
			}
			if err := decodeAll(decode, pieces, sent); err != nil {
				return err
			}
			return call(func() error {
				result, err := convertUp(conversions, sent)
				if err == nil {
					setChanged(target, result, unchanged)
				}
				return err
			})
		})
	}
}

// baseline returns what would come of a struct that the target already holds, if the
// client changed nothing: a record loaded for a PATCH, or path parameters. It is
// invalid if there is none, or the app's functions do not take it.
func baseline(target reflect.Value, conversions []conversion) (unchanged reflect.Value) {
	if !hasOwnFields(target.Type()) || target.IsZero() {
		return reflect.Value{}
	}
	if call(func() (err error) {
		unchanged, err = convertUp(conversions, convertDown(conversions, target))
		return err
	}) != nil {
		return reflect.Value{}
	}
	return unchanged
}

func hasOwnFields(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && !jsonfields.EncodesItself(t) && !jsonfields.DecodesItself(t)
}

// setChanged sets target to result, but keeps the fields that the client has no say in.
func setChanged(target, result, unchanged reflect.Value) {
	if !hasOwnFields(target.Type()) || target.IsZero() && target.CanSet() {
		if target.CanSet() {
			target.Set(result)
		}
		return
	}
	if !unchanged.IsValid() {
		unchanged = reflect.Zero(target.Type())
	}
	for i := range target.NumField() {
		switch field, declared := target.Field(i), target.Type().Field(i); {
		case field.Kind() == reflect.Struct && (declared.IsExported() || declared.Anonymous) && hasOwnFields(field.Type()):
			setChanged(field, result.Field(i), unchanged.Field(i))
		case declared.IsExported() && (field.IsZero() || !reflect.DeepEqual(result.Field(i).Interface(), unchanged.Field(i).Interface())):
			field.Set(result.Field(i))
		}
	}
}

// behindPointer fixes what a pointer or an interface holds. The decoder has not made
// a value that is replaced whole, as it did not see it.
func behindPointer(inner fix, isReplaced bool) fix {
	if inner == nil {
		return nil
	}
	return func(decode Decoder, target reflect.Value) error {
		if target.IsNil() && isReplaced && target.CanSet() {
			target.Set(reflect.New(target.Type().Elem()))
		}
		if target.IsNil() {
			return nil
		}
		return inner(decode, target.Elem())
	}
}

type elementFix struct {
	index  int
	finish fix
}

func inElements(fixes []elementFix) fix {
	if fixes == nil {
		return nil
	}
	return func(decode Decoder, target reflect.Value) error {
		for _, element := range fixes {
			if element.index >= target.Len() {
				break
			}
			if err := element.finish(decode, target.Index(element.index)); err != nil {
				return at(element.index, err)
			}
		}
		return nil
	}
}

func inEntries(fixes map[string]fix) fix {
	if len(fixes) == 0 {
		return nil
	}
	return func(decode Decoder, target reflect.Value) error {
		for _, name := range slices.Sorted(maps.Keys(fixes)) {
			key := keyNamed(target.Type().Key(), name)
			if !key.IsValid() || !target.MapIndex(key).IsValid() {
				continue
			}
			value := reflect.New(target.Type().Elem()).Elem()
			value.Set(target.MapIndex(key))
			if err := fixes[name](decode, value); err != nil {
				return in(name, err)
			}
			target.SetMapIndex(key, value)
		}
		return nil
	}
}

// keyNamed has encoding/json read a map's key.
func keyNamed(t reflect.Type, name string) reflect.Value {
	if t == reflect.TypeFor[string]() {
		return reflect.ValueOf(name)
	}
	keys := reflect.New(reflect.MapOf(t, reflect.TypeFor[bool]()))
	if json.Unmarshal(append(jsonbytes.AppendString([]byte{'{'}, name), ":true}"...), keys.Interface()) != nil {
		return reflect.Value{}
	}
	return keys.Elem().MapKeys()[0]
}

// leftovers are what one object needs fixed.
type leftovers struct {
	plan         *Plan
	addsDefaults bool
	pieces       [][]piece // by member
	inlined      [][]byte  // by inline: its members, each after a comma
	inlines      []inlineFix
}

type inlineFix struct {
	index  []int
	finish fix
}

func (l *leftovers) add(m *Member, p piece) {
	if l.pieces == nil {
		l.pieces = make([][]piece, len(l.plan.Members))
	}
	l.pieces[m.position] = append(l.pieces[m.position], p)
}

func (l *leftovers) forget(m *Member) {
	if l.pieces != nil {
		l.pieces[m.position] = nil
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
		// Today's fields come first, so that the setters of removed ones can read them.
		for i, m := range members {
			if pieces != nil && pieces[i] != nil && m.Removal == nil {
				if err := m.complete(decode, pieces[i], target); err != nil {
					return in(m.Name, err)
				}
			}
		}
		for i := len(pieces) - 1; i >= 0; i-- { // the oldest release first
			if m := members[i]; pieces[i] != nil && m.Removal != nil {
				if err := m.set(decode, pieces[i], target); err != nil {
					return in(m.Name, err)
				}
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
