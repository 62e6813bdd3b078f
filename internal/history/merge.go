package history

// The merge of three values of today's type: the record, the record as it comes back through
// an era, and what was sent. Where the last two agree the client has changed nothing, and
// the record stands.

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonfields"
)

// Preserve gives sent, which was read from the era's JSON into a new value, all of stored that
// its client did not change. Both are pointers of one type.
func (e *Era) Preserve(ctx context.Context, stored, sent reflect.Value) error {
	back, err := e.returned(ctx, stored)
	if err != nil {
		return err
	}
	result, m := e.clone(stored.Elem()), newMerger(ctx, e, false)
	m.merge(result, back.Elem(), sent.Elem())
	if m.loss != nil {
		return m.loss
	}
	sent.Elem().Set(result)
	return nil
}

// returned points at the value behind a pointer as it comes back through the era.
func (e *Era) returned(ctx context.Context, pointer reflect.Value) (reflect.Value, error) {
	back := reflect.New(pointer.Type().Elem())
	shown, err := e.Marshal(ctx, pointer.Interface())
	if err != nil {
		return back, err
	}
	return back, e.Up(shown, back.Interface(), Write{Context: ctx, Decode: decodeWhatFits, DecodePart: decodeWhatFits, isTrial: true})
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
	*comparer
	// isNew lets all that was sent fill what the record leaves empty.
	isNew bool
	*errand
}

type errand struct {
	ctx context.Context
	// loss is set if something of the record could not be kept.
	loss error
}

func newMerger(ctx context.Context, e *Era, isNew bool) merger {
	return merger{&comparer{Era: e}, isNew, &errand{ctx: ctx}}
}

// merge changes record, but nothing that it points at.
func (m merger) merge(record, back, sent reflect.Value) {
	if plan := m.ownPlan(record.Type()); plan != nil && plan.Step != nil {
		m.mergeThrough(plan.replacement(), record, back, sent)
	} else {
		m.mergeParts(record, back, sent)
	}
}

// ownPlan is nil for a type with no steps.
func (m merger) ownPlan(t reflect.Type) (plan *Plan) {
	if m.steps[t] != nil {
		plan, _ = m.Plan(t)
	}
	return plan
}

func (m merger) mergeParts(record, back, sent reflect.Value) {
	t := record.Type()
	hasAllThree := !isNilable(t) || !record.IsNil() && !back.IsNil() && !sent.IsNil()
	switch kind := t.Kind(); {
	case m.isNew && record.IsZero() && record.CanSet():
		record.Set(sent)
	case kind == reflect.Struct && m.layoutOf(t).shape != nil:
		m.mergeFields(record, back, sent)
	case !record.CanSet(): // a pointer to an embedded struct of an unexported type
	case hasAllThree && kind == reflect.Pointer && (hasParts(t.Elem()) || isRecord(sent.Elem())):
		own := copyOf(record.Elem())
		m.merge(own, back.Elem(), sent.Elem())
		record.Set(own.Addr())
	case m.isSame(back, sent):
	case isRecord(sent):
		m.mergeFields(record, back, sent)
	case m.holdsChangedStruct(record) && sent.Elem().Kind() == reflect.Map:
		m.mergeHeld(record, sent)
	case kind != reflect.Interface && jsonfields.EncodesItself(t) || isNilable(t) && record.IsNil():
		record.Set(sent)
	case kind == reflect.Map && !sent.IsNil():
		record.Set(m.mergeEntries(record, back, sent))
	case (kind == reflect.Slice || kind == reflect.Array) && t.Elem().Kind() != reflect.Uint8:
		record.Set(m.mergeElements(record, back, sent))
	default:
		record.Set(sent)
	}
}

// isRecord reports a struct that writes itself as an object, as one does to add a member.
// Those that write a single value, such as a decimal, have no parts to keep.
func isRecord(v reflect.Value) bool {
	t := v.Type()
	if t.Kind() != reflect.Struct || !slices.ContainsFunc(reflect.VisibleFields(t), reflect.StructField.IsExported) {
		return false
	}
	return !holdsLock(t) && bytes.HasPrefix(jsonOf(v), []byte("{"))
}

func (m merger) mergeFields(record, back, sent reflect.Value) {
	t, kept := record.Type(), record
	layout := m.layoutOf(t)
	plan, _ := m.Plan(t) // a mistake has shown on the way back
	var before reflect.Value
	if plan != nil && record.CanSet() && slices.ContainsFunc(plan.Members, (*Member).hasSetter) {
		before = copyOf(record)
	}
	takesPrivate := record.CanSet() && sent.CanInterface() && (hasPrivateEdit(back, sent) || layout.holdsLock && isLocked(record))
	if takesPrivate {
		kept = copyOf(record)
	}
	for i, isWritten := range layout.isWritten {
		m.mergeField(plan, i, isWritten, kept, back, sent)
	}
	if takesPrivate {
		if layout.shape != nil {
			m.loss = cmp.Or(m.loss, checkPrivate(record, back, sent))
		}
		record.Set(sent)
		copyExported(record, kept)
	}
	for i := 0; before.IsValid() && i < len(plan.Members); i++ {
		if member := plan.Members[i]; member.hasSetter() {
			down := func(v reflect.Value) (reflect.Value, error) { return member.valueIn(m.ctx, v) }
			m.agree(m.lensOf(member.Plan, down), before, record, back, sent)
		}
	}
}

func (m merger) mergeField(plan *Plan, i int, isWritten bool, record, back, sent reflect.Value) {
	field, member := record.Field(i), plan.memberAt(i)
	back, sent = back.Field(i), sent.Field(i)
	switch {
	case !isWritten && !field.CanSet():
	case !isWritten:
		if m.isNew && field.IsZero() || !reflect.DeepEqual(back.Interface(), sent.Interface()) {
			field.Set(sent)
		}
	case member != nil && member.IsLacking && member.Default != nil && sent.IsZero(): // it would have got that, had its object been sent
	case member != nil && member.IsConverted() && !member.IsLacking:
		m.mergeThrough(member.oldForm(), field, back, sent)
	case field.CanSet() && !record.Type().Field(i).Anonymous && m.isAnother(back, sent):
		field.Set(sent)
	default:
		m.merge(field, back, sent)
	}
}

// isAnother reports that a field was given an object with another key, which inherits nothing.
func (m merger) isAnother(back, sent reflect.Value) bool {
	if jsonfields.Deref(back.Type()).Kind() != reflect.Struct {
		return false
	}
	shown, given := m.keyText(back), m.keyText(sent)
	return shown != "" && given != "" && shown != given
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
		merger{m.comparer, false, m.errand}.merge(result.Index(i), back.Index(shown), sent.Index(i))
	}
	for _, index := range unseen {
		result = reflect.Append(result, record.Index(index))
	}
	if result.Len() == 0 {
		return sent // which may be nil
	}
	return result
}
