// Package jsonfields knows how encoding/json sees Go types.
package jsonfields

import (
	"cmp"
	"encoding"
	"encoding/json"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Field is a struct field as encoding/json writes it.
type Field struct {
	Name string
	// Go is the field as declared, but with an Index that starts at the outermost struct.
	Go reflect.StructField

	// IsOptional is set if OmitsEmpty is, and behind an embedded pointer.
	IsOptional, OmitsEmpty bool
	OmitsNil, IsQuoted     bool

	// rank is lower for the field that wins a name: shallower, then tagged.
	rank int
}

// Of lists the fields that encoding/json writes, those of embedded structs included.
// Of fields with one name it keeps the best, or none if that is a tie.
func Of(t reflect.Type) []Field {
	var all, kept []Field
	for _, part := range Parts(t) {
		all = part.appendFields(all)
	}
	slices.SortFunc(all, func(a, b Field) int { return slices.Compare(a.Go.Index, b.Go.Index) })
	for i, f := range all {
		isRival := func(other Field) bool { return other.Name == f.Name && other.rank <= f.rank }
		if !slices.ContainsFunc(all[:i], isRival) && !slices.ContainsFunc(all[i+1:], isRival) {
			kept = append(kept, f)
		}
	}
	return kept
}

// A Part is a struct, or one embedded in it whose fields are written among its own.
type Part struct {
	Type  reflect.Type
	Index []int

	isBehindPointer bool
}

// Parts lists the parts of a struct, each ahead of those inside it.
func Parts(t reflect.Type) []Part { return Part{Type: t}.appendParts(nil, nil) }

func (p Part) appendParts(parts []Part, outer []reflect.Type) []Part {
	parts, outer = append(parts, p), append(outer, p.Type)
	for field := range p.Type.Fields() {
		if inner := Deref(field.Type); isFlattened(field) && !slices.Contains(outer, inner) {
			part := Part{inner, slices.Concat(p.Index, field.Index), p.isBehindPointer || inner != field.Type}
			parts = part.appendParts(parts, outer)
		}
	}
	return parts
}

// Holds reports whether the field with an index lies in the part.
func (p Part) Holds(index []int) bool {
	return len(index) >= len(p.Index) && slices.Equal(index[:len(p.Index)], p.Index)
}

func isEmbeddedStruct(field reflect.StructField) bool {
	return field.Anonymous && Deref(field.Type).Kind() == reflect.Struct
}

func isFlattened(field reflect.StructField) bool {
	name, _ := readTag(field)
	return name == "" && (isEmbeddedStruct(field) || isInlined(field) && Deref(field.Type).Kind() == reflect.Struct)
}

// isInlined reports the tag options that only encoding/json/v2 knows.
func isInlined(field reflect.StructField) bool {
	name, options := readTag(field)
	return isV2 && name == "" && field.IsExported() && (slices.Contains(options, "inline") || slices.Contains(options, "unknown"))
}

// Rest finds the map whose entries are written among a struct's members.
func Rest(t reflect.Type) (reflect.StructField, bool) {
	for _, part := range Parts(t) {
		for field := range part.Type.Fields() {
			if isInlined(field) && Deref(field.Type).Kind() == reflect.Map {
				field.Index = slices.Concat(part.Index, field.Index)
				return field, true
			}
		}
	}
	return reflect.StructField{}, false
}

// IsWritten reports that encoding/json reads a field, or fields in it.
func IsWritten(field reflect.StructField) bool {
	return field.Tag.Get("json") != "-" && (field.IsExported() || isEmbeddedStruct(field))
}

// IsTagName reports that a tag can give a field some name.
func IsTagName(name string) bool {
	return !strings.ContainsFunc(name, func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("!#$%&()*+-./:;<=>?@[]^_{|}~ ", c)
	})
}

func readTag(field reflect.StructField) (name string, options []string) {
	name, rest, _ := strings.Cut(field.Tag.Get("json"), ",")
	if !IsTagName(name) {
		name = ""
	}
	return name, strings.Split(rest, ",")
}

func (p Part) appendFields(fields []Field) []Field {
	for field := range p.Type.Fields() {
		if !IsWritten(field) || isFlattened(field) || isInlined(field) {
			continue
		}
		name, options := readTag(field)
		field.Index = slices.Concat(p.Index, field.Index)
		f := Field{Name: cmp.Or(name, field.Name), Go: field, rank: 2 * len(field.Index)}
		if name == "" {
			f.rank++
		}
		inner := field.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		isOmitted := slices.Contains(options, "omitempty") || slices.Contains(options, "omitzero")
		f.OmitsEmpty, f.IsOptional = isOmitted, isOmitted || p.isBehindPointer
		// A pointer that is written may still point at something nil.
		f.OmitsNil = isOmitted && (inner == field.Type || inner.Kind() == reflect.Struct || IsScalar(inner))
		f.IsQuoted = slices.Contains(options, "string") && IsScalar(inner) && !EncodesItself(inner)
		fields = append(fields, f)
	}
	return fields
}

// Deref returns what a type's pointers lead to.
func Deref(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer && t.Elem() != t {
		t = t.Elem()
	}
	return t
}

var qualifier = regexp.MustCompile(`[^\[\],* ]*\.`)

// Unqualified drops the packages from a type's name, those of its type arguments too.
func Unqualified(name string) string { return qualifier.ReplaceAllString(name, "") }

// IsScalar reports whether a type is a boolean, a number or a string.
func IsScalar(t reflect.Type) bool {
	return reflect.Bool <= t.Kind() && t.Kind() <= reflect.Float64 || t.Kind() == reflect.String
}

// Implements reports whether a type, or a pointer to it, has the methods of I.
func Implements[I any](t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(reflect.TypeFor[I]())
}

// EncodesItself reports that encoding/json leaves the writing of a type to its methods.
func EncodesItself(t reflect.Type) bool {
	return Implements[json.Marshaler](t) || Implements[encoding.TextMarshaler](t) || encodesItselfInV2(t)
}

// DecodesItself reports that encoding/json leaves the reading of a type to its methods.
func DecodesItself(t reflect.Type) bool {
	return Implements[json.Unmarshaler](t) || Implements[encoding.TextUnmarshaler](t) || decodesItselfInV2(t)
}
