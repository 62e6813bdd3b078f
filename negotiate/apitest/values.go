package apitest

// Changes that no schema shows, such as one of a unit. They are declared on the type that
// describes a body, so a body of another type fits its document and has the wrong values.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"sync"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonbytes"
)

type fieldChanges struct{ isConverted, hasDefault bool }

// A tracer looks for the changes of the described types in those that are used.
type tracer struct {
	*trial
	era *history.Era
	// used gives the changes of the fields of all structs that were sent or bound, by name.
	used func() map[string]fieldChanges
	// known has the result of unreached for each shape that was met.
	known map[*shape][]history.FieldView
}

// newTracer also returns the operation as it is built, as a committed one knows no Go types. That
// is nil if the version has no changes, or the handler may have seen to them.
func (t *trial) newTracer(types []reflect.Type) (tracer, *operation) {
	era := t.contract.eraOf(t.route, t.method())
	if era == nil || t.hasLooked && t.route.Version == t.ran.Version {
		return tracer{}, nil
	}
	used := sync.OnceValue(func() map[string]fieldChanges { return changesIn(era, types) })
	p, key := t.contract.promiseOf(t.route, t.method())
	return tracer{t, era, used, map[*shape][]history.FieldView{}}, p.built.operations[key]
}

func changesIn(era *history.Era, types []reflect.Type) map[string]fieldChanges {
	all := map[string]fieldChanges{}
	eachStruct(era, types, func(v history.View, isMade bool) {
		for _, f := range v.Fields() {
			own, m := all[f.Name], cmp.Or(f.Member, &history.Member{})
			own.isConverted = own.isConverted || isMade || isReplaced(f.View) || m.IsConverted() || m.Removal != nil
			own.hasDefault = own.hasDefault || m.Default != nil
			all[f.Name] = own
		}
	})
	return all
}

func (t *trial) valuesSent(body any) {
	var types []reflect.Type
	if t.sent != nil {
		types = t.sent.types
	} else if t.route.Version == t.ran.Version { // the bytes may have been made for it
		return
	}
	if tr, op := t.newTracer(types); op != nil && op.answer(t.got.status).hasJSON() {
		tr.inAnswer(site{}, op.answer(t.got.status).json, body)
	}
}

func (t *trial) valuesBound(targets []reflect.Type) {
	if t.bound == nil && t.hasLooked { // as for Changes.Unmarshal
		return
	}
	if tr, op := t.newTracer(targets); op != nil && op.request.hasJSON() {
		tr.inRequest(site{}, op.request.json)
	}
}

// inAnswer follows the body, as a map need not have what is optional.
func (tr tracer) inAnswer(at site, s *shape, value any) {
	if s == nil {
		return
	}
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			tr.inAnswer(at.items(), s.items, item)
		}
	case map[string]any:
		for _, f := range tr.unreached(s) {
			_, isOfStruct := tr.used()[f.Name]
			if wouldAlter(f.Member, value[f.Name]) || f.Today == nil && isOfStruct {
				tr.report(tr.answerPlace(), at, s, f, "has today's value")
			}
		}
		for _, name := range slices.Sorted(maps.Keys(value)) {
			if known := s.fields[name]; known != nil {
				tr.inAnswer(at.field(name), known.shape, value[name])
			} else {
				tr.inAnswer(at.entries(), s.entries, value[name])
			}
		}
	}
}

// wouldAlter reports a value that a member's functions do not leave as it is.
func wouldAlter(m *history.Member, value any) bool {
	if value == nil || m.Today == nil {
		return false
	}
	text, today := []byte(jsonText(value)), reflect.New(m.Today.Go.Type)
	return m.IsConverted() && json.Unmarshal(text, today.Interface()) == nil && !jsonbytes.MeanTheSame(text, m.OldJSON(today.Elem()))
}

func (tr tracer) inRequest(at site, s *shape) {
	if _, isKnown := tr.known[s]; isKnown || s == nil {
		return
	}
	for _, f := range tr.unreached(s) {
		switch promised := s.fields[f.Name]; {
		case promised == nil || promised.isReadOnly:
		case f.Member.IsConverted() || f.Today == nil:
			tr.report(tr.at.in(requestPart), at, s, f, "is taken for today's value")
		case tr.method() == http.MethodPost:
			tr.report(tr.at.in(requestPart), at, s, f, "does not get its old default")
		}
	}
	tr.inRequest(at.items(), s.items)
	tr.inRequest(at.entries(), s.entries)
	for _, name := range s.fieldNames() {
		tr.inRequest(at.field(name), s.fields[name].shape)
	}
}

// unreached lists the changed fields of a shape's type that no used struct has so.
func (tr tracer) unreached(s *shape) []history.FieldView {
	fields, isKnown := tr.known[s]
	if isKnown {
		return fields
	}
	if plan, _ := tr.era.Plan(s.goType); plan.HasChangedMembers() { // a mistake has shown in the document
		fields = slices.DeleteFunc(history.View{Type: s.goType, Plan: plan}.Fields(), func(f history.FieldView) bool { return tr.isReached(plan, f) })
	}
	tr.known[s] = fields
	return fields
}

func (tr tracer) isReached(plan *history.Plan, f history.FieldView) bool {
	m := f.Member
	switch {
	case m == nil:
		return true
	case f.Today == nil: // it shows in the names, unless it stands in the place of one of today's
		return m.Removal == nil || plan.MemberOf(f.Name) == nil || tr.used()[f.Name].isConverted
	case m.IsConverted():
		return tr.used()[f.Name].isConverted
	default:
		return m.Default == nil || tr.used()[f.Name].hasDefault || tr.used()[f.Name].isConverted
	}
}

func (tr tracer) report(in place, at site, s *shape, f history.FieldView, problem string) {
	mend := fmt.Sprintf("Its change is declared on %s, and the handler uses another type, a map or bytes. Use %[1]s, or declare the change on the handler's struct too.", cmp.Or(typeName(s), "the described struct"))
	tr.add(in, breaks, sentences(mend, tr.afterword()), "%s %s", at.path.field(f.Name), problem)
}
