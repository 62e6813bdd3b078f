package history

// Fitting a step's functions and values to the type of a field.

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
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
	if m.Type = step.Old; isBehindPointer {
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

// A valueTable is what one release has done to the values of a field, in JSON.
type valueTable struct {
	// shown gives the older value for a newer one, and meant the newer for one that is renamed.
	shown, meant map[string]string
	// refused are the values that were added, under each name that they have had.
	refused map[string]bool
}

var errUnknownValue = errors.New("this version has no such value")

// convertValues fits a release's steps on values to the field, its pointer's target or its elements.
func (m *Member) convertValues(steps []*Step) error {
	if m.Today != nil && m.Today.IsQuoted {
		return errors.New(`the field is tagged ",string"; use Converted`)
	}
	table, err := newValueTable(steps, m.conversions)
	if err != nil {
		return err
	}
	c, older, err := table.fit(m.Type, steps[0].Old)
	if err != nil {
		return err
	}
	m.Type, m.conversions = older, append(slices.Clip(m.conversions), c)
	return nil
}

func newValueTable(steps []*Step, later []conversion) (valueTable, error) {
	t := valueTable{map[string]string{}, map[string]string{}, map[string]bool{}}
	for _, step := range steps {
		if t.shown[step.Value] != "" || step.Kind == ValueRenamed && t.meant[step.OldValue] != "" {
			return t, fmt.Errorf("the release has two changes to the value %s, or renames one value twice; keep one", step.Value)
		}
		if t.shown[step.Value] = step.OldValue; step.Kind == ValueRenamed {
			t.meant[step.OldValue] = step.Value
		}
	}
	for _, step := range steps {
		if step.Kind != ValueAdded {
			continue
		}
		// What it is shown as may go by its new name, or be new itself.
		for range steps {
			if next := t.shown[t.shown[step.Value]]; next != "" && t.meant[t.shown[step.Value]] == "" {
				t.shown[step.Value] = next
			}
		}
		name := step.Value
		t.refused[name] = true
		for _, c := range slices.Backward(later) {
			if c.newNames[name] != "" {
				name = c.newNames[name]
				t.refused[name] = c.newNames[name] == "" // or else that name was another value's then
			}
		}
	}
	for value := range t.refused {
		if t.refused[t.shown[value]] && t.meant[t.shown[value]] == "" {
			return t, fmt.Errorf("%s is shown as a value that older clients lack too; give one that they know", value)
		}
	}
	return t, nil
}

// fit returns the conversion for a type, and the older type. That is the same, unless it cannot
// hold the old values, as an enum with its own MarshalText cannot. It is then the type of those.
func (t valueTable) fit(field, values reflect.Type) (c conversion, older reflect.Type, err error) {
	isList := field.Kind() == reflect.Slice && !jsonfields.EncodesItself(field)
	if field.Kind() == reflect.Pointer || isList {
		if c, older, err = t.fit(field.Elem(), values); err != nil {
			return c, nil, err
		}
		if !isList {
			return c.behindPointer(older, field.Elem()), reflect.PointerTo(older), nil
		}
		list := field
		if older != field.Elem() {
			list = reflect.SliceOf(older)
		}
		return c.inList(list, field), list, nil
	}
	older = field
	for newer, old := range t.shown {
		if !holdsValue(field, newer) || !jsonfields.IsScalar(field) && !jsonfields.EncodesItself(field) {
			return c, nil, fmt.Errorf("in that version the field is a %s, which has no value %s; give one that it has", field, newer)
		}
		if !holdsValue(field, old) {
			older = values
		}
	}
	return t.between(older, field), older, nil
}

func holdsValue(t reflect.Type, text string) bool {
	v, err := fromJSON(t, text)
	return err == nil && string(jsonOf(v)) == text
}

func fromJSON(t reflect.Type, text string) (reflect.Value, error) {
	v := reflect.New(t)
	return v.Elem(), json.Unmarshal([]byte(text), v.Interface())
}

func (t valueTable) between(older, newer reflect.Type) conversion {
	return conversion{
		down: func(v reflect.Value) reflect.Value {
			text := string(jsonOf(v))
			if t.shown[text] == "" && older == newer {
				return v
			}
			old, _ := fromJSON(older, cmp.Or(t.shown[text], text)) // the old type is that of the values
			return old
		},
		up: func(v reflect.Value) (reflect.Value, error) {
			text := string(jsonOf(v))
			if t.meant[text] == "" && t.refused[text] {
				return reflect.Zero(newer), errUnknownValue
			}
			if t.meant[text] == "" && older == newer {
				return v, nil
			}
			result, err := fromJSON(newer, cmp.Or(t.meant[text], text))
			if err != nil || t.refused[string(jsonOf(result))] && t.meant[text] == "" { // in another spelling
				return result, errUnknownValue
			}
			return result, nil
		},
		newNames: t.meant,
	}
}
