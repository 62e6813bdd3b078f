//go:build !goexperiment.jsonv2

package jsonfields

import "reflect"

const isV2 = false

func encodesItselfInV2(reflect.Type) bool { return false }
func decodesItselfInV2(reflect.Type) bool { return false }
