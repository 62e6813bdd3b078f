package history

// The merge of three values of today's type: the record, the record as it comes back through
// an era, and what was sent. Where the last two agree the client has changed nothing, and
// the record stands.

import (
	"encoding/json"
	"errors"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
)

// Preserve gives sent, which was read from the era's JSON into a new value, all of stored that
// its client did not change. Both are pointers of one type.
func (e *Era) Preserve(stored, sent reflect.Value) error {
	shown, err := e.Marshal(stored.Interface())
	if err != nil {
		return err
	}
	back := reflect.New(stored.Type().Elem())
	if err := e.Up(shown, back.Interface(), Write{Decode: decodeWhatFits, DecodePart: decodeWhatFits, isTrial: true}); err != nil {
		return err
	}
	result := e.clone(stored.Elem())
	merger{Era: e}.merge(result, back.Elem(), sent.Elem())
	sent.Elem().Set(result)
	return nil
}

// decodeWhatFits passes over a field that can only be written, such as an error.
func decodeWhatFits(data []byte, target any) error {
	err := json.Unmarshal(data, target)
	if _, isOneField := errors.AsType[*json.UnmarshalTypeError](err); isOneField {
		return nil
	}
	return err
}

type merger struct {
	*Era
	// isNew lets all that was sent fill what the record leaves empty.
	isNew bool
}

// merge changes record, but nothing that it points at.
func (m merger) merge(record, back, sent reflect.Value) {
	t := record.Type()
	hasAllThree := !isNilable(t) || !record.IsNil() && !back.IsNil() && !sent.IsNil()
	switch kind := t.Kind(); {
	case m.isNew && record.IsZero() && record.CanSet():
		record.Set(sent)
	case kind == reflect.Struct && m.layoutOf(t).shape != nil:
		m.mergeFields(record, back, sent)
	case !record.CanSet(): // a pointer to an embedded struct of an unexported type
	case hasAllThree && kind == reflect.Pointer && hasParts(t.Elem()):
		own := copyOf(record.Elem())
		m.merge(own, back.Elem(), sent.Elem())
		record.Set(own.Addr())
	case m.isSame(back, sent):
	case kind == reflect.Map && !jsonfields.EncodesItself(t) && !record.IsNil() && !sent.IsNil():
		record.Set(m.mergeEntries(record, back, sent))
	case hasAllThree && (kind == reflect.Slice || kind == reflect.Array) && !jsonfields.EncodesItself(t) && t.Elem().Kind() != reflect.Uint8:
		record.Set(m.mergeElements(record, back, sent))
	default:
		record.Set(sent)
	}
}

func (m merger) mergeFields(record, back, sent reflect.Value) {
	t, kept := record.Type(), record
	// Private fields can only be copied all together.
	if record.CanSet() && sent.CanInterface() && hasPrivateEdit(back, sent) {
		kept = copyOf(record)
		defer func() {
			record.Set(sent)
			copyExported(record, kept)
		}()
	}
	for i, isWritten := range m.layoutOf(t).isWritten {
		field := kept.Field(i)
		switch {
		case isWritten && !m.isUnsentDefault(t, i, sent):
			m.merge(field, back.Field(i), sent.Field(i))
		case isWritten || !field.CanSet():
		case m.isNew && field.IsZero() || !reflect.DeepEqual(back.Field(i).Interface(), sent.Field(i).Interface()):
			field.Set(sent.Field(i))
		}
	}
}

func hasPrivateEdit(back, sent reflect.Value) bool {
	for i := range back.NumField() {
		field := back.Type().Field(i)
		if !field.IsExported() && !field.Anonymous && !isShallowCopy(back.Field(i), sent.Field(i)) {
			return true
		}
	}
	return false
}

func copyExported(to, from reflect.Value) {
	for i := range to.NumField() {
		if to.Field(i).CanSet() {
			to.Field(i).Set(from.Field(i))
		} else if to.Type().Field(i).Anonymous && to.Field(i).Kind() == reflect.Struct {
			copyExported(to.Field(i), from.Field(i))
		}
	}
}

// isUnsentDefault reports a field that would have got its default, had its object been sent.
func (m merger) isUnsentDefault(t reflect.Type, field int, sent reflect.Value) bool {
	if m.steps[t] == nil || !sent.Field(field).IsZero() {
		return false
	}
	plan, _ := m.Plan(t)
	return plan != nil && slices.ContainsFunc(plan.defaulted, func(d *Member) bool { return slices.Equal(d.index, []int{field}) })
}

func (m merger) mergeEntries(record, back, sent reflect.Value) reflect.Value {
	result := reflect.MakeMapWithSize(record.Type(), sent.Len())
	for key, value := range record.Seq2() {
		if !back.MapIndex(key).IsValid() { // the client cannot see it
			result.SetMapIndex(key, value)
		}
	}
	for key, value := range sent.Seq2() {
		held, shown := record.MapIndex(key), back.MapIndex(key)
		if held.IsValid() && shown.IsValid() {
			held = copyOf(held)
			m.merge(held, shown, value)
			value = held
		}
		result.SetMapIndex(key, value)
	}
	return result
}

func (m merger) mergeElements(record, back, sent reflect.Value) reflect.Value {
	inRecord, unseen := m.align(record, back)
	result := newList(record.Type(), sent.Len())
	for i, shown := range m.identify(back, sent) {
		if shown < 0 || inRecord[shown] < 0 {
			result.Index(i).Set(sent.Index(i))
			continue
		}
		result.Index(i).Set(record.Index(inRecord[shown]))
		merger{Era: m.Era}.merge(result.Index(i), back.Index(shown), sent.Index(i))
	}
	for _, index := range unseen {
		result = reflect.Append(result, record.Index(index))
	}
	return result
}
