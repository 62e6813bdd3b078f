package apitest

// Whether the type that was sent writes what a version's document promises. That finds what
// the test's own values hide: an empty list, a nil pointer, an optional field.

import (
	"reflect"
	"slices"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
)

// fitType is for a body that fits. It passes over one that has been put in an envelope.
func (f fitter) fitType(s *shape, body any) []misfit {
	if f.sent == nil || f.sent.root == nil {
		return nil
	}
	plan, _ := f.contract.eraOf(f.route, f.method()).Plan(f.sent.root) // a mistake shows in the body
	root := reading{s, history.View{Type: f.sent.root, Plan: plan}.Value()}
	if _, isCleared := f.contract.cleared.Load(root); isCleared || !isWrittenBy(root.view, body) {
		return nil
	}
	misfits := writes(site{}, root, map[reading]bool{})
	if misfits == nil {
		f.contract.cleared.Store(root, true)
	}
	return misfits
}

func isWrittenBy(v history.View, body any) bool {
	object, isObject := body.(map[string]any)
	if !isObject || v.Type.Kind() != reflect.Struct {
		return !isObject
	}
	known := 0
	for _, f := range v.Fields() {
		if _, isThere := object[f.Name]; isThere {
			known++
		}
	}
	return known == len(object)
}

func writes(at site, r reading, seen map[reading]bool) []misfit {
	r.view = r.view.Value()
	if r.shape == nil || r.shape.choices != nil || seen[r] || jsonfields.EncodesItself(r.view.Type) {
		return nil
	}
	seen[r] = true
	switch r.view.Type.Kind() {
	case reflect.Slice, reflect.Array:
		return writes(at.items(), reading{r.shape.items, r.view.Elem()}, seen)
	case reflect.Map:
		return writes(at.entries(), reading{r.shape.entries, r.view.Elem()}, seen)
	case reflect.Struct:
		return writesObject(at.enter(typeName(r.shape)), r, seen)
	default:
		return nil
	}
}

func writesObject(at site, r reading, seen map[reading]bool) (misfits []misfit) {
	s, fields := r.shape, r.view.Fields()
	own := misfit{site: at, shape: s, object: map[string]any{}, origin: r.view}
	// Another struct may leave out what is optional. The one that is described, or one with just its fields, has lost it.
	isDescribed := typeName(s) != "" && typeName(s) == nameOf(r.view.Type) || hasSameFields(s.goType, r.view.Type)
	for _, name := range s.fieldNames() {
		isWritten := slices.ContainsFunc(fields, func(f history.FieldView) bool { return f.Name == name })
		if promised := s.fields[name]; !isWritten && !promised.isWriteOnly && (promised.isRequired || isDescribed) {
			own.missing = append(own.missing, name)
		}
	}
	for _, f := range fields {
		isQuiet := f.Today != nil && f.Today.IsHidden(f.Parent) || f.IsOptional && own.missing == nil
		if promised := s.fields[f.Name]; promised != nil {
			misfits = append(misfits, writes(at.field(f.Name), reading{promised.shape, f.View}, seen)...)
		} else if !isQuiet && !s.isOpen && s.entries == nil {
			own.spare = append(own.spare, f.Name)
		}
	}
	if len(own.missing)+len(own.spare) > 0 {
		return append(misfits, own)
	}
	return misfits
}

// hasSameFields is true of "type view Person". described may be nil.
func hasSameFields(described, sent reflect.Type) bool {
	if described == nil || !described.ConvertibleTo(sent) {
		return false
	}
	for field := range described.Fields() {
		if field.Tag.Get("json") != sent.FieldByIndex(field.Index).Tag.Get("json") {
			return false
		}
	}
	return true
}
