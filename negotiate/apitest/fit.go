package apitest

// Holding a JSON value to a shape. kin-openapi checks each value by itself. The walk is ours,
// as a schema allows the fields that it does not name, and a contract does not.

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
)

type fitter struct{ *trial }

// A misfit is a value that breaks a rule, or an object with the wrong members.
type misfit struct {
	site
	shape *shape
	// what and mend are for a value.
	what, mend string
	// object, missing and spare are for an object.
	object         map[string]any
	missing, spare []string
	// origin is the struct that writes it, if that is known.
	origin history.View
}

func weightOf(misfits []misfit) (weight int) {
	for _, m := range misfits {
		weight += max(1, len(m.missing)+len(m.spare))
	}
	return weight
}

func (f fitter) fit(at site, s *shape, value any) []misfit {
	switch {
	case s == nil:
		return nil
	case value == nil:
		// Documents that are made from Go types seldom say that a nil one is null.
		if s.takesNull || s.isAny() || f.contract.hasBase || slices.ContainsFunc(s.choices, func(c *shape) bool { return c.takesNull }) {
			return nil
		}
		return []misfit{{site: at, what: "is null, and the document has " + s.kind(), mend: f.contract.convert(at)}}
	case s.choices != nil:
		return f.fitChoice(at, s, value)
	case f.contract.hasBase && s.isOpen && s.fields == nil && s.is(openapi3.TypeObject): // older swag's interface{}
		return nil
	}
	if len(s.limits) == 0 && isPlainly(s, value) {
		return nil
	}
	for _, rule := range s.rules {
		if err := rule.VisitJSON(value); err != nil {
			return []misfit{f.broken(at, s, value, err)}
		}
	}
	var misfits []misfit
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			misfits = appendFew(misfits, f.fit(at.items(), s.items, item))
		}
	case map[string]any:
		misfits = f.fitObject(at.enter(typeName(s)), s, value)
	}
	return misfits
}

// isPlainly spares the most common values the cost of a full check.
func isPlainly(s *shape, value any) bool {
	switch value.(type) {
	case string:
		return s.is(openapi3.TypeString)
	case bool:
		return s.is(openapi3.TypeBoolean)
	default:
		return false
	}
}

// appendFew keeps a long list with one fault from costing its length.
func appendFew(misfits, more []misfit) []misfit {
	for _, m := range more {
		isKnown := slices.ContainsFunc(misfits, func(known misfit) bool {
			return known.path == m.path && known.mend == m.mend && slices.Equal(known.missing, m.missing) && slices.Equal(known.spare, m.spare)
		})
		if !isKnown {
			misfits = append(misfits, m)
		}
	}
	return misfits
}

func (f fitter) fitChoice(at site, s *shape, value any) (best []misfit) {
	for i, choice := range s.choices {
		misfits := f.fit(at, choice, value)
		if s.areBlended && len(misfits) > 0 && misfits[0].shape == choice {
			own := &misfits[0]
			own.spare = slices.DeleteFunc(own.spare, func(name string) bool {
				return slices.ContainsFunc(s.choices, func(other *shape) bool { return other.fields[name] != nil })
			})
			if own.object != nil && len(own.missing)+len(own.spare) == 0 {
				misfits = misfits[1:]
			}
		}
		if i == 0 || weightOf(misfits) < weightOf(best) {
			best = misfits
		}
	}
	return best
}

func (f fitter) broken(at site, s *shape, value any, err error) misfit {
	const longest = 60
	text := jsonText(value)
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "…"
	}
	m := misfit{site: at, what: fmt.Sprintf("is %s: %v", text, err), mend: f.contract.convert(at)}
	broken, ok := errors.AsType[*openapi3.SchemaError](err)
	switch values := valuesOf(s); {
	case !ok:
	case broken.SchemaField == "enum" && values != nil:
		m.what, m.mend = "has the new value "+text, f.contract.addValue(at, text, values[0])
	case broken.SchemaField == "type":
		m.what = "is " + text + ", and the document has " + s.kind()
	default:
		m.what = "is " + text + ", and by the document the " + strings.TrimPrefix(broken.Reason, "the ")
	}
	return m
}

func (f fitter) fitObject(at site, s *shape, object map[string]any) (misfits []misfit) {
	own := misfit{site: at, shape: s, object: object}
	for _, name := range slices.Sorted(maps.Keys(object)) {
		switch known := s.fields[name]; {
		case known != nil:
			misfits = append(misfits, f.fit(at.field(name), known.shape, object[name])...)
		case s.entries != nil:
			misfits = appendFew(misfits, f.fit(at.entries(), s.entries, object[name]))
		case !s.isOpen:
			own.spare = append(own.spare, name)
		}
	}
	for name, known := range s.fields {
		if _, isThere := object[name]; !isThere && known.isRequired && !known.isWriteOnly {
			own.missing = append(own.missing, name)
		}
	}
	if own.spare != nil {
		own.spare = without(own.spare, hiddenIn(f.structOf(own)))
	}
	slices.Sort(own.missing)
	if len(own.missing)+len(own.spare) > 0 {
		return slices.Insert(misfits, 0, own)
	}
	return misfits
}

func hiddenIn(v history.View) (names []string) {
	if v.Type == nil {
		return nil
	}
	for _, f := range v.Fields() {
		if f.Today != nil && f.Today.IsHidden(f.Parent) {
			names = append(names, f.Name)
		}
	}
	return names
}

// structOf finds the struct that an object was most likely written from. Its Type is nil if
// no struct that was sent has all those fields.
func (f fitter) structOf(m misfit) (best history.View) {
	if f.sent == nil || m.origin.Type != nil {
		return m.origin
	}
	fewest := 0
	for _, v := range structsIn(f.contract.eraOf(f.route, f.method()), f.sent.types) {
		fields := v.Fields()
		has := func(name string) bool {
			return slices.ContainsFunc(fields, func(field history.FieldView) bool { return field.Name == name })
		}
		fits := !slices.ContainsFunc(slices.Collect(maps.Keys(m.object)), func(name string) bool { return !has(name) })
		if fits && (best.Type == nil || len(fields) < fewest) {
			best, fewest = v, len(fields)
		}
	}
	return best
}

func (f fitter) report(misfits []misfit) {
	for _, m := range misfits {
		if m.object == nil {
			f.add(f.answerPlace(), breaks, sentences(cmp.Or(f.unmigrated(), m.mend), f.afterword()), "%s %s", m.path, m.what)
		} else {
			f.reportObject(m)
		}
	}
}

// unmigrated explains a body that no change can reach, to a version that is not the newest.
func (f fitter) unmigrated() string {
	if f.sent != nil || f.contract.eraOf(f.route, f.method()) == nil {
		return ""
	}
	return "The handler writes the bytes itself, so no change reaches them. Use c.JSON, or make them with changes.Marshal(echoadapter.Version(c), value)."
}

func (f fitter) reportObject(m misfit) {
	origin, described := f.structOf(m), m.owner
	gone, fresh := map[string]*shape{}, map[string]*shape{}
	for _, name := range m.missing {
		gone[name] = m.shape.fields[name].shape
	}
	for _, name := range m.spare {
		fresh[name] = nil
	}
	for _, name := range optionalLacking(m, origin) {
		gone[name] = m.shape.fields[name].shape
	}

	cause := ""
	if origin.Type != nil {
		m.site = m.enter(nameOf(origin.Type))
		if described != "" && m.owner != described && m.owner+"Request" != described {
			cause = fmt.Sprintf("The handler sends %s, which the changes of %s do not reach.", withArticle(m.owner), described)
		}
	}
	mend := func(line string) string {
		if f.sent != nil && origin.Type == nil {
			line = "The handler sends a map or raw JSON there, whose keys no change reaches. Send " + withArticle(cmp.Or(described, "struct")) + "."
		}
		return sentences(cause, cmp.Or(f.unmigrated(), line), f.afterword())
	}
	at, a := f.answerPlace(), f.contract.advisor
	for _, pair := range pairUp(gone, fresh) {
		f.add(at, breaks, mend(a.rename(at.version, m.site, pair.old, pair.now)), "%s is gone and %s is new", m.path.field(pair.old), m.path.field(pair.now))
	}
	for _, name := range m.missing {
		if gone[name] != nil {
			f.add(at, breaks, mend(a.remove(at.version, m.site, name, gone[name])), "%s is gone", m.path.field(name))
		}
	}
	for _, name := range unionOf(fresh, nil) {
		f.add(at, unknown, mend(a.addField(at.version, m.site, name)), "%s is sent, and the document does not have it", m.path.field(name))
	}
}

// optionalLacking lists the optional fields that a spare one may have taken the place of.
func optionalLacking(m misfit, origin history.View) (names []string) {
	var known []history.FieldView
	if origin.Type != nil && origin.Type.Kind() == reflect.Struct {
		known = origin.Fields()
	}
	for _, name := range m.shape.fieldNames() {
		_, isThere := m.object[name]
		isKnown := slices.ContainsFunc(known, func(f history.FieldView) bool { return f.Name == name })
		if !isThere && !isKnown && !m.shape.fields[name].isRequired {
			names = append(names, name)
		}
	}
	return names
}
