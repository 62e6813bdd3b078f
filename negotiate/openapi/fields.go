package openapi

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
)

// A jsonField is a struct field as encoding/json writes it.
type jsonField struct {
	name   string
	goType reflect.Type
	// rank is lower for the field that wins a name: shallower, then tagged.
	rank                           int
	isOptional, omitsNil, isQuoted bool
}

// jsonFields lists the fields that encoding/json writes, those of embedded structs
// included. Of fields with one name it keeps the best, or none if that is a tie.
func jsonFields(t reflect.Type) []jsonField {
	all := appendFields(nil, []reflect.Type{t}, false)
	var kept []jsonField
	for i, f := range all {
		isRival := func(other jsonField) bool { return other.name == f.name && other.rank <= f.rank }
		if !slices.ContainsFunc(all[:i], isRival) && !slices.ContainsFunc(all[i+1:], isRival) {
			kept = append(kept, f)
		}
	}
	return kept
}

// appendFields adds the fields of the last of path, a chain of embedded structs.
func appendFields(fields []jsonField, path []reflect.Type, isBehindPointer bool) []jsonField {
	for field := range path[len(path)-1].Fields() {
		tag := field.Tag.Get("json")
		name, optionText, _ := strings.Cut(tag, ",")
		inner := field.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		isEmbeddedStruct := field.Anonymous && inner.Kind() == reflect.Struct
		if tag == "-" || !field.IsExported() && !isEmbeddedStruct {
			continue
		}
		if isEmbeddedStruct && name == "" {
			if !slices.Contains(path, inner) {
				fields = appendFields(fields, append(path, inner), isBehindPointer || inner != field.Type)
			}
			continue
		}

		options := strings.Split(optionText, ",")
		f := jsonField{name: cmp.Or(name, field.Name), goType: field.Type, rank: 2 * len(path)}
		if name == "" {
			f.rank++
		}
		isOmitted := slices.Contains(options, "omitempty") || slices.Contains(options, "omitzero")
		f.isOptional = isOmitted || isBehindPointer
		// A pointer that is written may still point at something nil.
		f.omitsNil = isOmitted && (inner == field.Type || inner.Kind() == reflect.Struct || isScalar(inner))
		f.isQuoted = slices.Contains(options, "string") && isScalar(inner) && !encodesItself(inner)
		fields = append(fields, f)
	}
	return fields
}

func isScalar(t reflect.Type) bool {
	return reflect.Bool <= t.Kind() && t.Kind() <= reflect.Float64 || t.Kind() == reflect.String
}
