package history

// Requests: one pass over an older client's JSON that gives it today's names. Members
// that need the app's functions are taken out, and set by a [fix] after decoding.

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// A Decoder is the app's way to read JSON. Its errors are returned as they are, unless
// a field can be blamed.
type Decoder func(data []byte, target any) error

// Up decodes the era's JSON into target. The client's mistakes are a [*BodyError].
// isPatch keeps added fields from getting their defaults.
func (e *Era) Up(data []byte, target any, isPatch bool, decode Decoder) error {
	plan, err := e.Plan(reflect.TypeOf(target))
	if err != nil {
		return err
	}
	v := reflect.ValueOf(target)
	r := reader{Era: e, Scanner: jsonbytes.Scanner{In: data}, isPatch: isPatch}
	r.Take("\ufeff") // for the decoder to judge, as is what follows the value
	if plan == nil || v.Kind() != reflect.Pointer || v.IsNil() || r.Peek() == 0 && r.Pos == len(data) {
		return decode(data, target)
	}

	buffer := e.buffers.Get()
	defer e.buffers.Put(buffer)
	buffer.Grow(len(data) + len(data)/4)
	start, into := r.Pos, target
	r.out = append(buffer.AvailableBuffer(), data[:start]...)
	finish, err := r.value(plan.Elem, plan.Type.Elem(), v.Elem())
	if err != nil {
		return asBodyError(err)
	}
	if len(r.out) == start { // it is replaced whole
		r.out, into = append(r.out, "null"...), new(struct{})
	}
	if err = decode(append(r.out, data[r.Pos:]...), into); err != nil {
		err = decoderError{err}
	} else if finish != nil {
		err = finish(decode, v.Elem())
	}

	refused, isRefused := errors.AsType[decoderError](err)
	if !isRefused {
		return err
	}
	// Its message has today's names, so read again to find the value that it balked at.
	r = reader{Era: e, Scanner: jsonbytes.Scanner{In: data, Pos: start}, isPatch: true, blames: true}
	if _, err := r.value(plan.Elem, plan.Type.Elem(), v.Elem()); err != nil {
		return asBodyError(err)
	}
	return refused.error
}

type reader struct {
	*Era
	jsonbytes.Scanner
	out         []byte
	conversions int
	isPatch     bool
	// blames makes the pass decode each untouched value, to find one that is wrong.
	blames bool
}

// value reads one of type t. current is what the target holds there, if that is known.
// It writes nothing for a value that is replaced.
func (r *reader) value(p *Plan, t reflect.Type, current reflect.Value) (fix, error) {
	next := r.Peek()
	if p == nil {
		return nil, r.copyValue(t)
	}
	kind := t.Kind()
	switch {
	case p.Step != nil && (next != 'n' || takesNull(p.Step.Old)):
		taken, err := r.take(p.Elem, p.Step.Old)
		return converting([]piece{taken}, p.Step.Old, []conversion{{p.Step.Down, p.Step.Up}}), err
	case next == 'n':
	case p.isOpaqueToRequests && p.reach.changed != nil && p.reach.changed != t:
		return nil, opaqueError(t, p.reach.changed)
	case p.isOpaqueToRequests:
	case kind == reflect.Pointer:
		return r.pointer(p, current)
	case kind == reflect.Interface && current.IsValid() && current.Elem().Kind() == reflect.Pointer && !current.Elem().IsNil():
		return r.held(current.Elem())
	case kind == reflect.Struct && next == '{':
		return r.object(p, current)
	case kind == reflect.Map && next == '{':
		return r.entries(p)
	case (kind == reflect.Slice || kind == reflect.Array) && next == '[':
		return r.elements(p, current)
	}
	return nil, r.copyValue(t)
}

func takesNull(t reflect.Type) bool {
	kind := t.Kind()
	return kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map || kind == reflect.Interface
}

func (r *reader) copyValue(t reflect.Type) error {
	text, err := r.Value()
	if r.out = append(r.out, text...); r.blames && err == nil && t != nil {
		return blame(text, t)
	}
	return err
}

// take reads a value that the app's decoder is not to see in its place.
func (r *reader) take(p *Plan, t reflect.Type) (piece, error) {
	if r.conversions++; r.conversions > maxConversions {
		return piece{}, errTooManyConversions
	}
	start := len(r.out)
	finish, err := r.value(p, t, reflect.Value{})
	taken := piece{text: bytes.Clone(r.out[start:]), finish: finish}
	r.out = r.out[:start]
	r.conversions--
	return taken, err
}

func (r *reader) pointer(p *Plan, current reflect.Value) (fix, error) {
	if current.IsValid() {
		current = current.Elem()
	}
	start := len(r.out)
	finish, err := r.value(p.Elem, p.Type.Elem(), current)
	return behindPointer(finish, len(r.out) == start), err
}

// held reads into the pointer that an interface already holds, as encoding/json does.
func (r *reader) held(pointer reflect.Value) (fix, error) {
	plan, err := r.Plan(pointer.Type())
	if err != nil {
		return nil, err
	}
	if pointer.Elem().Kind() == reflect.Interface && pointer.Elem().Elem().Equal(pointer) { // it points at itself
		plan = nil
	}
	finish, err := r.value(plan, pointer.Type(), pointer)
	return behindPointer(finish, false), err
}

func (r *reader) elements(p *Plan, current reflect.Value) (fix, error) {
	r.out = append(r.out, '[')
	if err := r.Open(); err != nil {
		return nil, err
	}
	var fixes []elementFix
	for i := 0; ; i++ {
		if more, err := r.More(']', i == 0); !more {
			r.out = append(r.out, ']')
			return inElements(fixes), err
		}
		if i > 0 {
			r.out = append(r.out, ',')
		}
		var element reflect.Value
		if current.IsValid() && i < current.Len() {
			element = current.Index(i)
		}
		finish, err := r.item(p, element, p.Type.Kind() == reflect.Array && i >= p.Type.Len())
		if err != nil {
			return nil, at(i, err)
		}
		if finish != nil {
			fixes = append(fixes, elementFix{i, finish})
		}
	}
}

// item reads an element of a list or a map, which must keep its place.
func (r *reader) item(p *Plan, current reflect.Value, isSurplus bool) (fix, error) {
	if isSurplus {
		return nil, r.copyValue(nil)
	}
	start := len(r.out)
	finish, err := r.value(p.Elem, p.Type.Elem(), current)
	if len(r.out) == start {
		r.out = append(r.out, "null"...)
	}
	return finish, err
}

func (r *reader) entries(p *Plan) (fix, error) {
	start := len(r.out)
	r.out = append(r.out, '{')
	if err := r.Open(); err != nil {
		return nil, err
	}
	var fixes map[string]fix
	for isFirst := true; ; isFirst = false {
		if more, err := r.More('}', isFirst); !more {
			r.out = append(r.out, '}')
			return inEntries(fixes), err
		}
		key, err := r.Key()
		if err != nil {
			return nil, err
		}
		r.out = append(writeKey(r.out, start, key), ':')
		name := jsonbytes.Unquote(key)
		finish, err := r.item(p, reflect.Value{}, false)
		if err != nil {
			return nil, in(string(name), err)
		}
		if finish == nil {
			delete(fixes, string(name)) // the last of a repeated key counts
			continue
		}
		if fixes == nil {
			fixes = map[string]fix{}
		}
		fixes[string(name)] = finish
	}
}

func (r *reader) object(p *Plan, current reflect.Value) (fix, error) {
	start := len(r.out)
	r.out = append(r.out, '{')
	if err := r.Open(); err != nil {
		return nil, err
	}
	left := leftovers{plan: p, addsDefaults: !r.isPatch}
	for isFirst := true; ; isFirst = false {
		if more, err := r.More('}', isFirst); err != nil {
			return nil, err
		} else if !more {
			break
		}
		key, err := r.Key()
		if err != nil {
			return nil, err
		}
		name := jsonbytes.Unquote(key)
		if m := p.match(name); m == nil {
			err = r.stranger(&left, key, name, start)
		} else if err = r.member(&left, m, current, start); err != nil {
			err = in(m.Name, err)
		}
		if err != nil {
			return nil, err
		}
	}
	r.out = append(r.out, '}')
	if err := r.readInlines(&left); err != nil {
		return nil, err
	}
	return left.fix(), nil
}

// match finds the era's field as encoding/json would: by its name, or else the first
// whose name differs only in letter case.
func (p *Plan) match(name []byte) *Member {
	if m := p.byName[string(name)]; m != nil {
		return m
	}
	for _, m := range p.Members {
		if !m.IsLacking && strings.EqualFold(m.Name, string(name)) {
			return m
		}
	}
	return nil
}

// stranger reads a member that is no field of the era's struct. If today's has it, it
// is dropped, so that an older client cannot set it.
func (r *reader) stranger(left *leftovers, key, name []byte, start int) error {
	isName := func(other string) bool { return strings.EqualFold(other, string(name)) }
	p := left.plan
	inline := slices.IndexFunc(p.Inlines, func(in Inline) bool { return slices.ContainsFunc(in.names, isName) })
	if inline < 0 && !slices.ContainsFunc(p.Members, func(m *Member) bool { return m.Today != nil && isName(m.Today.Name) }) {
		r.out = append(writeKey(r.out, start, key), ':')
		return r.copyValue(nil)
	}
	text, err := r.Value()
	if inline >= 0 {
		if left.inlined == nil {
			left.inlined = make([][]byte, len(p.Inlines))
		}
		left.inlined[inline] = append(append(append(append(left.inlined[inline], ','), key...), ':'), text...)
	}
	return err
}

// readInlines reads the members that belong to each replaced embedded struct as one object.
func (r *reader) readInlines(left *leftovers) error {
	outer := r.Scanner
	defer func() { r.Scanner = outer }()
	for i, members := range left.inlined {
		if members == nil {
			continue
		}
		members[0] = '{'
		r.Scanner = jsonbytes.Scanner{In: append(members, '}'), Depth: outer.Depth}
		inline := &left.plan.Inlines[i]
		finish, err := r.value(inline.Plan, inline.Plan.Type, reflect.Value{})
		if err != nil {
			return err
		}
		left.inlines = append(left.inlines, inlineFix{inline.index, finish})
	}
	return nil
}

func (r *reader) member(left *leftovers, m *Member, parent reflect.Value, start int) error {
	isNull := r.Peek() == 'n'
	switch {
	case m.Removal != nil && (m.Removal.Set == nil || isNull && !takesNull(m.Type)):
		_, err := r.Value()
		return err
	case m.Removal != nil || m.IsConverted() && (!isNull || takesNull(m.Type)):
		taken, err := r.take(m.Plan, m.Type)
		left.add(m, taken)
		return err
	}

	before := len(r.out)
	r.out = writeKey(r.out, start, m.todaysKey)
	if m.Plan == nil || m.IsConverted() {
		if r.blames && m.Today.IsQuoted && !isNull {
			return r.blameQuoted(m.Type)
		}
		return r.copyValue(m.Type)
	}
	var current reflect.Value
	if m.Plan.reach.hasInterface && parent.IsValid() {
		current = fieldAt(parent, m.index, false, false)
	}
	after := len(r.out)
	finish, err := r.value(m.Plan, m.Type, current)
	if len(r.out) == after {
		r.out = r.out[:before]
	}
	// A repeat adds to a struct or a map, and replaces a list.
	if kind := jsonfields.Deref(m.Type).Kind(); isNull && takesNull(m.Type) || kind == reflect.Slice || kind == reflect.Array {
		left.forget(m)
	}
	if finish != nil {
		left.add(m, piece{finish: finish})
	}
	return err
}
