//go:build goexperiment.jsonv2

package jsonfields

import (
	"encoding"
	"encoding/json/v2"
	"reflect"
)

// isV2 is set where encoding/json runs on encoding/json/v2, and so heeds its tags and methods.
const isV2 = true

func encodesItselfInV2(t reflect.Type) bool {
	return Implements[json.MarshalerTo](t) || Implements[encoding.TextAppender](t)
}

func decodesItselfInV2(t reflect.Type) bool { return Implements[json.UnmarshalerFrom](t) }
