package apitest

// How two shapes differ. Clients break if a response may hold more values than it did, or
// a request fewer.

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

type shapeDiffer struct {
	*differ

	at        place
	isRequest bool
	// parameter is set if the shapes are its own.
	parameter *parameter
	seen      map[[2]*shape]bool
}

// A site is a value's place in a body, and in the nearest Go type that has a name.
type site struct {
	path  fieldPath
	owner string
	// inOwner is the path from there.
	inOwner fieldPath
	// isDerived is set inside what a change's function gives, of which only types are known.
	isDerived bool
	// wasRequired is set if the committed document requires the value.
	wasRequired bool
}

// enter returns the site of an object's own members.
func (s site) enter(owner string) site {
	if owner != "" {
		s.owner, s.inOwner = owner, ""
	}
	return s
}

func (s site) field(name string) site {
	s.path, s.inOwner = s.path.field(name), s.inOwner.field(name)
	return s
}

func (s site) items() site {
	s.path = s.path.items()
	return s
}

func (s site) entries() site {
	s.path = s.path.entries()
	return s
}

func (d *shapeDiffer) subject(s site) string {
	if d.parameter != nil {
		return d.parameter.String()
	}
	return s.path.String()
}

// effect is that of a shape which admits new values, or no longer admits old ones.
func (d *shapeDiffer) effect(isWider, isNarrower bool) effect {
	return breaksIf(d.isRequest && isNarrower || !d.isRequest && isWider)
}

func (d *shapeDiffer) shapes(s site, old, now *shape) {
	if old == nil || now == nil || d.seen[[2]*shape{old, now}] {
		return
	}
	d.seen[[2]*shape{old, now}] = true
	s.isDerived = s.isDerived || now.isDerived
	if !d.types(s, old, now) {
		return
	}
	if old.takesNull != now.takesNull && !now.isAny() && !s.isDerived {
		verb := map[bool]string{true: "may now be", false: "can no longer be"}[now.takesNull]
		d.add(d.at, d.effect(now.takesNull, old.takesNull), d.convertAt(s), "%s %s null", d.subject(s), verb)
	}
	d.enums(s, old, now)
	if s.isDerived {
		d.derived = append(d.derived, [2]*shape{old, now})
	} else {
		d.limits(s, old, now)
	}
	if len(old.choices) != len(now.choices) {
		d.add(d.at, breaks, d.convertAt(s), "%s had %d forms and has %d", d.subject(s), max(1, len(old.choices)), max(1, len(now.choices)))
		return
	}
	for i := range old.choices {
		d.shapes(s, old.choices[i], now.choices[i])
	}
	if (old.entries == nil) != (now.entries == nil) && old.isOpen == now.isOpen {
		d.add(d.at, breaks, d.convertAt(s), "%s has changed between a map and a struct", d.subject(s))
		return
	}
	d.shapes(s.items(), old.items, now.items)
	d.shapes(s.entries(), old.entries, now.entries)
	d.fields(s.enter(typeName(now)), old, now)
}

func (d *shapeDiffer) convertAt(s site) string {
	if d.parameter != nil {
		return keepHandler
	}
	return d.convert(s)
}

// types reports whether there is more to compare.
func (d *shapeDiffer) types(s site, old, now *shape) bool {
	isWider, isNarrower := !admitsTypes(old, now), !admitsTypes(now, old)
	if !isWider && !isNarrower {
		return true
	}
	if s.isDerived && old.types == nil {
		return false
	}
	d.add(d.at, d.effect(isWider, isNarrower), d.convertAt(s), "%s was %s and is %s", d.subject(s), old.kind(), now.kind())
	return false
}

// admitsTypes reports that outer has every type that inner has.
func admitsTypes(outer, inner *shape) bool {
	return outer.types == nil || inner.types != nil && !slices.ContainsFunc(inner.types, func(name string) bool {
		return !outer.is(name) && (name != openapi3.TypeInteger || !outer.is(openapi3.TypeNumber))
	})
}

// valuesOf returns an enum's values in JSON.
func valuesOf(s *shape) (texts []string) {
	var values []any
	_ = json.Unmarshal([]byte(s.limits["enum"]), &values) // there may be none
	for _, value := range values {
		if value != nil {
			texts = append(texts, jsonText(value))
		}
	}
	return texts
}

func (d *shapeDiffer) enums(s site, old, now *shape) {
	before, after := valuesOf(old), valuesOf(now)
	isNotIn := func(list []string) func(string) bool { return func(v string) bool { return slices.Contains(list, v) } }
	lost, gained := slices.DeleteFunc(slices.Clone(before), isNotIn(after)), slices.DeleteFunc(slices.Clone(after), isNotIn(before))
	if s.isDerived {
		lost = nil // down need not give all that up takes
	}
	switch {
	case len(lost)+len(gained) == 0, s.isDerived && (before == nil || after == nil):
	case before == nil:
		d.add(d.at, d.effect(false, true), d.convertAt(s), "%s is limited to %s now", d.subject(s), strings.Join(after, ", "))
	case after == nil:
		d.add(d.at, d.effect(true, false), d.convertAt(s), "%s is no longer limited to %s", d.subject(s), strings.Join(before, ", "))
	case len(lost) == 1 && len(gained) == 1 && d.parameter == nil:
		d.add(d.at, breaks, d.renameValue(s, lost[0], gained[0]), "%s has lost the value %s and gained %s", d.subject(s), lost[0], gained[0])
	default:
		for _, value := range lost {
			d.add(d.at, d.effect(false, true), d.convertAt(s), "%s has lost the value %s", d.subject(s), value)
		}
		for _, value := range gained {
			if d.isRequest && d.parameter == nil && d.built.sends(s.owner) {
				d.add(d.at, breaks, d.addValue(s, value, before[0]), "%s has the new value %s, and %s is sent too", d.subject(s), value, withArticle(s.owner))
				continue
			}
			d.add(d.at, d.effect(true, false), d.addValue(s, value, before[0]), "%s has the new value %s", d.subject(s), value)
		}
	}
}

func (d *shapeDiffer) limits(s site, old, now *shape) {
	for _, keyword := range unionOf(old.limits, now.limits) {
		before, after := old.limits[keyword], now.limits[keyword]
		// Documents of apiver's earlier releases do not say that validate:"required" refuses a zero.
		isImplied := d.isRequest && s.wasRequired && (before == "" || before == "0") && refusesZeroAlone(keyword, after)
		if before == after || keyword == "enum" || isImplied {
			continue
		}
		isWider, isNarrower := directionOf(keyword, before, after)
		mend := ""
		if keyword == "default" && d.parameter != nil && before != "" {
			mend = d.defaultParameter(d.operation, d.parameter, before)
		}
		d.add(d.at, d.effect(isWider, isNarrower), mend, "the %s of %s was %s and is %s", keyword, d.subject(s), cmp.Or(before, "unset"), cmp.Or(after, "unset"))
	}
	for _, keyword := range unionOf(old.prose, now.prose) {
		// An example goes when a change makes it stale.
		isDropped := now.prose[keyword] == "" && strings.HasPrefix(keyword, "example")
		if old.prose[keyword] != now.prose[keyword] && !isDropped {
			d.add(d.at, harmless, "", "the %s of %s has changed", keyword, d.subject(s))
		}
	}
}

func refusesZeroAlone(keyword, value string) bool {
	return slices.Contains([]string{"minLength 1", "minimum 1", `not {"enum":[0]}`, `not {"enum":[false]}`}, keyword+" "+value)
}

func directionOf(keyword, before, after string) (isWider, isNarrower bool) {
	was, wasErr := strconv.ParseFloat(before, 64)
	is, isErr := strconv.ParseFloat(after, 64)
	areNumbers := wasErr == nil && isErr == nil
	switch lower := strings.ToLower(keyword); {
	case keyword == "default":
		return false, before != ""
	case before == "" || after == "":
		return after == "", before == ""
	case areNumbers && strings.Contains(lower, "min"):
		return is < was, is > was
	case areNumbers && strings.Contains(lower, "max"):
		return is > was, is < was
	case before == `"int32"` && after == `"int64"`:
		return true, false
	default:
		return true, true
	}
}

func (d *shapeDiffer) fields(s site, old, now *shape) {
	gone, fresh := map[string]*shape{}, map[string]*shape{}
	for _, name := range unionOf(old.fields, now.fields) {
		before, after := old.fields[name], now.fields[name]
		switch {
		case after == nil:
			gone[name] = before.shape
		case before == nil:
			fresh[name] = after.shape
		default:
			d.field(s.field(name), before, after)
		}
	}
	for _, pair := range slices.Concat(findMoves(old, now, gone, fresh), pairUp(gone, fresh)) {
		d.add(d.at, breaks, d.rename(d.at.version, s, pair.old, pair.now), "%s is gone and %s is new", s.path.field(pair.old), s.path.field(pair.now))
	}
	for _, name := range unionOf(gone, nil) {
		d.add(d.at, breaks, d.remove(d.at.version, s, name, gone[name]), "%s is gone", s.path.field(name))
	}
	for _, name := range unionOf(fresh, nil) {
		if d.isRequest && now.fields[name].isRequired && !old.isOpen {
			d.add(d.at, breaks, d.addWithDefault(d.at.version, s, name), "%s is new and required", s.path.field(name))
		} else {
			d.add(d.at, harmless, d.addField(d.at.version, s, name), "%s is new", s.path.field(name))
		}
	}
}

func (d *shapeDiffer) field(s site, old, now *field) {
	switch {
	case old.isRequired == now.isRequired || s.isDerived || now.isDerived || now.isUnenforced:
	case now.isRequired && d.isRequest:
		d.add(d.at, breaks, d.defaultField(s), "%s has become required", s.path)
	case now.isRequired:
		d.add(d.at, harmless, "", "%s is always there now", s.path)
	default:
		d.add(d.at, d.effect(true, false), "", "%s has become optional", s.path)
	}
	s.wasRequired = old.isRequired
	d.shapes(s, old.shape, now.shape)
}
