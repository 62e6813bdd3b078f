package history

// Telling a client what is wrong with its body, in the names that its version knows.

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/quote"
)

var errTooManyConversions = fmt.Errorf("values that have changed since this version are nested more than %d deep", maxConversions)

// A BodyError is a client's mistake.
type BodyError struct {
	Problem string
	Cause   error
	// IsOwnWords is set if the app has worded the Problem for the client.
	IsOwnWords bool

	steps []string // to the field, innermost first
}

// field returns the path of the value, such as "items[2].name", or "" for the whole body.
func (e *BodyError) field() string {
	var path strings.Builder
	for _, step := range slices.Backward(e.steps) {
		path.WriteString(step)
	}
	return strings.TrimPrefix(path.String(), ".")
}

func (e *BodyError) Unwrap() error { return e.Cause }

// Error words the problem. A map's keys are client text, so each part of the field is
// cut and escaped, and of a long path only the end is kept.
func (e *BodyError) Error() string {
	const maxParts = 8
	if e.IsOwnWords {
		return e.Problem
	}
	field, problem := e.field(), strings.TrimSuffix(e.Problem, ".")
	if field == "" {
		return "The body cannot be read: " + problem + "."
	}
	parts := strings.Split(field, ".")
	if len(parts) > maxParts {
		parts = append([]string{".."}, parts[len(parts)-maxParts:]...)
	}
	for i, part := range parts {
		quoted := quote.Append(nil, part)
		parts[i] = string(quoted[1 : len(quoted)-1])
	}
	return `The field "` + strings.Join(parts, ".") + `" cannot be read: ` + problem + "."
}

// A Report has the fields of migrate.Error, to which it converts.
type Report struct {
	Field, Detail string
	Err           error
}

// Report returns what an app is told of e.
func (e *BodyError) Report() *Report { return &Report{e.field(), e.Error(), e.Cause} }

// DecodeJSON is the [Decoder] of an app that has none of its own.
func DecodeJSON(data []byte, target any) error {
	err := json.Unmarshal(data, target)
	if _, isMisuse := errors.AsType[*json.InvalidUnmarshalError](err); err == nil || isMisuse {
		return err
	}
	return explain(err, reflect.TypeOf(target))
}

func in(name string, err error) error { return below("."+name, err) }
func at(index int, err error) error   { return below("["+strconv.Itoa(index)+"]", err) }

func below(step string, err error) error {
	if bad, ok := err.(*BodyError); ok { //nolint:errorlint // one that the app has wrapped is of another body
		bad.steps = append(bad.steps, step)
	}
	return err
}

// asBodyError blames the client for broken JSON. Other errors are the app's.
func asBodyError(err error) error {
	_, isSyntax := errors.AsType[jsonbytes.SyntaxError](err)
	if isSyntax || errors.Is(err, jsonbytes.ErrTooDeep) || errors.Is(err, errTooManyConversions) {
		return &BodyError{Problem: err.Error(), Cause: err}
	}
	return err
}

// blame finds the value in an edit of type t that a decoder has balked at, whose own
// message has today's names. It returns nil if encoding/json finds no fault.
func (e *edit) blame(p *Plan, t reflect.Type) error {
	for ; p != nil && p.isTransparent() && !e.isNull(); p = p.Elem {
		if p.Step != nil {
			t = p.Step.Old
		} else {
			t = t.Elem()
		}
	}
	if e.is(literal) {
		return blameText(e.text, t)
	}
	for _, m := range e.plain {
		if err := m.blame(); err != nil {
			return in(m.Name, err)
		}
	}
	for _, m := range e.members {
		if m.IsGroup() && m.is(literal) {
			continue
		}
		if err := m.blame(m.Plan, m.Type); err != nil {
			return in(m.Name, err)
		}
	}
	for i := range e.items {
		err := e.items[i].blame(p.Elem, t.Elem())
		if err != nil && e.is(entries) {
			return in(string(jsonbytes.Unquote(e.keys[i])), err)
		} else if err != nil {
			return at(i, err)
		}
	}
	return nil
}

func (m plainMember) blame() error {
	switch {
	case m.Member == nil:
		return nil
	case !m.Today.IsQuoted || m.text[0] == 'n':
		return blameText(m.text, m.Type)
	case m.text[0] != '"' || blameText(jsonbytes.Unquote(m.text), m.Type) != nil:
		return &BodyError{Problem: "it must be a string that holds " + describeType(m.Type)}
	default:
		return nil
	}
}

// blameText decodes a value that has no changed field, so the names in it are the client's.
func blameText(text []byte, t reflect.Type) error {
	return DecodeJSON(text, reflect.New(t).Interface())
}

func explain(err error, t reflect.Type) error {
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return &BodyError{Problem: jsonbytes.SyntaxError(syntax.Offset).Error(), Cause: err}
	}
	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return &BodyError{Problem: "its value is not in the right form", Cause: err}
	}
	bad := &BodyError{Problem: "it must be " + describeType(mismatch.Type), Cause: err}
	if mismatch.Field != "" {
		bad.steps = []string{"." + jsonPath(t, mismatch.Field)}
	}
	return bad
}

// jsonPath drops the names of embedded structs, which encoding/json puts in its errors.
func jsonPath(t reflect.Type, path string) string {
	name, _ := (*Era)(nil).FieldPath(t, path)
	return name
}

func describeType(t reflect.Type) string {
	t = jsonfields.Deref(t)
	switch kind := t.Kind(); {
	case kind == reflect.String && t != reflect.TypeFor[json.Number](), jsonfields.DecodesItself(t),
		kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return "a string"
	case kind == reflect.Bool:
		return "true or false"
	case reflect.Int <= kind && kind <= reflect.Uintptr:
		return "a whole number in the range of " + kind.String()
	case kind == reflect.Slice || kind == reflect.Array:
		return "an array"
	case kind == reflect.Struct || kind == reflect.Map:
		return "an object"
	default:
		return "a number"
	}
}
