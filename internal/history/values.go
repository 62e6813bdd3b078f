package history

// Copying and comparing Go values. Both read no more than encoding/json would: a type that
// encodes itself is asked for its JSON, and nothing behind a private field is followed.

import (
	"bytes"
	"encoding/json"
	"reflect"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// copyOf returns a shallow copy that can be set.
func copyOf(v reflect.Value) reflect.Value {
	own := reflect.New(v.Type()).Elem()
	own.Set(v)
	return own
}

// A place is a value that others can point at, and so can lie on a cycle.
type place struct {
	address uintptr
	goType  reflect.Type
}

// clone returns a copy that shares nothing which a decoder could write to.
func (e *Era) clone(v reflect.Value) reflect.Value {
	own := copyOf(v)
	e.unshare(own, map[place]reflect.Value{})
	return own
}

func (e *Era) unshare(v reflect.Value, copies map[place]reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct:
		layout := e.layoutOf(v.Type())
		for i, isWritten := range layout.isWritten {
			if isWritten && layout.shape != nil {
				e.unshare(v.Field(i), copies)
			}
		}
	case kind == reflect.Array:
		e.unshareElements(v, copies)
	case !isNilable(v.Type()) || v.IsNil() || !v.CanSet():
	case kind == reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		e.unshareElements(v, copies)
	case kind == reflect.Interface:
		held := copyOf(v.Elem())
		e.unshare(held, copies)
		v.Set(held)
	default:
		e.unshareReference(v, copies)
	}
}

func (e *Era) unshareElements(v reflect.Value, copies map[place]reflect.Value) {
	for i := 0; i < v.Len() && !jsonfields.IsScalar(v.Type().Elem()); i++ {
		e.unshare(v.Index(i), copies)
	}
}

// unshareReference copies a map, or what a pointer leads to.
func (e *Era) unshareReference(v reflect.Value, copies map[place]reflect.Value) {
	at := place{v.Pointer(), v.Type()}
	switch own, isCopied := copies[at]; {
	case isCopied:
		v.Set(own)
	case v.Kind() == reflect.Pointer && e.layoutOf(v.Type().Elem()).holdsLock: // it is made to be shared
	case v.Kind() == reflect.Map:
		own = reflect.MakeMapWithSize(v.Type(), v.Len())
		copies[at] = own
		for key, value := range v.Seq2() {
			value = copyOf(value)
			e.unshare(value, copies)
			own.SetMapIndex(key, value)
		}
		v.Set(own)
	default:
		own = copyOf(v.Elem()).Addr()
		copies[at] = own
		e.unshare(own.Elem(), copies)
		v.Set(own)
	}
}

func isNilable(t reflect.Type) bool {
	kind := t.Kind()
	return kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map || kind == reflect.Interface
}

// isSame reports that two values of one type are equal. An invalid one equals none.
func (e *Era) isSame(a, b reflect.Value) bool { return (&comparer{Era: e}).isSame(a, b) }

// A comparer remembers the lists and maps that differ, so that a merge which asks again at
// each level takes no longer for deep values.
type comparer struct {
	*Era
	differing map[[2]place]bool
}

func (e *comparer) isSame(a, b reflect.Value) bool {
	return a.IsValid() && b.IsValid() && e.isSameWithin(a, b, jsonbytes.MaxDepth)
}

func (e *comparer) isSameWithin(a, b reflect.Value, depth int) bool {
	isNested := (a.Kind() == reflect.Slice || a.Kind() == reflect.Map) && a.Len() == b.Len() && a.Len() > 0 && !jsonfields.IsScalar(a.Type().Elem())
	if !isNested {
		return e.compare(a, b, depth)
	}
	pair := [2]place{{a.Pointer(), a.Type()}, {b.Pointer(), b.Type()}}
	if !e.differing[pair] && e.compare(a, b, depth) {
		return true
	}
	if e.differing == nil {
		e.differing = map[[2]place]bool{}
	}
	e.differing[pair] = true
	return false
}

func (e *comparer) compare(a, b reflect.Value, depth int) bool {
	t := a.Type()
	switch kind := t.Kind(); {
	case depth == 0:
		return false
	case jsonfields.IsScalar(t):
		return a.Equal(b)
	case isNilable(t) && (a.IsNil() || b.IsNil()):
		return a.IsNil() == b.IsNil()
	case kind == reflect.Pointer:
		return a.Pointer() == b.Pointer() || e.isSameWithin(a.Elem(), b.Elem(), depth-1)
	case kind == reflect.Interface && a.Elem().Type() == b.Elem().Type():
		return e.isSameWithin(a.Elem(), b.Elem(), depth-1)
	case kind == reflect.Struct && e.layoutOf(t).shape != nil:
		for i, isWritten := range e.layoutOf(t).isWritten {
			if isWritten && !e.isSameWithin(a.Field(i), b.Field(i), depth-1) || !isWritten && !isShallowCopy(a.Field(i), b.Field(i)) {
				return false
			}
		}
		return true
	case kind == reflect.Interface:
		return hasSameJSON(a, b)
	case kind == reflect.Struct || jsonfields.EncodesItself(t):
		return hasSameJSON(a, b) && (hasSameText(a, b) || hasSameText(readBack(a), b))
	case (kind == reflect.Map || kind == reflect.Slice) && a.Len() != b.Len():
		return false
	case kind == reflect.Map:
		for key, value := range a.Seq2() {
			if other := b.MapIndex(key); !other.IsValid() || !e.isSameWithin(value, other, depth-1) {
				return false
			}
		}
		return true
	case kind == reflect.Slice || kind == reflect.Array:
		for i := range a.Len() {
			if !e.isSameWithin(a.Index(i), b.Index(i), depth-1) {
				return false
			}
		}
		return true
	default:
		return isShallowCopy(a, b)
	}
}

// isShallowCopy compares two values without following any reference.
func isShallowCopy(a, b reflect.Value) bool {
	switch a.Kind() {
	case reflect.Struct:
		for i := range a.NumField() {
			if !isShallowCopy(a.Field(i), b.Field(i)) {
				return false
			}
		}
		return true
	case reflect.Slice:
		return a.Pointer() == b.Pointer() && a.Len() == b.Len()
	case reflect.Map, reflect.Func:
		return a.Pointer() == b.Pointer()
	default:
		return a.Comparable() && b.Comparable() && a.Equal(b)
	}
}

func hasSameJSON(a, b reflect.Value) bool {
	first, second := jsonOf(a), jsonOf(b)
	return first != nil && bytes.Equal(first, second)
}

// readBack returns what a value's JSON gives, as far as it can be read.
func readBack(v reflect.Value) reflect.Value {
	back, _ := fromJSON(v.Type(), string(jsonOf(v)))
	return back
}

// jsonOf returns today's JSON of a value, or nil.
func jsonOf(v reflect.Value) []byte {
	if !v.CanInterface() {
		return nil
	}
	if !v.CanAddr() {
		v = copyOf(v)
	}
	text, _ := json.Marshal(v.Addr().Interface())
	return text
}
