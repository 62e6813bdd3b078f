package history

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// ErrMismatch reports that JSON is not what encoding/json makes of a value.
var ErrMismatch = errors.New("the serializer's output does not have the fields that encoding/json writes for the value")

// An Encoder is the app's way to write JSON, if that is not encoding/json's.
type Encoder func(value any) ([]byte, error)

// A Response is a value on its way to an older client.
type Response struct {
	// Value is what to encode: the handler's, or what the era has in its place.
	Value any

	era        *Era
	plan       *Plan
	of         reflect.Value // what the plan is for
	isReplaced bool
}

// Respond starts a response. e may be nil.
func (e *Era) Respond(value any) (r Response, err error) {
	if e == nil {
		return Response{Value: value}, nil
	}
	switch raw := value.(type) {
	case json.RawMessage:
		return Response{Value: value}, e.checkRaw(raw)
	case *json.RawMessage:
		if raw != nil {
			return Response{Value: value}, e.checkRaw(*raw)
		}
	}
	defer recoverAs(&err)
	plan, err := e.Plan(reflect.TypeOf(value))
	r = Response{value, e, plan, reflect.ValueOf(value), false}
	for p, v, steps := plan, r.of, 0; err == nil && p != nil && v.IsValid() && steps < maxConversions; p = p.Elem {
		switch {
		case p.Step != nil:
			v, steps = p.Step.Down(v), steps+1
			r = Response{encodable(v), e, p.Elem, v, true}
		case v.Kind() == reflect.Pointer && !p.isOpaque:
			v = v.Elem()
		default:
			return r, nil
		}
	}
	return r, err
}

// recoverAs turns a panic into an error. It must be deferred.
func recoverAs(err *error) {
	if problem := recover(); problem != nil {
		*err = fmt.Errorf("a change's function panicked: %v\n%s", problem, debug.Stack())
	}
}

// encodable returns a function's result as a handler would pass it: by value, unless
// methods of a pointer are to encode it.
func encodable(v reflect.Value) any {
	if v.CanAddr() && needsAddress(v.Type()) {
		return v.Addr().Interface()
	}
	return v.Interface()
}

func needsAddress(t reflect.Type) bool {
	switch {
	case jsonfields.EncodesItself(t):
		return !t.Implements(reflect.TypeFor[json.Marshaler]())
	case t.Kind() == reflect.Array:
		return needsAddress(t.Elem())
	case t.Kind() == reflect.Struct:
		for field := range t.Fields() {
			if needsAddress(field.Type) {
				return true
			}
		}
	}
	return false
}

// IsChanged reports that the JSON of Value may need [Response.Down].
func (r Response) IsChanged() bool { return r.plan != nil }

// Down appends to out the era's form of the text that Value was encoded as. encode is nil
// if that was by encoding/json. If not, it is asked where it puts a value, and is given
// all that the app's functions return.
func (r Response) Down(ctx context.Context, out, today []byte, encode Encoder) (_ []byte, err error) {
	defer recoverAs(&err)
	var envelope jsonbytes.Path
	if encode != nil {
		if envelope, err = envelopeOf(r.of, encode); err != nil {
			return nil, err
		}
	}
	w := writer{Era: r.era, ctx: ctx, out: out, encoder: encode}
	err = w.whole(r, today, envelope)
	if errors.Is(err, ErrMismatch) && !envelope.IsEmpty() { // some types may go without one
		w = writer{Era: r.era, ctx: ctx, out: out, encoder: encode, isStrict: true}
		err = w.whole(r, today, jsonbytes.Path{})
	}
	if err == nil {
		err = w.fillGaps()
	}
	return w.out, err
}

func (w *writer) whole(r Response, today []byte, envelope jsonbytes.Path) error {
	var ok bool
	if w.Scanner, ok = envelope.Follow(today); !ok {
		return ErrMismatch
	}
	w.out = append(w.out, today[:w.Pos]...)
	err := w.value(r.plan, r.of)
	w.out = append(w.out, today[w.Pos:]...)
	return asMismatch(err)
}

func asMismatch(err error) error {
	if _, isSyntax := errors.AsType[jsonbytes.SyntaxError](err); isSyntax {
		return ErrMismatch
	}
	return err
}

// Marshal is [json.Marshal] in the era's shape. e may be nil.
func (e *Era) Marshal(ctx context.Context, value any) ([]byte, error) {
	r, err := e.Respond(value)
	if err != nil {
		return nil, err
	}
	today, err := json.Marshal(r.Value)
	if err != nil || !r.IsChanged() {
		return today, err
	}
	return r.Down(ctx, make([]byte, 0, len(today)), today, nil)
}
