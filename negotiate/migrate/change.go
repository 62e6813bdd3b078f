package migrate

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/history"
)

// A Release is what one version changed. Make one with [In].
type Release struct {
	version, summary string
	changes          []Change
}

// In lists the changes that a declared version brought. Every version that is ordered
// before it, its own pre-releases too, keeps the shape that it had.
//
// Fields go by their JSON names as they are after the release, whatever later releases
// call them. The order of the changes does not matter.
func In(version, summary string, changes ...Change) Release {
	return Release{version, summary, slices.Clone(changes)}
}

// A Change is one difference between a version's bodies and those before it. Requests
// call its functions concurrently, and what those return is migrated in turn.
type Change struct{ step history.Step }

// Renamed says that a field of T was called old.
func Renamed[T any](old, new string) Change { //nolint:revive // the plainest names
	return Change{history.Step{Kind: history.Renamed, Type: reflect.TypeFor[T](), Field: new, OldName: old}}
}

// Added says that a field of T is new. Older clients do not get it, and cannot set it.
func Added[T any](field string) Change {
	return Change{history.Step{Kind: history.Added, Type: reflect.TypeFor[T](), Field: field}}
}

// AddedWithDefault is [Added] for a field that requests need. An object that an older client
// makes gets value there, unless the request is a PATCH. One that the target holds already
// keeps its own: it has its key set, or a PUT finds it there.
func AddedWithDefault[T, V any](field string, value V) Change {
	change := Added[T](field)
	change.step.Default, change.step.Mistake = json.Marshal(value)
	return change
}

// Removed says that T had a field. get makes its value for older clients' responses.
// set, which may be nil, takes the value from their requests: it runs after the rest of
// T is decoded, and only if the field was sent with another value than the client was shown.
// Its error is shown to the client.
func Removed[T, V any](field string, get func(T) V, set func(*T, V) error) Change {
	step := history.Step{Kind: history.Removed, Type: reflect.TypeFor[T](), Field: field, Old: reflect.TypeFor[V](), Down: downward(get)}
	if get == nil {
		step.Mistake = errors.New("get is nil; older clients need a value")
	}
	if set != nil {
		step.Set = func(target, value reflect.Value) error { return set(as[*T](target.Addr()), as[V](value)) }
	}
	return Change{step}
}

// Converted says that a field of T had another type or meaning. New is the field's type
// after the release, or what that points at. An absent field stays absent, and a null
// that Old cannot hold stays null. An error from up is shown to the client.
func Converted[T, Old, New any](field string, down func(New) Old, up func(Old) (New, error)) Change {
	step := conversion(down, up)
	step.Kind, step.Type, step.Field = history.Converted, reflect.TypeFor[T](), field
	return Change{step}
}

// Replaced says that an Old stood wherever a T does today. Older changes to that shape
// are declared on Old. An error from up is shown to the client.
func Replaced[T, Old any](down func(T) Old, up func(Old) (T, error)) Change {
	step := conversion(down, up)
	step.Kind, step.Type = history.Replaced, step.New
	return Change{step}
}

func conversion[Old, New any](down func(New) Old, up func(Old) (New, error)) history.Step {
	step := history.Step{Old: reflect.TypeFor[Old](), New: reflect.TypeFor[New](), Down: downward(down)}
	step.Up = func(v reflect.Value) (reflect.Value, error) {
		result, err := up(as[Old](v))
		return reflect.ValueOf(&result).Elem(), err
	}
	if down == nil || up == nil {
		step.Mistake = errors.New("a function is nil; for a body that goes one way only, let up return an error")
	}
	return step
}

func downward[From, To any](f func(From) To) func(reflect.Value) reflect.Value {
	return func(v reflect.Value) reflect.Value {
		result := f(as[From](v))
		return reflect.ValueOf(&result).Elem()
	}
}

// as gives the zero T for a nil interface, the one value of a T that cannot be asserted.
func as[T any](v reflect.Value) T {
	if v.CanAddr() { // which spares a copy
		if pointer, ok := reflect.TypeAssert[*T](v.Addr()); ok {
			return *pointer
		}
	}
	value, _ := reflect.TypeAssert[T](v)
	return value
}
