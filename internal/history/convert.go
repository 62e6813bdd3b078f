package history

// Edits to values that go through the app's functions. The edit is written onto what the
// client would have been shown. If that changes nothing, no function sees it.

import (
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"

	"github.com/apiver/apiver/internal/jsonfields"
)

// An oldForm is how a value looks in an era, and the way there.
type oldForm struct {
	goType      reflect.Type
	plan        *Plan
	conversions []conversion
}

func (p *Plan) replacement() oldForm { return oldForm{p.Step.Old, p.Elem, p.conversions} }
func (m *Member) oldForm() oldForm   { return oldForm{m.Type, m.Plan, m.conversions} }

// A view is a value of the record, and its old form twice: to compare with, and to edit.
// The zero view is that of no record.
type view struct{ today, shown, edited reflect.Value }

// viewOf returns the zero view if the app's functions do not take the value.
func (a *applier) viewOf(read func() reflect.Value, old oldForm) (v view) {
	defer func() {
		if recover() != nil {
			v = view{}
		}
	}()
	v.today = read()
	if !v.today.IsValid() {
		return view{}
	}
	v.shown = convertDown(old.conversions, v.today)
	if jsonfields.IsScalar(old.goType) {
		v.edited = copyOf(v.shown)
	} else {
		// Made anew, as a type that decodes itself may write to private memory that a copy shares.
		v.edited, v.shown = a.clone(convertDown(old.conversions, read())), a.clone(v.shown)
	}
	return v
}

// viewOfRemoved is nil if there is no record, or only a new one that says nothing of the field.
func (a *applier) viewOfRemoved(m *Member, record reflect.Value, at standing) (_ *view, err error) {
	// Nothing can be looked up for an object that is not stored yet.
	if !record.IsValid() || !at.isFound && (record.IsZero() || m.Removal.HasContext) {
		return nil, nil
	}
	part := fieldAt(record, m.index, true, false)
	if !part.IsValid() {
		return nil, nil
	}
	of := func(part reflect.Value) view {
		return a.viewOf(func() (v reflect.Value) {
			whole, _ := readable(part) // the setter will fail on that
			v, err = m.Removal.Get(a.context(), whole)
			return v
		}, m.oldForm())
	}
	before := of(part)
	if !at.isFound && a.isSame(before.shown, of(reflect.Zero(part.Type())).shown) {
		return nil, err
	}
	return &before, err
}

// convertInto writes an edit onto a converted or replaced value. isOptional is set for one
// that is left out of a response if it is empty.
func (a *applier) convertInto(e *edit, old oldForm, target reflect.Value, isOptional bool) error {
	return update(target, func(target reflect.Value) error {
		var before view
		if e.isFound || !target.IsZero() {
			before = a.viewOf(func() reflect.Value { return target }, old)
		}
		if isOptional && before.shown.IsValid() && before.shown.IsZero() && target.IsZero() { // so nothing was shown
			before = view{}
		}
		_, err := a.convert(e, old, before, target)
		return err
	})
}

func (a *applier) setRemoved(m *memberEdit, part reflect.Value) error {
	var before view
	value := reflect.New(m.Removal.Old).Elem()
	if m.before != nil && m.before.today.IsValid() {
		before = *m.before
		value.Set(before.today)
	}
	isEdited, err := a.convert(&m.edit, m.oldForm(), before, value)
	if !isEdited || err != nil {
		return err
	}
	return update(part, func(part reflect.Value) error {
		return a.call(func() error { return m.Removal.Set(a.context(), part, value) })
	})
}

// convert writes an edit onto the old form of target, and brings target what that changes.
func (a *applier) convert(e *edit, old oldForm, before view, target reflect.Value) (isEdited bool, err error) {
	at := e.standing
	if at.isField && a.isAnother(e, old.plan, before.edited) {
		target.SetZero()
		at, before = standing{}, view{}
	}
	sent := before.edited
	if !before.shown.IsValid() {
		at.isFound, sent = at.isFound && !target.IsZero(), reflect.New(old.goType).Elem()
	}
	if err := a.apply(e, old.plan, sent, at); err != nil {
		return false, err
	}
	// A new struct is yet to get what up gives the fields that the client does not know.
	isComplete := at.isFound || !hasOwnFields(target.Type())
	if isComplete && a.isSame(before.shown, sent) {
		return false, nil
	}

	err = a.call(func() error {
		result, err := convertUp(old.conversions, sent)
		if err != nil {
			return err
		}
		back, m := returned(before, old), newMerger(a.context(), a.Era, !at.isFound)
		m.isComputed = true
		switch {
		case back.IsValid() && (hasParts(target.Type()) || isRecord(result)):
			m.isEdit = true
			m.mergeThrough(old, target, back, result, at.isField)
		case hasOwnFields(target.Type()) && !target.IsZero():
			m.mergeParts(target, reflect.Zero(target.Type()), result)
		default:
			target.Set(result)
		}
		isEdited = true
		return nil
	})
	return isEdited, err
}

// returned is the record's value as it comes back through the era. It is invalid if it does not.
func returned(before view, old oldForm) (back reflect.Value) {
	defer func() { _ = recover() }()
	if before.shown.IsValid() {
		if result, err := convertUp(old.conversions, before.shown); err == nil {
			return result
		}
	}
	return back
}

// call runs the app's functions on a client's value, which is to blame if they fail.
func (a *applier) call(functions func() error) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = &BodyError{Problem: "its value cannot be read", Cause: fmt.Errorf("a change's function panicked: %v\n%s", problem, debug.Stack())}
		}
		if _, isFailure := errors.AsType[*AppError](err); a.isTrial && (!isFailure || errors.Is(err, ErrOneWay)) {
			err = nil
		}
	}()
	switch err := functions(); err.(type) { //nolint:errorlint // only our own wrappers of the app's functions give these
	case nil, *AppError, *BodyError:
		return err
	default:
		return &BodyError{Problem: err.Error(), Cause: err}
	}
}

// ErrOneWay is in the [AppError] of a replacement that has no way back.
var ErrOneWay = errors.New("Replaced was given no up, so the type can only be sent; give it one")
