package apitest

// The Go types in a value that was sent.

import (
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
)

// typesIn lists a value's type, and those in its interfaces. It reads only what encoding/json does.
func typesIn(value any) []reflect.Type {
	c := collector{isDynamic: map[reflect.Type]bool{}}
	c.add(reflect.ValueOf(value))
	return c.types
}

type collector struct {
	types     []reflect.Type
	isDynamic map[reflect.Type]bool
	depth     int
}

func (c *collector) add(v reflect.Value) {
	if v.IsValid() && !slices.Contains(c.types, v.Type()) {
		c.types = append(c.types, v.Type())
	}
	c.walk(v)
}

func (c *collector) walk(v reflect.Value) {
	const maxDepth = 100 // an app's serializer may cut a cycle
	if !v.IsValid() || c.depth > maxDepth || !c.holdsInterface(v.Type()) {
		return
	}
	c.depth++
	defer func() { c.depth-- }()
	switch v.Kind() {
	case reflect.Interface:
		c.add(v.Elem())
	case reflect.Pointer:
		c.walk(v.Elem())
	case reflect.Struct:
		for field, value := range v.Fields() {
			if jsonfields.IsWritten(field) {
				c.walk(value)
			}
		}
	default:
		for _, element := range v.Seq2() {
			c.walk(element)
		}
	}
}

func (c *collector) holdsInterface(t reflect.Type) bool {
	holds, ok := c.isDynamic[t]
	if !ok {
		visit(history.View{Type: t}, map[history.View]bool{}, func(v history.View, _ bool) { holds = holds || v.Type.Kind() == reflect.Interface })
		c.isDynamic[t] = holds
	}
	return holds
}

// visit calls found for each type that encoding/json writes as part of another. isReplaced is
// set for one that a change's function makes.
func visit(declared history.View, seen map[history.View]bool, found func(v history.View, isReplaced bool)) {
	v := declared.Value()
	if seen[v] || jsonfields.IsScalar(v.Type) || jsonfields.EncodesItself(v.Type) {
		return
	}
	seen[v] = true
	found(v, isReplaced(declared))
	switch v.Type.Kind() {
	case reflect.Struct:
		for _, f := range v.Fields() {
			visit(f.View, seen, found)
		}
	case reflect.Slice, reflect.Array, reflect.Map:
		visit(v.Elem(), seen, found)
	default:
	}
}

func isReplaced(v history.View) bool {
	for v.Plan != nil && v.Plan.Step == nil && v.Type.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	return v.Plan != nil && v.Plan.Step != nil
}

// eachStruct calls found for the structs that an era has in some types.
func eachStruct(era *history.Era, types []reflect.Type, found func(v history.View, isReplaced bool)) {
	seen := map[history.View]bool{}
	for _, t := range types {
		plan, _ := era.Plan(t) // a mistake shows in the body
		visit(history.View{Type: t, Plan: plan}, seen, func(v history.View, isReplaced bool) {
			if v.Type.Kind() == reflect.Struct {
				found(v, isReplaced)
			}
		})
	}
}

func structsIn(era *history.Era, types []reflect.Type) (structs []history.View) {
	eachStruct(era, types, func(v history.View, _ bool) { structs = append(structs, v) })
	return structs
}
