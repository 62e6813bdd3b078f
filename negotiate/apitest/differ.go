package apitest

// How a built document differs from the committed one, outside its schemas. Names of
// components and the order of lists do not count: a correct release may change them.

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/response"
)

type differ struct {
	advisor
	*promise

	// operation is the built one that is being compared.
	operation *operation
}

func (d *differ) add(at place, e effect, mend, format string, args ...any) {
	if !strings.Contains(mend, updateVariable) {
		mend = sentences(mend, d.orAccept(at.version, e, mend != ""))
	}
	d.findings = append(d.findings, finding{at, fmt.Sprintf(format, args...), e, mend})
}

// unionOf lists the keys of two maps in a steady order.
func unionOf[K comparable, V any](old, now map[K]V) []K {
	all := maps.Clone(old)
	if all == nil {
		all = map[K]V{}
	}
	maps.Copy(all, now)
	return slices.SortedFunc(maps.Keys(all), func(a, b K) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
}

func (d *differ) documents(at place) {
	for _, key := range unionOf(d.committed.operations, d.built.operations) {
		old, now := d.committed.operations[key], d.built.operations[key]
		known, route := len(d.findings), place{version: at.version, route: cmp.Or(now, old).String()}
		switch d.operation = now; {
		case now == nil:
			d.add(route, breaks, d.keepRoute(at.version, old), "the route is gone")
		case old == nil:
			d.add(route, harmless, d.hideRoute(at.version, now), "the route is new")
		default:
			d.operations(route, old, now)
		}
		d.disputed[key] = len(d.findings) > known
	}
	old, now := *d.committed.source, *d.built.source
	d.securitySchemes(at, old.Components, now.Components)
	old.Paths, old.Components, old.Security, now.Paths, now.Components, now.Security = nil, nil, nil, nil, nil, nil
	d.keywords(at, "the document's", keywordsOf(&old), keywordsOf(&now))
}

func (d *differ) securitySchemes(at place, old, now *openapi3.Components) {
	if old == nil || now == nil {
		return
	}
	for _, name := range slices.Sorted(maps.Keys(old.SecuritySchemes)) {
		if now.SecuritySchemes[name] != nil {
			before, after := keywordsOf(old.SecuritySchemes[name].Value), keywordsOf(now.SecuritySchemes[name].Value)
			d.keywords(at, fmt.Sprintf("the security scheme %q's", name), before, after, "type", "in", "name", "scheme")
		}
	}
}

// keywords compares what is left of an object. Only the binding ones break clients.
func (d *differ) keywords(at place, owner string, old, now map[string]string, binding ...string) {
	for _, keyword := range unionOf(old, now) {
		if old[keyword] != now[keyword] {
			d.add(at, breaksIf(slices.Contains(binding, keyword)), "", "%s %q has changed", owner, keyword)
		}
	}
}

func (d *differ) operations(at place, old, now *operation) {
	d.parameters(at, old, now)
	d.requests(at.in(requestPart), old.request, now.request)
	d.statuses(at, old, now)
	before, after := securityOf(d.committed.source, old.source), securityOf(d.built.source, now.source)
	if !slices.Equal(before, after) {
		locksOut := !slices.Contains(after, "{}") && slices.ContainsFunc(before, func(way string) bool { return !slices.Contains(after, way) })
		d.add(at, breaksIf(locksOut), "", "its security was %s and is %s", before, after)
	}
	rest := func(op openapi3.Operation) map[string]string {
		op.Parameters, op.RequestBody, op.Responses, op.Security = nil, nil, nil, nil
		return keywordsOf(&op)
	}
	d.keywords(at, "its", rest(*old.source), rest(*now.source), "callbacks")
}

// securityOf lists the ways to authenticate, in JSON. "{}" is the way with no credentials.
func securityOf(doc *openapi3.T, op *openapi3.Operation) (ways []string) {
	for _, requirement := range *cmp.Or(op.Security, &doc.Security) {
		ways = append(ways, jsonText(requirement))
	}
	if ways == nil {
		return []string{"{}"}
	}
	return slices.Sorted(slices.Values(ways))
}

func (d *differ) parameters(at place, old, now *operation) {
	var gone, fresh []*parameter
	for _, key := range unionOf(old.parameters, now.parameters) {
		before, after := old.parameters[key], now.parameters[key]
		switch {
		case after == nil:
			gone = append(gone, before)
		case before == nil:
			fresh = append(fresh, after)
		default:
			d.parameter(at, before, after)
		}
	}
	if len(gone) == 1 && len(fresh) == 1 && gone[0].In == fresh[0].In {
		d.add(at, breaks, d.renameParameter(now, gone[0], fresh[0]), "%s is gone and %q is new", gone[0], fresh[0].Name)
		return
	}
	for _, p := range gone {
		d.add(at, breaks, keepHandler, "%s is gone", p)
	}
	for _, p := range fresh {
		if p.Required {
			d.add(at, breaks, d.defaultParameter(now, p, ""), "%s is new and required", p)
		} else {
			d.add(at, harmless, d.addParameter(now, p), "%s is new", p)
		}
	}
}

func (d *differ) parameter(at place, old, now *parameter) {
	if now.Required && !old.Required {
		d.add(at, breaks, d.defaultParameter(d.operation, now, old.shape.limits["default"]), "%s has become required", now)
	}
	if old.Required && !now.Required {
		d.add(at, harmless, "", "%s has become optional", now)
	}
	rest := func(p openapi3.Parameter) map[string]string {
		p.Name, p.Schema, p.Required = "", nil, false
		return keywordsOf(&p)
	}
	d.keywords(at, now.String()+"'s", rest(*old.Parameter), rest(*now.Parameter), "style", "explode", "content")
	s := shapeDiffer{differ: d, at: at, isRequest: true, parameter: now, seen: map[[2]*shape]bool{}}
	s.shapes(site{wasRequired: old.Required}, old.shape, now.shape)
}

func (d *differ) requests(at place, old, now *content) {
	switch {
	case old == nil && now == nil:
	case now == nil:
		d.add(at, breaksIf(old.hasJSON() || old.isRequired), keepHandler, "the body is gone")
	case old == nil:
		d.add(at, harmless, "", "the body is described now")
	default:
		if old.hasJSON() && now.isRequired != old.isRequired {
			d.add(at, breaksIf(now.isRequired), "", "the body's \"required\" is %t now", now.isRequired)
		}
		d.contents(at, old, now)
	}
}

func (d *differ) statuses(at place, old, now *operation) {
	before, after := old.successes(), now.successes()
	switch {
	case slices.Equal(before, after):
	case old.isUndescribed():
		d.add(at, harmless, "", "its answers are described now")
	case now.isUndescribed():
		d.add(at, breaks, "Give the route its annotation back, or its operation in Config.Base.", "its answers are no longer described")
	default:
		d.add(at, breaks, d.changeStatus(now, before, after), "the status was %s and is %s", strings.Join(before, " or "), strings.Join(after, " or "))
	}
	gone, fresh := without(old.errorStatuses(), now.errorStatuses()), without(now.errorStatuses(), old.errorStatuses())
	isExchanged := len(gone) > 0 && len(fresh) > 0
	if isExchanged {
		d.add(at, breaks, d.changeStatus(now, gone, fresh), "an error's status was %s and is %s", strings.Join(gone, " or "), strings.Join(fresh, " or "))
	}
	for _, status := range unionOf(old.answers, now.answers) {
		was, is := old.answers[status], now.answers[status]
		switch {
		case isSuccess(status) && (was == nil || is == nil || old.isUndescribed() != now.isUndescribed()):
		case isExchanged && (slices.Contains(gone, status) || slices.Contains(fresh, status)):
		case was == nil:
			d.add(at.in(status), harmless, "", "the status is new")
		case is == nil:
			d.add(at.in(status), harmless, "", "the status is gone")
		default:
			d.contents(at.in(status), was, is)
			d.headers(at.in(status), was.headers, is.headers)
		}
	}
}

func without(list, others []string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(item string) bool {
		return slices.ContainsFunc(others, func(other string) bool { return strings.EqualFold(item, other) })
	})
}

func (d *differ) headers(at place, old, now []string) {
	gone, fresh := without(old, now), without(now, old)
	if len(gone) == 1 && len(fresh) == 1 {
		d.add(at, breaks, d.renameHeader(d.operation, gone[0], fresh[0]), "the header %q is gone and %q is new", gone[0], fresh[0])
		return
	}
	notices := []string{response.HeaderDeprecation, response.HeaderSunset, response.HeaderLink}
	for _, name := range gone {
		d.add(at, breaksIf(!slices.Contains(notices, name)), "", "the header %q is gone", name)
	}
	for _, name := range fresh {
		d.add(at, harmless, "", "the header %q is new", name)
	}
}

func (d *differ) contents(at place, old, now *content) {
	wasDescribed := old.hasJSON() || slices.ContainsFunc(old.mediaTypes, func(label string) bool { return !isJSON(label) })
	for _, label := range without(old.mediaTypes, now.mediaTypes) {
		d.add(at, breaksIf(wasDescribed), "", "%s is gone", label)
	}
	isRequest := at.part == requestPart
	s := shapeDiffer{differ: d, at: at, isRequest: isRequest, seen: map[[2]*shape]bool{}}
	switch {
	case old.hasJSON() && now.hasJSON():
		s.shapes(site{}, old.json, now.json)
	case now.hasJSON():
		d.add(at, harmless, "", "the body is described now")
		return
	case old.hasJSON() && len(without(old.mediaTypes, now.mediaTypes)) == 0:
		d.add(at, breaks, "Give the route its annotation back, or its operation in Config.Base.", "the body is no longer described")
	}
	for _, label := range without(now.mediaTypes, old.mediaTypes) {
		d.add(at, harmless, "", "%s is new", label)
	}
	for _, label := range slices.Sorted(maps.Keys(old.others)) {
		if now.others[label] != nil {
			s.shapes(site{}, old.others[label], now.others[label])
		}
	}
	if old.prose != now.prose && !d.movesStatus(at) {
		d.add(at, harmless, "", `its "description" has changed`)
	}
}

// movesStatus reports a response that may have the description of today's status.
func (d *differ) movesStatus(at place) bool {
	if d.history == nil {
		return false
	}
	route := history.Route{Method: d.operation.method, Path: d.below(d.operation)}
	changes := d.history.On(route.Key()).Wire(slices.Index(d.versions, at.version))
	status, _ := strconv.Atoi(at.part)
	return changes != nil && slices.Contains(slices.Collect(maps.Values(changes.Statuses)), status)
}
