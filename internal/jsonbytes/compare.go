package jsonbytes

import (
	"encoding/json"
	"reflect"
)

// MeanTheSame reports that two texts are one JSON value, whatever their order and spelling.
func MeanTheSame(a, b []byte) bool {
	var first, second any
	return json.Unmarshal(a, &first) == nil && json.Unmarshal(b, &second) == nil && reflect.DeepEqual(first, second)
}
