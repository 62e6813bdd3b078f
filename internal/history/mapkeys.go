package history

// The keys of maps, which are text in JSON and may be of a replaced type.

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strconv"
	"unicode/utf8"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// keyText returns a map's key as it reads after encoding/json has written it.
func keyText(key reflect.Value) string {
	var text string
	marshaler, isText := reflect.TypeAssert[encoding.TextMarshaler](key)
	switch {
	case key.Kind() == reflect.String:
		text = key.String()
	case isText && (key.Kind() != reflect.Pointer || !key.IsNil()):
		written, _ := marshaler.MarshalText() // the encoder reports that
		text = string(written)
	case key.CanInt():
		text = strconv.FormatInt(key.Int(), 10)
	case key.CanUint():
		text = strconv.FormatUint(key.Uint(), 10)
	}
	if utf8.ValidString(text) {
		return text
	}
	return string([]rune(text)) // each broken byte becomes U+FFFD
}

// keyNamed has encoding/json read a map's key. The result is invalid if it cannot.
func keyNamed(t reflect.Type, name string) reflect.Value {
	if t == reflect.TypeFor[string]() {
		return reflect.ValueOf(name)
	}
	keys := reflect.New(reflect.MapOf(t, reflect.TypeFor[bool]()))
	if json.Unmarshal(append(jsonbytes.AppendString([]byte{'{'}, name), ":true}"...), keys.Interface()) != nil {
		return reflect.Value{}
	}
	return keys.Elem().MapKeys()[0]
}

func canBeKey(t reflect.Type) bool {
	isInteger := reflect.Int <= t.Kind() && t.Kind() <= reflect.Uintptr
	return t.Kind() == reflect.String || isInteger || t.Comparable() && jsonfields.Implements[encoding.TextMarshaler](t)
}

// toOldest returns the type that stands in the place of a replaced one, and the way there.
func (p *Plan) toOldest() (t reflect.Type, conversions []conversion) {
	for ; p != nil && p.Step != nil; p = p.Elem {
		t, conversions = p.Step.Old, append(conversions, p.conversions...)
	}
	return t, conversions
}

// oldKeys returns a map's keys by the text that the era has for them. Of several with one
// text, it has the one that a request would mean by that, or else the least.
func oldKeys(replaced *Plan, v reflect.Value) map[string]reflect.Value {
	_, conversions := replaced.toOldest()
	isMeant := func(key, old reflect.Value) bool {
		return returned(view{shown: old}, oldForm{conversions: conversions}).Equal(key)
	}
	keys := make(map[string]reflect.Value, v.Len())
	for _, key := range v.MapKeys() {
		old := convertDown(conversions, key)
		text := keyText(old)
		rival, isTaken := keys[text]
		if !isTaken || isMeant(key, old) || !isMeant(rival, old) && keyText(key) < keyText(rival) {
			keys[text] = key
		}
	}
	return keys
}
