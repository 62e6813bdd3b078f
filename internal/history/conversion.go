package history

// Fitting a step's functions and values to the type of a field.

import (
	"fmt"
	"reflect"
	"slices"
)

// A conversion is a step's functions, fitted to the type of the field.
type conversion struct {
	down func(reflect.Value) reflect.Value
	up   func(reflect.Value) (reflect.Value, error)
	// newNames gives, in JSON, the values that it renames.
	newNames map[string]string
}

// convert fits a step's functions to the field. They may be for a type of the same
// kind, such as the string under an enum, and for what the field points at.
func (m *Member) convert(step *Step) error {
	field := m.Type
	isBehindPointer := field != step.New && field.Kind() == reflect.Pointer && step.New.Kind() != reflect.Pointer
	if isBehindPointer {
		field = field.Elem()
	}
	if field.Kind() != step.New.Kind() || !field.ConvertibleTo(step.New) || !step.New.ConvertibleTo(field) {
		return fmt.Errorf("its functions are for a %s, and in that version the field is a %s; make them agree", step.New, m.Type)
	}
	c := conversion{down: step.Down, up: step.Up}
	if field != step.New {
		c.down = func(v reflect.Value) reflect.Value { return step.Down(v.Convert(step.New)) }
		c.up = func(v reflect.Value) (reflect.Value, error) {
			v, err := step.Up(v)
			return v.Convert(field), err
		}
	}
	m.Type = step.Old
	if isBehindPointer {
		c, m.Type = c.behindPointer(step.Old, field), reflect.PointerTo(step.Old)
	}
	m.conversions, m.hasOtherValues = append(slices.Clip(m.conversions), c), true
	return nil
}

func (c conversion) behindPointer(older, newer reflect.Type) conversion {
	pointerTo := func(v reflect.Value) reflect.Value { return copyOf(v).Addr() }
	return conversion{
		down: func(v reflect.Value) reflect.Value {
			if v.IsNil() {
				return reflect.Zero(reflect.PointerTo(older))
			}
			return pointerTo(c.down(v.Elem()))
		},
		up: func(v reflect.Value) (reflect.Value, error) {
			if v.IsNil() {
				return reflect.Zero(reflect.PointerTo(newer)), nil
			}
			v, err := c.up(v.Elem())
			return pointerTo(v), err
		},
		newNames: c.newNames,
	}
}

func (c conversion) inList(older, newer reflect.Type) conversion {
	mapped := func(v reflect.Value, t reflect.Type, convert func(reflect.Value) (reflect.Value, error)) (reflect.Value, error) {
		if v.IsNil() {
			return reflect.Zero(t), nil
		}
		list := reflect.MakeSlice(t, v.Len(), v.Len())
		for i := range v.Len() {
			element, err := convert(v.Index(i))
			if err != nil {
				return list, err
			}
			list.Index(i).Set(element)
		}
		return list, nil
	}
	return conversion{
		down: func(v reflect.Value) reflect.Value {
			list, _ := mapped(v, older, func(v reflect.Value) (reflect.Value, error) { return c.down(v), nil })
			return list
		},
		up:       func(v reflect.Value) (reflect.Value, error) { return mapped(v, newer, c.up) },
		newNames: c.newNames,
	}
}

func convertDown(conversions []conversion, v reflect.Value) reflect.Value {
	for _, c := range conversions {
		v = c.down(v)
	}
	return v
}

func convertUp(conversions []conversion, v reflect.Value) (_ reflect.Value, err error) {
	for i := len(conversions) - 1; i >= 0 && err == nil; i-- {
		v, err = conversions[i].up(v)
	}
	return v, err
}

// oldJSON returns nil for a value that the app's functions do not take.
func oldJSON(conversions []conversion, today reflect.Value) (text []byte) {
	defer func() { _ = recover() }()
	return jsonOf(convertDown(conversions, today))
}
