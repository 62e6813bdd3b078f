package history

// Writing an edit onto the record, which is what the target holds.
//
// The app's decoder reads all that it can in place, under today's names, as it would in the
// newest version. Held back from it are the values that go through the app's functions
// (convert.go), and lists and maps whose elements must first be found in the record
// (elements.go). Each of those is then written in the same way, onto its own part of the record.

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strconv"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// A Decoder is the app's way to read JSON. Its errors are returned as they are, unless
// a field can be blamed.
type Decoder func(data []byte, target any) error

// An Intent is what a write means to do with the object that its target holds.
type Intent uint8

// The intents. With each, an object whose key is set is not new.
const (
	Create  Intent = iota
	Replace        // nor is any other that is there
	Patch          // as Replace, and nothing gets a default
)

// A Write is an older client's body on its way into a target.
type Write struct {
	// Context is for the app's functions. It may be nil.
	Context context.Context
	Intent  Intent
	// Decode reads the body, and DecodePart what was held back from it.
	Decode, DecodePart Decoder
	// Record, if valid, is what the target pointed at before a binder put the path in it.
	Record reflect.Value
	// IsInForm, if set, reports that a name was sent in a form.
	IsInForm func(name string) bool

	// isTrial passes over the errors of the app's functions.
	isTrial bool
}

// A standing is how an object stands to the record.
type standing struct {
	// isFound is set for one that is not new.
	isFound bool
	// isWhole is set in a map's entry, where a field that is not named is emptied, as
	// encoding/json does.
	isWhole bool
	// looksUnchanged is set in an element that was found so. Its lists are in the record's order.
	looksUnchanged bool
	// isField is set for a struct's field, which can be given another object than it has.
	isField bool
}

type applier struct {
	*Era
	Write
	out []byte
}

func (w *Write) context() context.Context {
	if w.Context == nil {
		return context.Background()
	}
	return w.Context
}

// Up decodes the era's JSON into target. The client's mistakes are a [*BodyError]. e may be nil.
func (e *Era) Up(data []byte, target any, write Write) error {
	plan, err := e.Plan(reflect.TypeOf(target))
	if err != nil {
		return err
	}
	pointer := reflect.ValueOf(target)
	r := reader{Scanner: jsonbytes.Scanner{In: data}, plain: make([]plainMember, 0, 12)}
	r.Take("\ufeff") // for the decoder to judge, as is what follows the value
	isEmpty := r.Peek() == 0 && r.Pos == len(data)
	if plan == nil || pointer.Kind() != reflect.Pointer || pointer.IsNil() || isEmpty {
		return write.Decode(data, target)
	}
	before := data[:r.Pos]
	var body edit
	if err := r.read(plan.Elem, true, &body); err != nil {
		return asBodyError(err)
	}

	buffer := e.buffers.Get()
	defer e.buffers.Put(buffer)
	buffer.Grow(len(data) + len(data)/4)
	a := applier{Era: e, Write: write, out: append(buffer.AvailableBuffer(), before...)}
	record := cmp.Or(write.Record, pointer.Elem())
	at := standing{isFound: write.Intent != Create && !record.IsZero()}
	if err := a.emit(&body, plan.Elem, record, at); err != nil {
		return err
	}
	if body.isHeldBack {
		a.out, target = append(a.out, "null"...), new(struct{})
	}
	if err := write.Decode(append(a.out, data[r.Pos:]...), target); err != nil {
		return cmp.Or(body.blame(plan.Elem, plan.Type.Elem()), err)
	}
	return asBodyError(a.finish(&body, plan.Elem, pointer.Elem()))
}

// apply writes an edit onto v with a call of the decoder of its own.
func (a *applier) apply(e *edit, p *Plan, v reflect.Value, at standing) error {
	if p == nil {
		return a.applyLiteral(e, v, at)
	}
	a.out = a.out[:0]
	if err := a.emit(e, p, v, at); err != nil {
		return err
	}
	if !e.isHeldBack {
		if err := a.DecodePart(a.out, v.Addr().Interface()); err != nil {
			return cmp.Or(e.blame(p, v.Type()), err)
		}
	}
	return a.finish(e, p, v)
}

func (a *applier) applyLiteral(e *edit, v reflect.Value, at standing) error {
	if at.isWhole {
		a.empty(nil, v, nil)
	}
	texts := [][]byte{e.text}
	if e.parts != nil {
		texts = append(slices.Clip(e.earlier), e.text)
	}
	for _, text := range texts {
		if decodeScalar(text, v) {
			continue
		}
		if err := a.DecodePart(text, v.Addr().Interface()); err != nil {
			return cmp.Or(blameText(text, v.Type()), err)
		}
	}
	return nil
}

// emit adds to out what the decoder can read in place, or else marks the edit as held back.
// record is invalid where there is none.
func (a *applier) emit(e *edit, p *Plan, record reflect.Value, at standing) error {
	at.isFound = record.IsValid() && (at.isFound || a.hasKey(record))
	e.standing, e.isHeldBack = at, false
	switch {
	case p == nil || e.isNull() && (p.Step == nil || !p.takesNull):
	case p.Step != nil:
		e.isHeldBack = true
		return nil
	case p.isOpaqueToRequests && p.holdsChanged():
		return opaqueError(p.Type, p.reach.changed)
	case p.isTransparent():
		return a.emit(e, p.Elem, pointee(record, at), at)
	case e.is(object):
		return a.emitObject(e, p, record)
	case e.is(list) || e.is(entries):
		return a.emitElements(e, p, record)
	case a.isForHeld(e, record):
		e.isHeldBack = true
		return nil
	}
	if at.isWhole && record.CanSet() {
		record.SetZero()
	}
	a.out = append(a.out, e.text...)
	return nil
}

// pointee follows a pointer of the record. A map's entry gets an object of its own, as from encoding/json.
func pointee(pointer reflect.Value, at standing) reflect.Value {
	if !pointer.IsValid() || pointer.IsNil() {
		return reflect.Value{}
	}
	if at.isWhole && pointer.CanSet() {
		pointer.Set(copyOf(pointer.Elem()).Addr())
	}
	return pointer.Elem()
}

func (a *applier) emitObject(e *edit, p *Plan, record reflect.Value) error {
	if err := a.viewRemoved(e, record); err != nil {
		return err
	}
	if e.isWhole && record.IsValid() {
		a.empty(p, record, e.parts)
	}

	start := len(a.out)
	a.out = append(a.out, '{')
	for _, m := range e.plain {
		if m.Member == nil {
			a.out = writeKey(a.out, start, m.text)
		} else {
			a.out = append(writeKey(a.out, start, m.todaysKey), m.text...)
		}
	}
	for i := range e.members {
		if err := a.emitMember(&e.members[i], record, e.standing, start); err != nil {
			return err
		}
	}
	a.out = append(a.out, '}')
	return nil
}

// viewRemoved notes how the record has the members that no field holds, ahead of all edits.
func (a *applier) viewRemoved(e *edit, record reflect.Value) (err error) {
	slices.SortFunc(e.members, func(a, b memberEdit) int { return cmp.Compare(a.turn(), b.turn()) })
	for i := 0; i < len(e.members) && err == nil; i++ {
		m := &e.members[i]
		m.standing, m.isHeldBack = e.standing, m.isComputed() && (!m.isNull() || m.takesNull)
		m.isField = true
		switch {
		case m.Removal != nil:
			m.before, err = a.viewOfRemoved(m.Member, record, e.standing)
		case m.IsGroup() && m.is(object):
			err = a.viewRemoved(&m.edit, record)
		}
	}
	return err
}

// turn puts today's fields first, so that the setters of removed ones can read them,
// and of those the oldest release's.
func (m memberEdit) turn() int {
	if m.isRemoved() {
		return math.MaxInt - m.position
	}
	return m.position
}

func (a *applier) emitMember(m *memberEdit, parent reflect.Value, at standing, start int) error {
	if m.isComputed() || m.IsGroup() {
		if !m.isHeldBack && m.Today != nil { // a null, which the old type has no value for
			a.out = append(writeKey(a.out, start, m.todaysKey), m.text...)
		}
		return nil
	}
	before := len(a.out)
	a.out = writeKey(a.out, start, m.todaysKey)
	var record reflect.Value
	if parent.IsValid() {
		record = fieldAt(parent, m.index, false, false)
	}
	var err error
	at.isField = true
	m.isAnother = a.isAnother(&m.edit, m.Plan, record)
	if m.isAnother {
		m.isHeldBack = true
	} else {
		err = a.emit(&m.edit, m.Plan, record, at)
	}
	if m.isHeldBack {
		a.out = a.out[:before]
	}
	return err
}

// empty zeroes what the era sees of a value, but for the members that are edited in turn.
// named may be nil.
func (a *applier) empty(p *Plan, v reflect.Value, named *parts) {
	if !hasOwnFields(v.Type()) || p != nil && p.Step != nil {
		if v.CanSet() {
			v.SetZero()
		}
		return
	}
	for _, m := range a.shapeOf(v.Type(), p).Members {
		isEdited := named != nil && slices.ContainsFunc(named.members, func(other memberEdit) bool { return other.Member == m })
		if m.Today == nil || m.IsLacking || isEdited {
			continue
		}
		field := fieldAt(v, m.index, false, false)
		if m.IsConverted() && field.CanSet() {
			field.SetZero()
		} else if field.IsValid() && !m.IsConverted() {
			a.empty(m.Plan, field, nil)
		}
	}
}

// finish does what is left of an edit when the decoder has read its part of it into v.
func (a *applier) finish(e *edit, p *Plan, v reflect.Value) error {
	switch {
	case p == nil || e.is(literal) && !e.isHeldBack:
		return nil
	case p.Step != nil:
		return a.convertInto(e, p.replacement(), v, false)
	case p.isTransparent():
		if v.IsNil() && e.isHeldBack && v.CanSet() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		if v.IsNil() {
			return nil
		}
		return a.finish(e, p.Elem, v.Elem())
	case e.is(object):
		return a.finishObject(e, p, v)
	case e.is(list):
		return a.finishList(e, p, v)
	case e.is(entries):
		return a.finishEntries(e, p, v)
	default:
		return a.finishHeld(e, p, v)
	}
}

func (a *applier) finishObject(e *edit, p *Plan, v reflect.Value) error {
	groups := a.heldGroups(p, v)
	getsDefaults := p.hasDefaults && !e.isFound && a.Intent != Patch
	if getsDefaults {
		if err := a.fillUnsent(e, p, v); err != nil {
			return err
		}
	}
	for i := range e.inlines {
		inline := &e.inlines[i]
		if inline.text == nil {
			continue
		}
		inline.standing = e.standing
		inline.isField = false
		if part := fieldAt(v, p.Inlines[i].index, true, true); part.IsValid() {
			if err := a.convertInto(inline, p.Inlines[i].Plan.replacement(), part, false); err != nil {
				return err
			}
		}
	}
	// Setters come last, and may write to an object that has been renewed.
	placed := len(e.members)
	for placed > 0 && e.members[placed-1].isRemoved() {
		placed--
	}
	if err := a.finishMembers(e.members[:placed], v); err != nil {
		return err
	}
	if err := a.renewGroups(e, p, v, groups); err != nil {
		return err
	}
	if err := a.finishMembers(e.members[placed:], v); err != nil {
		return err
	}
	if !getsDefaults || p.isGroup {
		return nil
	}
	return a.fillLacking(p.Members, false, v)
}

func (a *applier) finishMembers(members []memberEdit, parent reflect.Value) error {
	for i := range members {
		if err := a.finishMember(&members[i], parent); err != nil {
			return in(members[i].Name, err)
		}
	}
	return nil
}

func (a *applier) finishMember(m *memberEdit, parent reflect.Value) error {
	if m.IsGroup() {
		return a.finishGroup(m, parent)
	}
	if m.isComputed() && !m.isHeldBack {
		return nil
	}
	v := fieldAt(parent, m.index, m.Removal != nil, true)
	switch {
	case !v.IsValid():
		return nil
	case m.isAnother:
		v.SetZero()
		return a.apply(&m.edit, m.Plan, v, standing{})
	case m.Removal != nil:
		return a.setRemoved(m, v)
	case m.IsConverted():
		return a.convertInto(&m.edit, m.oldForm(), v, m.Today.IsOptional)
	default:
		return a.finish(&m.edit, m.Plan, v)
	}
}

// decodeScalar spares the app's decoder, which costs more than a sound scalar needs.
func decodeScalar(text []byte, target reflect.Value) bool {
	switch t := target.Type(); {
	case t == reflect.TypeFor[string]() && text[0] == '"':
		target.SetString(string(jsonbytes.Unquote(text)))
		return true
	case t == reflect.TypeFor[int]():
		n, err := strconv.Atoi(string(text))
		if err == nil {
			target.SetInt(int64(n))
		}
		return err == nil
	default:
		return jsonfields.IsScalar(t) && json.Unmarshal(text, target.Addr().Interface()) == nil
	}
}
