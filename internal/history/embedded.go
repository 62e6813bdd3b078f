package history

// Reflection hands out the exported fields of an embedded struct of an unexported
// type, and not the struct itself. The app's functions get a copy made of those fields.

import (
	"fmt"
	"reflect"
)

// readable returns v, or a copy that can be passed to a function.
func readable(v reflect.Value) (reflect.Value, error) {
	if v.CanInterface() {
		return v, nil
	}
	if v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return reflect.Zero(v.Type()), nil
		}
		inner, err := readable(v.Elem())
		return inner.Addr(), err
	}
	whole := reflect.New(v.Type()).Elem()
	return whole, copyFields(whole, v)
}

// update has change work on v, or on a copy that is then written back.
func update(v reflect.Value, change func(reflect.Value) error) error {
	if v.CanSet() {
		return change(v)
	}
	whole, err := readable(v)
	if err == nil {
		err = change(whole)
	}
	if err != nil {
		return err
	}
	return copyFields(v, whole)
}

func copyFields(to, from reflect.Value) error {
	refusal := func() error {
		return fmt.Errorf("%s is embedded, and neither it nor all its fields are exported, so they cannot be reached; export the type", from.Type())
	}
	if from.Kind() != reflect.Struct {
		return refusal()
	}
	for i := range from.NumField() {
		switch field, into := from.Field(i), to.Field(i); {
		case into.CanSet() && field.CanInterface():
			into.Set(field)
		case field.Kind() == reflect.Struct && from.Type().Field(i).Anonymous:
			if err := copyFields(into, field); err != nil {
				return err
			}
		case !field.IsZero():
			return refusal()
		}
	}
	return nil
}

// fieldAt follows an index, and the pointer at its end if a part is wanted. The result
// is invalid if an embedded pointer on the way is nil, unless fills lets it be made.
func fieldAt(v reflect.Value, index []int, isPart, fills bool) reflect.Value {
	for i, at := range index {
		v = v.Field(at)
		if v.Kind() != reflect.Pointer || i == len(index)-1 && !isPart {
			continue
		}
		if v.IsNil() && fills && v.CanSet() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		v = v.Elem()
		if !v.IsValid() {
			break
		}
	}
	return v
}
