package openapi

// Which structs the validator looks into. The rules of any other are not in force.

import (
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonfields"
)

// reaches reports that the validator always checks the fields of the struct that a type is or holds.
func (set ruleSet) reaches(t reflect.Type) bool {
	switch of := subjectOf(t); {
	case set.skipsFields || of.hasStandIn():
		return false
	case of.hasElements():
		return set.divesAlways(of) && set.elements.reaches(of.goType.Elem())
	default:
		return !set.skipsZero(of) || !mayRefuseZero(of.goType)
	}
}

// divesAlways is false for an array whose rules may refuse the zeros that it is spared for.
func (set ruleSet) divesAlways(of subject) bool {
	if set.elements == nil || of.hasStandIn() {
		return false
	}
	if of.goType.Kind() != reflect.Array || !set.skipsZero(of) {
		return true
	}
	element := subjectOf(of.goType.Elem())
	met, _, _ := set.elements.cutAtZero(element)
	needsValue := slices.ContainsFunc(met, func(r rule) bool { return r.isRequired() || r.format() != "" })
	return jsonfields.IsScalar(of.goType.Elem()) && !needsValue && letZeroPass(met, element)
}

// mayRefuseZero is false for a struct whose rules plainly take its zero value.
func mayRefuseZero(t reflect.Type) bool {
	if t.Kind() == reflect.Array {
		return mayRefuseZero(t.Elem())
	}
	if t.Kind() != reflect.Struct {
		return false
	}
	for field := range t.Fields() {
		rules := rulesOf(field.Tag)
		met, _, isSpared := rules.cutAtZero(subjectOf(field.Type))
		if !subjectOf(field.Type).isEmptyWhenZero() { // it is nil
			met = slices.DeleteFunc(slices.Clone(met), func(r rule) bool { return !r.isRequired() || !rules.refusesNil() })
		}
		if slices.ContainsFunc(met, rule.mayRefuseZero) {
			return true
		}
		if !isSpared && (mayRefuseZero(field.Type) || field.Type.Kind() == reflect.Array && rules.elements != nil) {
			return true
		}
	}
	return false
}

func (r rule) mayRefuseZero() bool {
	isCeiling := r.name == "max" || r.name == "lte"
	return !r.skipsNil() && (!isCeiling || strings.HasPrefix(r.argument, "-"))
}

// embeddings lists the embedded structs that a field of t lies in, from the outermost.
func embeddings(t reflect.Type, f jsonfields.Field) (list []reflect.StructField) {
	for depth := 1; depth < len(f.Go.Index); depth++ {
		list = append(list, t.FieldByIndex(f.Go.Index[:depth]))
	}
	return list
}

// isInSkippedPart reports a field of an embedded struct that the validator may not look into.
func isInSkippedPart(t reflect.Type, f jsonfields.Field) bool {
	return slices.ContainsFunc(embeddings(t, f), func(part reflect.StructField) bool { return !rulesOf(part.Tag).reaches(part.Type) })
}

// isInOptionalPart reports a field of an embedded struct that may be nil.
func isInOptionalPart(t reflect.Type, f jsonfields.Field) bool {
	return slices.ContainsFunc(embeddings(t, f), func(part reflect.StructField) bool {
		return part.Type.Kind() == reflect.Pointer && !rulesOf(part.Tag).refusesNil()
	})
}

// hasRules reports that it matters to a type's schema whether the validator reaches it.
func hasRules(t reflect.Type, seen map[reflect.Type]bool) bool {
	of := subjectOf(t)
	if seen[of.goType] || encodesItself(of.goType) {
		return false
	}
	seen[of.goType] = true
	if of.hasElements() {
		return hasRules(of.goType.Elem(), seen)
	}
	return of.goType.Kind() == reflect.Struct && slices.ContainsFunc(bodyFields(of.goType), func(f jsonfields.Field) bool {
		rules := rulesOf(f.Go.Tag)
		return rules.hasAny() || rules.reaches(f.Go.Type) && hasRules(f.Go.Type, seen)
	})
}

func (set ruleSet) hasAny() bool {
	isCheck := func(r rule) bool { return !r.skipsNil() }
	return slices.ContainsFunc(set.own, isCheck) || set.elements != nil && set.elements.hasAny()
}
