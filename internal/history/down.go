package history

// Responses: one pass over today's JSON, with the Go value beside it. What no step
// touches is copied, so numbers keep their digits and members their order.

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"

	"github.com/apiver/apiver/internal/jsonbytes"
)

// maxConversions is how deep the results of the app's functions may nest. Each is
// encoded whole, so this bounds the work on a body, and ends a function that recurs.
const maxConversions = 100

func tooDeepError(t reflect.Type) error {
	return fmt.Errorf("changed values are nested more than %d deep in %s; if a function returns its own argument, let a struct hold that by value", maxConversions, t)
}

type writer struct {
	*Era
	jsonbytes.Scanner
	ctx         context.Context
	out         []byte
	conversions int

	// encoder, if set, is to encode what the app's functions return. It leaves gaps till then.
	encoder Encoder
	gaps    []gap
	// within is the member being written, whose key is out[keyStart:keyEnd].
	within           *Member
	keyStart, keyEnd int
	// isStrict refuses the first object if it has a member that its value lacks.
	isStrict bool
}

func (w *writer) copyValue() error {
	text, err := w.Value()
	w.out = append(w.out, text...)
	return err
}

func (w *writer) value(p *Plan, v reflect.Value) error {
	if p == nil {
		return w.copyValue()
	}
	switch kind, next := v.Kind(), w.Peek(); {
	case p.Step != nil:
		start := w.Pos
		if _, err := w.Value(); err != nil {
			return err
		}
		return w.encodeMasked(p, v, w.maskedSince(start, v), func(v reflect.Value) reflect.Value { return v })
	case p.isOpaque && p.holdsChanged() && next != 'n':
		return opaqueError(p.Type, p.reach.changed)
	case p.isOpaque:
		return w.copyValue()
	case kind == reflect.Pointer && !v.IsNil():
		return w.value(p.Elem, v.Elem())
	case kind == reflect.Interface && !v.IsNil():
		plan, err := w.Plan(v.Elem().Type())
		if err != nil {
			return err
		}
		return w.value(plan, v.Elem())
	case kind == reflect.Struct && next == '{':
		return w.object(p, v)
	case kind == reflect.Map && next == '{':
		return w.entries(p, v)
	case (kind == reflect.Slice || kind == reflect.Array) && next == '[':
		return w.elements(p, v)
	case next == '{' && kind != reflect.Pointer && kind != reflect.Interface, next == '[' && kind == reflect.Struct:
		return ErrMismatch
	default:
		return w.copyValue()
	}
}

// replaced returns what the era has in the place of a value.
func replaced(p *Plan, v reflect.Value) (*Plan, reflect.Value, error) {
	for steps := 0; p != nil && p.Step != nil; p, steps = p.Elem, steps+1 {
		whole, err := readable(v)
		if err != nil {
			return nil, v, err
		}
		if steps == maxConversions {
			return nil, v, tooDeepError(v.Type())
		}
		v = p.Step.Down(whole)
	}
	return p, v, nil
}

// encode writes a value that today's JSON does not have, migrated in turn.
func (w *writer) encode(p *Plan, v reflect.Value) error {
	p, v, err := replaced(p, v)
	switch {
	case err != nil:
		return err
	case w.encoder != nil:
		start := len(w.out)
		if w.within != nil && w.keyEnd == start {
			start = w.keyStart
		}
		w.gaps = append(w.gaps, gap{start: start, end: len(w.out), plan: p, value: v, within: w.within})
		return nil
	case p == nil && w.encodeScalar(v):
		return nil
	}
	encoded := v
	if v.CanAddr() {
		encoded = v.Addr() // for methods of the pointer
	}
	buffer := w.buffers.Get()
	defer w.buffers.Put(buffer)
	if err := json.NewEncoder(buffer).Encode(encoded.Interface()); err != nil {
		return err
	}
	return w.valueFrom(buffer.Bytes(), p, v)
}

// valueFrom is value for JSON that stands elsewhere than the scanner.
func (w *writer) valueFrom(text []byte, p *Plan, v reflect.Value) error {
	if w.conversions == maxConversions {
		return tooDeepError(v.Type())
	}
	outer := w.Scanner
	w.Scanner, w.conversions = jsonbytes.Scanner{In: text}, w.conversions+1
	err := w.value(p, v)
	w.Scanner, w.conversions = outer, w.conversions-1
	return err
}

func (w *writer) encodeScalar(v reflect.Value) bool {
	switch t := v.Type(); {
	case t == reflect.TypeFor[string]():
		w.out = jsonbytes.AppendString(w.out, v.String())
	case t == reflect.TypeFor[bool]():
		w.out = strconv.AppendBool(w.out, v.Bool())
	case t == reflect.TypeFor[int]() || t == reflect.TypeFor[int64]():
		w.out = strconv.AppendInt(w.out, v.Int(), 10)
	default:
		return false
	}
	return true
}
