package history

// Private fields, which reflection can copy only all together.

import (
	"fmt"
	"reflect"
	"sync"

	"github.com/apiver/apiver/internal/jsonfields"
)

func isPrivate(field reflect.StructField) bool { return !field.IsExported() && !field.Anonymous }

// holdsLock reports a type that must not be copied while another goroutine may use it.
func holdsLock(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	for field := range t.Fields() {
		if holdsLock(field.Type) {
			return true
		}
	}
	return t.PkgPath() == "sync" && jsonfields.Implements[sync.Locker](t)
}

func hasPrivateEdit(back, sent reflect.Value) bool {
	for field, value := range back.Fields() {
		if isPrivate(field) && !isShallowCopy(value, sent.FieldByIndex(field.Index)) {
			return true
		}
	}
	return false
}

// isLocked reports that a copy of a struct would be locked for good.
func isLocked(v reflect.Value) bool {
	for field, value := range v.Fields() {
		if holdsLock(field.Type) && (field.Type.PkgPath() == "sync" && !value.IsZero() || isLocked(value)) {
			return true
		}
	}
	return false
}

// checkPrivate names a private field of the record that would go with those of sent in their place.
func checkPrivate(record, back, sent reflect.Value) error {
	for field, value := range record.Fields() {
		if !isPrivate(field) || holdsLock(field.Type) {
			continue
		}
		shown := back.FieldByIndex(field.Index)
		if !value.IsZero() && shown.IsZero() && sent.FieldByIndex(field.Index).IsZero() {
			return fmt.Errorf(`the private field %s of %s cannot be kept apart from the others; export it with the tag json:"-", or bind into the loaded record`, field.Name, record.Type())
		}
	}
	return nil
}

func copyExported(to, from reflect.Value) {
	for i := range to.NumField() {
		field := to.Type().Field(i)
		switch {
		case field.Type.PkgPath() == "sync":
		case to.Field(i).CanSet():
			to.Field(i).Set(from.Field(i))
		case field.Anonymous && field.Type.Kind() == reflect.Struct:
			copyExported(to.Field(i), from.Field(i))
		}
	}
}

// hasSameText compares the strings and bytes in two values, in which a type that masks its
// JSON keeps its secret.
func hasSameText(a, b reflect.Value) bool {
	switch t := a.Type(); {
	case t.Kind() == reflect.Struct:
		for i := range a.NumField() {
			if !hasSameText(a.Field(i), b.Field(i)) {
				return false
			}
		}
		return true
	case t.Kind() == reflect.String:
		return a.String() == b.String()
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return string(a.Bytes()) == string(b.Bytes())
	case t.Kind() == reflect.Pointer && t.Elem().Kind() == reflect.String:
		return a.IsNil() == b.IsNil() && (a.IsNil() || hasSameText(a.Elem(), b.Elem()))
	default:
		return true
	}
}
