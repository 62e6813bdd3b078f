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
	"strconv"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// A fix completes a decoded value. It is nil where there is nothing to do.
type fix func(decode Decoder, target reflect.Value) error

// A piece is a value that was taken out of a request, with today's names inside it.
type piece struct {
	text   []byte // empty if it is replaced whole
	finish fix
	member *Member // if it is an object's
}

func (p piece) decodeInto(decode Decoder, target reflect.Value) error {
	if len(p.text) > 0 && !decodeScalar(p.text, target) {
		if err := decode(p.text, target.Addr().Interface()); err != nil {
			return decoderError{err}
		}
	}
	if p.finish == nil {
		return nil
	}
	return p.finish(decode, target)
}

// decodeScalar spares the app's decoder, which costs more than a sound scalar needs.
func decodeScalar(text []byte, target reflect.Value) bool {
	switch t := target.Type(); {
	case t == reflect.TypeFor[string]() && text[0] == '"':
		target.SetString(string(jsonbytes.Unquote(text)))
		return true
	case t == reflect.TypeFor[int]():
		n, err := strconv.Atoi(string(text))
		if err == nil {
			target.SetInt(int64(n))
		}
		return err == nil
	default:
		return jsonfields.IsScalar(t) && json.Unmarshal(text, target.Addr().Interface()) == nil
	}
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
