package history

// Values that were renamed or added.

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
)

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
		t.shown[step.Value] = step.OldValue
		if step.Kind == ValueRenamed {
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
