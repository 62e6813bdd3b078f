package main

// Random structs with validate tags, and random values of them.

import (
	"encoding"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// reflect can make no named type, so these stand for them.
type (
	words   []string
	counts  map[string]int
	parcels []parcel
	parcel  struct {
		Code   string `json:"code" validate:"required,min=2"`
		Weight int    `json:"weight,omitempty" validate:"omitempty,gte=2"`
	}
	remark struct {
		Text string `json:"text" validate:"max=2"`
	}
	// Stamp is exported, as reflect embeds no other.
	Stamp struct {
		By string `json:"by,omitempty" validate:"required,max=3"`
	}
	level int
)

var _ textCodec = new(level)

type textCodec interface {
	encoding.TextMarshaler
	encoding.TextUnmarshaler
}

func (l level) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "L%d", int(l)), nil }

func (l *level) UnmarshalText(text []byte) error {
	number, err := strconv.Atoi(strings.TrimPrefix(string(text), "L"))
	*l = level(number)
	return err
}

type generator struct{ *rand.Rand }

func pick[T any](g generator, options ...T) T { return options[g.IntN(len(options))] }

func (g generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g generator) structType(depth int) reflect.Type {
	var fields []reflect.StructField
	if g.oneIn(8) {
		embedded := pick(g, reflect.TypeFor[Stamp](), reflect.TypeFor[*Stamp]())
		tag := fmt.Sprintf(`validate:%q`, pick(g, "", "-", "required", "omitempty", "omitzero", "structonly"))
		fields = append(fields, reflect.StructField{Name: "Stamp", Type: embedded, Anonymous: true, Tag: reflect.StructTag(tag)})
	}
	for i := range 1 + g.IntN(2) {
		t := g.fieldType(depth)
		rules := strings.Join(g.rules(t), ",")
		if rules == "" || g.oneIn(15) { // a struct with no validate tag follows its json tags
			rules = pick(g, "-", "omitnil")
		}
		tag := fmt.Sprintf(`json:"f%d%s" validate:%q`, i, pick(g, "", "", ",omitempty", ",omitzero"), rules)
		if t == reflect.TypeFor[int]() && g.oneIn(8) {
			tag = fmt.Sprintf(`json:"f%d,string" validate:%q`, i, rules)
		}
		fields = append(fields, reflect.StructField{Name: "F" + strconv.Itoa(i), Type: t, Tag: reflect.StructTag(tag)})
	}
	return reflect.StructOf(fields)
}

func (g generator) fieldType(depth int) (t reflect.Type) {
	switch shape := g.IntN(10); {
	case depth == 0 || shape > 4:
		t = reflect.TypeOf(pick[any](g, "", "", "", 0, 0, int8(0), uint(0), 0.0, float32(0), false, time.Second, level(0),
			[]byte{}, words{}, counts{}, parcel{}, parcels{}, remark{}))
	case shape <= 1:
		t = reflect.SliceOf(g.fieldType(depth - 1))
	case shape == 2:
		t = reflect.MapOf(reflect.TypeFor[string](), g.fieldType(depth-1))
	case shape == 3:
		t = reflect.ArrayOf(2, g.fieldType(depth-1))
	default:
		t = g.structType(depth - 1)
	}
	if g.oneIn(4) {
		return reflect.PointerTo(t)
	}
	return t
}

// rules returns only those that the validator can run on a type, as it panics at others.
func (g generator) rules(t reflect.Type) (rules []string) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	for range g.IntN(3) {
		rules = append(rules, g.rule(t))
	}
	if g.oneIn(2) {
		position := pick(g, 0, 0, 0, g.IntN(len(rules)+1))
		rules = slices.Insert(rules, position, pick(g, "omitempty", "omitempty", "omitzero", "omitnil"))
	}
	if kind := t.Kind(); kind != reflect.Slice && kind != reflect.Array && kind != reflect.Map || g.oneIn(4) {
		return rules
	}
	rules = append(rules, "dive")
	elementRules := g.rules(t.Elem())
	if t.Kind() == reflect.Map && g.oneIn(2) {
		rules = append(rules, "keys", pick(g, "min=1", "max=2"), "endkeys")
	}
	return append(rules, elementRules...)
}

func (g generator) rule(t reflect.Type) string {
	if g.oneIn(5) {
		return "required"
	}
	bound := func(arguments ...string) string {
		return pick(g, "min", "max", "gt", "gte", "lt", "lte", "len") + "=" + pick(g, arguments...)
	}
	switch zero := reflect.Zero(t); {
	case t == reflect.TypeFor[time.Duration]():
		return bound("2ns", "1s", "3")
	case t.Kind() == reflect.String:
		return pick(g, bound("0", "1", "3", "0x2"), bound("2"), "email", "email|len=1", "alpha",
			"oneof=a abc", "oneof=a0x2Cb a0x7Cb", "oneof=' a' ''", "oneof=a'b a a")
	case zero.CanInt():
		return pick(g, bound("-1", "0", "1", "2", "010"), "oneof=1 2", "oneof=0 -1 8", "min=2|eq=0", "ne=1")
	case zero.CanUint():
		return pick(g, bound("0", "1", "2", "010"), "oneof=1 2")
	case zero.CanFloat():
		return bound("-1", "0", "0.1", "2", "010")
	case t.Kind() == reflect.Struct:
		return pick(g, "required", "structonly", "nostructlevel")
	case t.Kind() == reflect.Bool:
		return pick(g, "required", "eq=true")
	case t.Elem().Kind() != reflect.Pointer && t.Elem().Comparable() && g.oneIn(3):
		return "unique"
	default:
		return bound("0", "1", "2")
	}
}

func (g generator) value(t reflect.Type) reflect.Value {
	value := reflect.New(t).Elem()
	if g.oneIn(5) {
		return value
	}
	switch kind := t.Kind(); {
	case kind == reflect.String:
		value.SetString(pick(g, "a", "ab", "abc", "äöü", " a", "a,b", "a|b", "a@b.example"))
	case kind == reflect.Bool:
		value.SetBool(true)
	case value.CanInt():
		value.SetInt(pick[int64](g, -2, -1, 1, 2, 3, 8, 9))
	case value.CanUint():
		value.SetUint(pick[uint64](g, 1, 2, 3, 8, 9))
	case value.CanFloat():
		value.SetFloat(pick(g, -1, 0.1, 0.5, 2, 9, 10))
	case kind == reflect.Pointer:
		value.Set(reflect.New(t.Elem()))
		if target := g.value(t.Elem()); !isNil(target) { // JSON has no pointer to nil
			value.Elem().Set(target)
		} else {
			value.SetZero()
		}
	case kind == reflect.Struct:
		for field, target := range value.Fields() {
			target.Set(g.value(field.Type))
		}
	case kind == reflect.Map:
		value.Set(reflect.MakeMap(t))
		for range g.IntN(3) {
			value.SetMapIndex(g.value(t.Key()), g.value(t.Elem()))
		}
	default:
		if length := g.IntN(4); kind == reflect.Slice {
			value.Set(reflect.MakeSlice(t, length, length))
		}
		for i := range value.Len() {
			value.Index(i).Set(g.value(t.Elem()))
		}
	}
	return value
}

func isNil(value reflect.Value) bool {
	return (value.Kind() == reflect.Slice || value.Kind() == reflect.Map) && value.IsNil()
}
