package history

// Lists and maps in a response.

import (
	"fmt"
	"reflect"

	"github.com/apiver/apiver/internal/jsonbytes"
)

func (w *writer) elements(p *Plan, v reflect.Value) error {
	w.out, w.isStrict = append(w.out, '['), false
	if err := w.Open(); err != nil {
		return err
	}
	for i := 0; ; i++ {
		more, err := w.More(']', i == 0)
		if err != nil {
			return err
		}
		if more != (i < v.Len()) {
			return ErrMismatch
		}
		if !more {
			w.out = append(w.out, ']')
			return nil
		}
		if i > 0 {
			w.out = append(w.out, ',')
		}
		if err := w.value(p.Elem, v.Index(i)); err != nil {
			return err
		}
	}
}

// An entry is a map's value, and the key that the era has for it if that is another.
type entry struct {
	value    reflect.Value
	oldKey   []byte
	isHidden bool // by another with the same old key
}

// entriesOf returns a map's by today's key.
func entriesOf(p *Plan, v reflect.Value) (map[string]entry, error) {
	all := make(map[string]entry, v.Len())
	for key, value := range v.Seq2() {
		all[keyText(key)] = entry{value: value, isHidden: p.Key != nil}
	}
	if len(all) < v.Len() {
		return nil, fmt.Errorf("two keys of a %s are the same in JSON, so their values cannot be told apart", v.Type())
	}
	if p.Key != nil {
		for text, key := range oldKeys(p.Key, v) {
			all[keyText(key)] = entry{value: v.MapIndex(key), oldKey: jsonbytes.AppendString(nil, text)}
		}
	}
	return all, nil
}

func (w *writer) entries(p *Plan, v reflect.Value) error {
	all, err := entriesOf(p, v)
	if err != nil {
		return err
	}
	start, known, hasUnknown, isStrict := len(w.out), 0, false, w.isStrict
	w.out, w.isStrict = append(w.out, '{'), false
	if err := w.Open(); err != nil {
		return err
	}
	for isFirst := true; ; isFirst = false {
		key, err := w.NextKey(isFirst)
		if err != nil {
			return err
		}
		if key == nil {
			break
		}
		found, isKnown := all[string(jsonbytes.Unquote(key))]
		if isKnown {
			known++
		}
		hasUnknown = hasUnknown || !isKnown
		if err := w.entry(p, key, found, start); err != nil {
			return err
		}
	}
	w.out = append(w.out, '}')
	if hasUnknown && (isStrict || known < len(all)) {
		return ErrMismatch
	}
	return nil
}

func (w *writer) entry(p *Plan, key []byte, found entry, start int) error {
	if found.isHidden {
		_, err := w.Value()
		return err
	}
	if found.oldKey != nil {
		key = found.oldKey
	}
	w.out = append(writeKey(w.out, start, key), ':')
	if !found.value.IsValid() {
		return w.copyValue()
	}
	return w.value(p.Elem, found.value)
}
