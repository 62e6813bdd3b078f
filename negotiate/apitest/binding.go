package apitest

// Whether the types given to Bind read what a version's document promises. That is a matter
// of types alone, so it does not depend on what the test has sent.

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
)

type reader struct {
	*trial

	seen map[reading]bool
}

type reading struct {
	shape *shape
	view  history.View
}

func (t *trial) binding() {
	targets := t.bound
	if targets == nil && t.isRead.Load() && t.operation.request.hasJSON() { // by the handler's own decoder
		targets = []reflect.Type{reflect.TypeFor[any]()}
	}
	if targets == nil {
		return
	}
	if !t.operation.request.hasJSON() {
		t.undescribed.addRequest(speller{t.ran.Handler}.goType(jsonfields.Deref(t.bound[len(t.bound)-1])))
		return
	}
	var views []history.View
	for _, target := range targets {
		plan, err := t.contract.eraOf(t.route, t.method()).Plan(target)
		if err != nil {
			t.add(t.at.in(requestPart), breaks, "The error is: "+err.Error(), "the answer would be a 500")
			return
		}
		views = append(views, history.View{Type: target, Plan: plan})
	}
	var today *shape
	if newest := t.contract.operation(t.sharing[len(t.sharing)-1], t.method()); newest != nil && newest.request != nil && !t.hasLooked {
		today = newest.request.json
	}
	r := reader{t, map[reading]bool{}}
	findings := r.read(site{}, t.operation.request.json, today, views)
	t.findings = append(t.findings, findings...)
	if findings == nil && !slices.ContainsFunc(views, readsItself) {
		t.valuesBound(targets)
	}
}

func (r reader) finding(mend, format string, args ...any) finding {
	return finding{r.at.in(requestPart), fmt.Sprintf(format, args...), breaks, sentences(mend, r.afterword())}
}

// read checks a shape against the values that it is read into, any one of which will do.
// today is the newest version's shape at that place, or nil.
func (r reader) read(at site, s, today *shape, views []history.View) []finding {
	for i := range views {
		views[i] = views[i].Value()
	}
	if s == nil || r.seen[reading{s, views[0]}] || slices.ContainsFunc(views, readsItself) {
		return nil
	}
	r.seen[reading{s, views[0]}] = true
	if s.choices != nil {
		return r.readChoice(at, s, views)
	}
	fitting := slices.DeleteFunc(slices.Clone(views), func(v history.View) bool { return !takes(v.Type, s) })
	if len(fitting) == 0 {
		return []finding{r.finding(r.contract.convert(at), "%s is %s, and is read into %s", at.path, s.kind(), withArticle(views[0].Type.String()))}
	}
	today = cmp.Or(today, &shape{})
	switch {
	case s.items != nil:
		return r.read(at.items(), s.items, today.items, elemsOf(fitting))
	case s.fields != nil:
		return r.readObject(at, s, today, fitting)
	default:
		return r.read(at.entries(), s.entries, today.entries, elemsOf(fitting))
	}
}

func readsItself(v history.View) bool { return jsonfields.DecodesItself(v.Type) }

// elemsOf gives an interface for what is no list or map.
func elemsOf(views []history.View) (elems []history.View) {
	for _, v := range views {
		if slices.Contains([]reflect.Kind{reflect.Slice, reflect.Array, reflect.Map}, v.Type.Kind()) {
			elems = append(elems, v.Elem())
		} else {
			elems = append(elems, history.View{Type: reflect.TypeFor[any]()})
		}
	}
	return elems
}

// takes reports that encoding/json reads some type of a shape into t.
func takes(t reflect.Type, s *shape) bool {
	isFreeForm := s.is(openapi3.TypeObject) && s.isOpen && s.fields == nil
	switch kind := t.Kind(); {
	case s.types == nil || isFreeForm || kind == reflect.Interface:
		return true
	case kind == reflect.Struct || kind == reflect.Map:
		return s.is(openapi3.TypeObject)
	case kind == reflect.Slice || kind == reflect.Array:
		return s.is(openapi3.TypeArray) || s.is(openapi3.TypeString) && t.Elem().Kind() == reflect.Uint8
	case kind == reflect.String:
		return s.is(openapi3.TypeString) || t.PkgPath() == "encoding/json"
	case kind == reflect.Bool:
		return s.is(openapi3.TypeBoolean)
	default:
		return s.is(openapi3.TypeInteger) || s.is(openapi3.TypeNumber)
	}
}

// readChoice asks for one choice to be read, as a handler may pick its type by the request.
func (r reader) readChoice(at site, s *shape, views []history.View) (fewest []finding) {
	for i, choice := range s.choices {
		if findings := r.read(at, choice, nil, views); i == 0 || len(findings) < len(fewest) {
			fewest = findings
		}
	}
	return fewest
}

func (r reader) readObject(at site, s, today *shape, views []history.View) (findings []finding) {
	var fields []history.FieldView
	var loose []history.View // maps and interfaces, which take any name
	described := typeName(s)
	for _, v := range views {
		if v.Type.Kind() == reflect.Struct {
			at, fields = at.enter(nameOf(v.Type)), append(fields, v.Fields()...)
		} else {
			loose = append(loose, v)
		}
	}
	unread, unused := map[string]*shape{}, map[string]*shape{}
	for _, name := range s.fieldNames() {
		promised, later := s.fields[name], cmp.Or(today.fields[name], &field{})
		into, isQuoted := viewsOf(fields, name)
		switch {
		case promised.isReadOnly || isQuoted:
		case into != nil:
			findings = append(findings, r.read(at.field(name), promised.shape, later.shape, into)...)
		case loose == nil:
			unread[name] = promised.shape
		case today.fields != nil && later.shape == nil && r.bound == nil:
			const mend = "The handler reads the body itself, so no change reaches it. Use c.Bind, or changes.Unmarshal(echoadapter.Version(c), data, &target)."
			findings = append(findings, r.finding(mend, "%s is lost", at.path.field(name)))
		case today.fields != nil && later.shape == nil:
			const mend = "No change reaches the keys of a map. Bind into a struct: the loaded record for a patch."
			findings = append(findings, r.finding(mend, "%s is read into a map, where today's handler does not look for it", at.path.field(name)))
		default:
			findings = append(findings, r.read(at.field(name), promised.shape, later.shape, elemsOf(loose))...)
		}
	}
	for _, f := range fields {
		if s.fields[f.Name] == nil && (f.Today == nil || !f.Today.IsHidden(f.Parent)) {
			unused[f.Name] = nil
		}
	}
	findings = append(findings, r.unread(at, described, unread, unused)...)
	for _, f := range fields {
		if _, isUnknown := unused[f.Name]; isUnknown && f.Today != nil && jsonfields.IsRequiredByValidator(f.Today.Go.Tag) && !isBoundElsewhere(f.Today.Go.Tag) {
			findings = append(findings, r.finding(r.contract.addWithDefault(r.at.version, at, f.Name), "%s is new and required", at.path.field(f.Name)))
		}
	}
	return findings
}

func isBoundElsewhere(tag reflect.StructTag) bool {
	return tag.Get("param")+tag.Get("query")+tag.Get("header") != ""
}

// viewsOf matches a name as encoding/json does.
func viewsOf(fields []history.FieldView, name string) (views []history.View, isQuoted bool) {
	for _, f := range fields {
		if strings.EqualFold(f.Name, name) {
			views, isQuoted = append(views, f.View), isQuoted || f.IsQuoted
		}
	}
	return views, isQuoted
}

func (r reader) unread(at site, described string, unread, unused map[string]*shape) (findings []finding) {
	cause := ""
	if described != "" && at.owner != "" && !strings.HasPrefix(described, at.owner) {
		cause = fmt.Sprintf("The handler binds %s, which the changes of %s do not reach.", withArticle(at.owner), described)
	}
	owner := cmp.Or(at.owner, "the handler's struct")
	for _, pair := range pairUp(unread, unused) {
		mend := sentences(cause, r.contract.rename(r.at.version, at, pair.old, pair.now))
		findings = append(findings, r.finding(mend, "%s is lost, as %s reads %s", at.path.field(pair.old), owner, at.path.field(pair.now)))
	}
	for _, name := range unionOf(unread, nil) {
		mend := sentences(cause, r.contract.remove(r.at.version, at, name, unread[name]), "If it was never read, describe the request with the type that is bound.")
		findings = append(findings, r.finding(mend, "%s is lost, as %s has no such field", at.path.field(name), owner))
	}
	return findings
}

// takesNoBody reports a struct of parameters alone.
func takesNoBody(target reflect.Type) bool {
	t := jsonfields.Deref(target)
	if t.Kind() != reflect.Struct || jsonfields.DecodesItself(t) {
		return false
	}
	fields := jsonfields.Of(t)
	return len(fields) > 0 && !slices.ContainsFunc(fields, func(f jsonfields.Field) bool { return !f.IsHidden(t) })
}
