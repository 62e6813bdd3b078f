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
	m.isPreserving = true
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
	// isComputed is set in a value that the app's functions may have written to.
	isComputed bool
	// isEdit is set for a value that the client is known to have changed, and not for its parts.
	isEdit bool
	*errand
}

type errand struct {
	ctx context.Context
	// isPreserving is set if sent is a whole new value, and not the result of an edit that is known.
	isPreserving bool
	// loss is set if something of the record could not be kept.
	loss error
}

func newMerger(ctx context.Context, e *Era, isNew bool) merger {
	return merger{comparer: &comparer{Era: e}, isNew: isNew, errand: &errand{ctx: ctx}}
}

// merge changes record, but nothing that it points at.
func (m merger) merge(record, back, sent reflect.Value) { m.mergeValue(record, back, sent, false) }

// mergeValue is merge that is told of a struct's field, which can be given another object.
func (m merger) mergeValue(record, back, sent reflect.Value, isField bool) {
	plan := m.ownPlan(jsonfields.Deref(record.Type()))
	isReplaced := plan != nil && plan.Step != nil
	switch {
	case isReplaced && record.Kind() != reflect.Pointer:
		m.mergeThrough(plan.replacement(), record, back, sent, isField)
	case isReplaced && !record.IsNil() && !back.IsNil() && !sent.IsNil() && record.CanSet():
		own := copyOf(record.Elem())
		m.mergeValue(own, back.Elem(), sent.Elem(), isField)
		record.Set(own.Addr())
	case isField && record.CanSet() && m.isAnother(back, sent):
		record.Set(sent)
	default:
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
	switch kind := t.Kind(); {
	case m.isNew && record.IsZero() && record.CanSet():
		record.Set(sent)
	case kind == reflect.Struct && m.layoutOf(t).shape != nil:
		m.mergeFields(record, back, sent)
	case !record.CanSet(): // a pointer to an embedded struct of an unexported type
	case kind == reflect.Pointer && !record.IsNil() && !sent.IsNil() && (hasParts(t.Elem()) || isRecord(sent.Elem())):
		own := copyOf(record.Elem())
		m.merge(own, pointeeOrZero(back), sent.Elem())
		record.Set(own.Addr())
	case m.isSame(back, sent):
	case isRecord(sent):
		m.mergeFields(record, back, sent)
	case m.holdsChangedStruct(record) && sent.Elem().Kind() == reflect.Map:
		m.mergeHeld(record, sent)
	case kind != reflect.Interface && jsonfields.EncodesItself(t) || isNilable(t) && record.IsNil():
		record.Set(sent)
	case kind == reflect.Map:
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
	plan, _ := m.Plan(record.Type()) // a mistake has shown on the way back
	shape := m.shapeOf(record.Type(), plan)
	hasSetters := plan != nil && slices.ContainsFunc(plan.Members, (*Member).hasSetter)
	if !record.CanSet() || !hasSetters && (shape == nil || shape.unnamed == nil) {
		m.mergeEachField(plan, record, back, sent)
		return
	}
	before := copyOf(record)
	m.isComputed = m.isComputed || hasSetters
	m.mergeEachField(plan, record, m.withoutIdleSetters(shape, before, back, sent), sent)
	m.keepUnnamed(shape, before, record, back, sent)
	for _, member := range shape.Members {
		if member.hasSetter() {
			m.agree(m.lensOfRemoved(member), before, record, back, sent)
		}
	}
}

func (m merger) mergeEachField(plan *Plan, record, back, sent reflect.Value) {
	layout, kept := m.layoutOf(record.Type()), record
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
	case member.isUnseen() && !m.isComputed: // so only the handler or a default has put something there
	case member != nil && member.IsLacking && member.Default != nil && sent.IsZero(): // it would have got that, had its object been sent
	case member != nil && member.IsConverted() && !member.IsLacking:
		m.mergeThrough(member.oldForm(), field, back, sent, true)
	case member != nil && member.isMovedAndConverted():
		m.mergeThrough(member.standIn.oldForm(), field, back, sent, true)
	default:
		m.mergeValue(field, back, sent, !record.Type().Field(i).Anonymous)
	}
}

// isAnother reports that a field was given an object with another key, which inherits nothing.
func (m merger) isAnother(back, sent reflect.Value) bool {
	if jsonfields.Deref(back.Type()).Kind() != reflect.Struct {
		return false
	}
	return areTwoKeys(m.keyText(back), m.keyText(sent))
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
	if result.Len() == 0 {
		return sent // which may be nil
	}
	return result
}

func (m merger) mergeElements(record, back, sent reflect.Value) reflect.Value {
	m.isNew = false // of an element that is found
	inRecord, unseen := m.align(record, back)
	result := newList(record.Type(), sent.Len())
	for i, shown := range m.identify(back, sent) {
		if shown < 0 || inRecord[shown] < 0 {
			result.Index(i).Set(sent.Index(i))
			continue
		}
		result.Index(i).Set(record.Index(inRecord[shown]))
		m.merge(result.Index(i), back.Index(shown), sent.Index(i))
	}
	for _, index := range unseen {
		result = reflect.Append(result, record.Index(index))
	}
	if result.Len() == 0 {
		return sent // which may be nil
	}
	return result
}
