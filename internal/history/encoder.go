package history

// Working with a serializer of the app's own. It may put an envelope around a value, or mask
// or drop what is secret, so nothing goes out that it has not seen.

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

const (
	markerText   = "apiver-marker"
	quotedMarker = `"` + markerText + `"`
)

// A marker shows where a serializer puts a value.
type marker struct {
	Text string `json:"apiver"`
}

// envelopeOf asks a serializer where it puts a value of the kind of v. It is taken to be
// the start if the serializer does not tell, and the value's fields must then bear that out.
func envelopeOf(v reflect.Value, encode Encoder) (path jsonbytes.Path, err error) {
	for v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	var trial any = marker{markerText}
	levels := 1
	switch v.Kind() {
	case reflect.Slice, reflect.Array:
		trial, levels = []marker{{markerText}}, 2
	case reflect.Map:
		trial = map[string]any{"apiver": markerText}
		if own := reflect.ValueOf(trial); own.CanConvert(v.Type()) { // such as echo.Map
			trial = own.Convert(v.Type()).Interface()
		}
	default:
	}
	defer func() { _ = recover() }() // it may take only the app's own types
	text, failure := encode(trial)
	if failure != nil {
		return path, nil
	}
	if bytes.Count(text, []byte(quotedMarker)) > 1 {
		return path, errors.New("the serializer writes a value twice, so its place cannot be told")
	}
	path, _ = placeOfMarker(text, levels)
	return path, nil
}

// placeOfMarker finds the value that stands some levels above the first marker's text.
func placeOfMarker(text []byte, levels int) (jsonbytes.Path, bool) {
	return jsonbytes.PathTo(text, bytes.Index(text, []byte(quotedMarker)), levels)
}

// A gap is a place in the output for what one of the app's functions has returned.
type gap struct {
	// The value goes at end. If the serializer drops it, so is out[start:end], its key.
	start, end int
	// isSpread is set for a struct whose members go there, in place of the byte before end.
	isSpread bool

	plan   *Plan
	value  reflect.Value
	within *Member // the nearest around it, or nil

	// isSuspect is set if the value may have come from a text that is masked, and masked is what
	// the function makes of the mask (mask.go).
	isSuspect bool
	masked    reflect.Value
}

// fillGaps has the serializer encode all results in one list, again for those of any
// functions that the results need in turn.
func (w *writer) fillGaps() error {
	// A function that returns its own argument twice would double the work in each round.
	const freeRounds, maxLateGaps = 10, 1 << 16
	for round := 0; len(w.gaps) > 0; round++ {
		if round == maxConversions || round > freeRounds && len(w.gaps) > maxLateGaps {
			return tooDeepError(w.gaps[0].value.Type())
		}
		results := []any{marker{markerText}}
		for _, g := range w.gaps {
			results = append(results, g.held())
		}
		text, err := w.encoder(results)
		if err != nil {
			return err
		}
		if err := w.splice(text); err != nil {
			return asMismatch(err)
		}
	}
	return nil
}

// held returns the result in a struct with the name and tags of its field, by which a
// serializer may know a secret.
func (g gap) held() any {
	if g.within == nil {
		return encodable(g.value)
	}
	holder := reflect.New(g.within.holderOf(g.value.Type())).Elem()
	holder.Field(0).Set(g.value)
	return encodable(holder)
}

func (m *Member) holderOf(t reflect.Type) reflect.Type {
	found, ok := m.holders.Load(t)
	if !ok {
		field := reflect.StructField{Name: "Value", Type: t}
		if own := m.Field(); own != nil && own.Go.IsExported() {
			field.Name, field.Tag = own.Go.Name, own.Go.Tag
		}
		field.Tag = reflect.StructTag(fmt.Sprintf("json:%q %s", m.heldName()+",", field.Tag)) // the first counts
		found, _ = m.holders.LoadOrStore(t, reflect.StructOf([]reflect.StructField{field}))
	}
	holder, _ := found.(reflect.Type)
	return holder
}

func (m *Member) heldName() string {
	switch {
	case m.Field() != nil:
		return m.Field().Name
	case jsonfields.IsTagName(m.Removal.Field):
		return m.Removal.Field
	default:
		return "value"
	}
}

// splice writes the output anew, with the results from the serializer's text in its gaps.
func (w *writer) splice(text []byte) error {
	const toTheList = 2
	path, ok := placeOfMarker(text, toTheList)
	results, _ := path.Follow(text)
	if !ok || results.Peek() != '[' || results.Open() != nil {
		return errors.New("the serializer's output for a list does not hold that list, so the results of a change's function cannot go through it")
	}
	if _, err := results.Value(); err != nil {
		return err
	}
	old, gaps, copied := w.out, w.gaps, 0
	w.out, w.gaps, w.isStrict = make([]byte, 0, len(old)+len(text)), nil, false
	for _, g := range gaps {
		if more, _ := results.More(']', false); !more {
			return ErrMismatch
		}
		result, err := results.Value()
		if err != nil {
			return err
		}
		w.resume(old[copied:g.start])
		copied = g.end
		if err := w.fill(g, old[g.start:g.end], result); err != nil {
			return err
		}
	}
	w.resume(old[copied:])
	return nil
}

// resume copies old output, less the comma after a first member that was dropped.
func (w *writer) resume(text []byte) {
	if bytes.HasSuffix(w.out, []byte("{")) {
		text = bytes.TrimPrefix(text, []byte(","))
	}
	w.out = append(w.out, text...)
}

func (w *writer) fill(g gap, key, result []byte) error {
	w.Scanner, w.within, w.keyEnd = jsonbytes.Scanner{In: result}, g.within, -1
	if g.within != nil && !w.Member(g.within.heldName()) {
		if len(key) == 0 { // an element keeps its place
			w.out = append(w.out, "null"...)
		}
		return nil
	}
	if err := w.unmask(&g); err != nil {
		return err
	}
	if !g.isSpread {
		w.resume(key)
		return w.value(g.plan, g.value)
	}
	start := len(w.out)
	w.resume(key[:len(key)-1])
	opening, firstGap := len(w.out), len(w.gaps)
	if err := w.value(g.plan, g.value); err != nil {
		return err
	}
	if w.out[opening] != '{' {
		return ErrMismatch
	}
	w.out = slices.Delete(w.out[:len(w.out)-1], opening, opening+1)
	for i := firstGap; i < len(w.gaps); i++ {
		w.gaps[i].start--
		w.gaps[i].end--
	}
	if len(w.out) == opening {
		w.out = w.out[:start]
	}
	return nil
}
