package migrate

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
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

// A Change is one difference between a version and those before it. Requests call its
// functions concurrently, and what those return is migrated in turn.
type Change struct{ steps []history.Step }

func changeOf(step history.Step) Change { return Change{[]history.Step{step}} }

// list has an empty step for the zero Change, which New reports.
func (c Change) list() []history.Step {
	if c.steps == nil {
		return []history.Step{{}}
	}
	return c.steps
}

// Renamed says that a field of T was called old. That holds for a form and the query too, if its
// tag has the same name there. For one that has another, give those names in a further call.
func Renamed[T any](old, new string) Change { //nolint:revive // the plainest names
	return changeOf(history.Step{Kind: history.Renamed, Type: reflect.TypeFor[T](), Field: new, OldName: old})
}

// Added says that a field of T is new. Older clients do not get it, and cannot set it.
func Added[T any](field string) Change {
	return changeOf(history.Step{Kind: history.Added, Type: reflect.TypeFor[T](), Field: field})
}

// AddedWithDefault is [Added] for a field that requests need. An object that an older client
// makes gets value there, unless the request is a PATCH. One that the target holds already
// keeps its own: it has its key set, or a PUT finds it there.
//
// What an older client sends for the field is dropped. So for one that it knows, and that has
// become required, use [Defaulted].
func AddedWithDefault[T, V any](field string, value V) Change {
	return withDefault[T](history.Added, field, value)
}

// Defaulted says that a field of T had another default, or has become required. An object that
// an older client makes gets old if it lacks the field, unless the request is a PATCH.
func Defaulted[T, V any](field string, old V) Change {
	return withDefault[T](history.Defaulted, field, old)
}

func withDefault[T, V any](kind history.Kind, field string, value V) Change {
	step := history.Step{Kind: kind, Type: reflect.TypeFor[T](), Field: field, Old: reflect.TypeFor[V]()}
	step.Default, step.Mistake = json.Marshal(value)
	return changeOf(step)
}

// Moved says that a field had another place in T. Both are paths from the top of T, such as
// "limits.cpu", and may lead through pointers and structs with no name. An object that all fields
// have moved into is new itself, and one that today's T lacks is put together again.
func Moved[T any](old, new string) Change { //nolint:revive // the plainest names
	return changeOf(history.Step{Kind: history.Moved, Type: reflect.TypeFor[T](), Field: new, OldName: old})
}

// ValueRenamed says that a value of a field of T was called old. The field may be a pointer or a list.
func ValueRenamed[T, V any](field string, old, new V) Change { //nolint:revive // the plainest names
	return withValues[T](history.ValueRenamed, field, old, new)
}

// ValueAdded says that a value of a field of T is new. Older clients see shownAs in its place, and
// a request of theirs with value is refused. The field may be a pointer or a list.
func ValueAdded[T, V any](field string, value, shownAs V) Change {
	return withValues[T](history.ValueAdded, field, shownAs, value)
}

func withValues[T, V any](kind history.Kind, field string, older, newer V) Change {
	oldText, oldErr := json.Marshal(&older)
	text, err := json.Marshal(&newer)
	return changeOf(history.Step{
		Kind: kind, Type: reflect.TypeFor[T](), Field: field, Old: reflect.TypeFor[V](),
		Value: string(text), OldValue: string(oldText), Mistake: errors.Join(oldErr, err),
	})
}

var errNoGet = errors.New("get is nil; older clients need a value")

// Removed says that T had a field. get makes its value for older clients' responses.
// set, which may be nil, takes the value from their requests: it runs after the rest of
// T is decoded, and only if the field was sent with another value than the client was shown.
// Its error is shown to the client.
func Removed[T, V any](field string, get func(T) V, set func(*T, V) error) Change {
	step := history.Step{Kind: history.Removed, Type: reflect.TypeFor[T](), Field: field, Old: reflect.TypeFor[V]()}
	if get == nil {
		step.Mistake = errNoGet
	}
	down := downward(get)
	step.Get = func(_ context.Context, whole reflect.Value) (reflect.Value, error) { return down(whole), nil }
	if set != nil {
		step.Set = func(_ context.Context, target, value reflect.Value) error {
			return set(as[*T](target.Addr()), as[V](value))
		}
	}
	return changeOf(step)
}

// Converted says that a field of T had another type or meaning. New is the field's type
// after the release, or what that points at. An absent field stays absent, and a null
// that Old cannot hold stays null. An error from up is shown to the client.
func Converted[T, Old, New any](field string, down func(New) Old, up func(Old) (New, error)) Change {
	step := conversion(down, up)
	step.Kind, step.Type, step.Field = history.Converted, reflect.TypeFor[T](), field
	return changeOf(step)
}

// Replaced says that an Old stood wherever a T does today. Older changes to that shape
// are declared on Old. An error from up is shown to the client. up may be nil for a type that
// is only ever sent; binding one is then a 500 that says so.
func Replaced[T, Old any](down func(T) Old, up func(Old) (T, error)) Change {
	if up == nil {
		up = func(Old) (none T, err error) {
			return none, &history.AppError{Err: fmt.Errorf("%s: %w", reflect.TypeFor[T](), history.ErrOneWay)}
		}
	}
	step := conversion(down, up)
	step.Kind, step.Type = history.Replaced, step.New
	return changeOf(step)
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
