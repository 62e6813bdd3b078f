package history

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// An Era is the versions that lie before the same releases.
type Era struct {
	// steps are those that lie ahead of it, by type and newest first.
	steps    map[reflect.Type][]*Step
	types    []reflect.Type
	releases []Release

	ready sync.Map // from reflect.Type to a planned
	lock  sync.Mutex
	plans map[planKey]*Plan

	layouts sync.Map // from reflect.Type to a *layout
	bound   sync.Map // from reflect.Type to a []BoundField
	buffers jsonbytes.Pool
}

type planned struct {
	plan *Plan
	err  error
}

func newEra(ahead []Release) *Era {
	e := &Era{steps: map[reflect.Type][]*Step{}, plans: map[planKey]*Plan{}, releases: ahead}
	for _, release := range ahead {
		for i := range release.Steps {
			step := &release.Steps[i]
			if step.Type == nil {
				continue
			}
			e.steps[step.Type] = append(e.steps[step.Type], step)
			if len(e.steps[step.Type]) == 1 {
				e.types = append(e.types, step.Type)
			}
		}
	}
	return e
}

// Types lists those that have steps, in an order that never varies. e may be nil.
func (e *Era) Types() []reflect.Type {
	if e == nil {
		return nil
	}
	return e.types
}

// A Plan says how the values of a type differ in an era. Which of its fields count
// goes by Step, and then by the type's kind.
type Plan struct {
	Type reflect.Type
	// Step, if set, replaces the whole value, and Elem is then the plan of its Old.
	Step *Step
	// Elem is that of a pointer's, slice's, array's or map's elements.
	Elem *Plan
	// Key is that of a map's keys, if they are of a replaced type.
	Key *Plan
	// Members are a struct's: today's fields in order, then those that were removed.
	Members []*Member
	// Inlines are the structs embedded in it that are replaced.
	Inlines []Inline

	conversions []conversion // Step's
	takesNull   bool         // Step's Old does

	byName, byTodaysName map[string]*Member
	byField              map[int]*Member
	// looseNames has today's names of the members that differ in the era, see [loosely].
	looseNames map[string]bool
	// keys tell one value from another, and zeroed are shown even where omitempty leaves them
	// out of today's JSON.
	keys, zeroed                       []*Member
	hasDefaults, hasRouteStep, isGroup bool
	edited                             int // counts the members that are not plain
	// grouped lead to the objects that a path goes through, and unnamed to the pointers that no
	// request can set to null.
	grouped, unnamed [][]int
	// rest is a map whose entries are written among the members.
	rest *Inline

	// isOpaque is set for a type whose own methods write it, and isOpaqueToRequests for
	// one whose methods read it, where it can hold a changed one.
	isOpaque, isOpaqueToRequests bool
	reach                        reach
}

// An Inline is an embedded struct in whose place another's fields stand.
type Inline struct {
	Plan  *Plan
	index []int
	names []string // of those fields
}

// A planKey names a plan. Inside the Old of a replaced type, that type held by value
// can only be the same value, as in an envelope. It is not replaced again.
type planKey struct {
	goType   reflect.Type
	replaced reflect.Type
	done     int // how many of that type's replacements have been made
}

// Plan returns the plan of a type, or nil if the era knows it as it is. e may be nil.
func (e *Era) Plan(t reflect.Type) (*Plan, error) {
	if e == nil || t == nil {
		return nil, nil
	}
	found, ok := e.ready.Load(t)
	if !ok {
		e.lock.Lock()
		defer e.lock.Unlock()
		plan, err := e.build(planKey{goType: t})
		if err != nil {
			e.plans = map[planKey]*Plan{} // some are half made
		}
		found, _ = e.ready.LoadOrStore(t, planned{plan, err})
	}
	result, _ := found.(planned)
	return result.plan, result.err
}

func (e *Era) build(key planKey) (p *Plan, err error) {
	t := key.goType
	if t != key.replaced && (key.replaced == nil || !holdsByValue(t, key.replaced)) {
		key = planKey{goType: t}
	}
	if known, ok := e.plans[key]; ok {
		return known, nil
	}
	p = &Plan{Type: t, reach: e.reachOf(t)}
	if p.reach == (reach{}) {
		return nil, nil
	}
	e.plans[key], p.hasRouteStep = p, e.hasRouteStep(t)

	if t != key.replaced {
		if steps := e.replacements(t); len(steps) > 0 {
			return p, e.replace(p, steps[0], 1)
		}
	} else if steps := e.replacements(t); key.done < len(steps) {
		return p, e.replace(p, steps[key.done], key.done+1)
	} else {
		key = planKey{} // what it holds is another value
	}

	p.isOpaque, p.isOpaqueToRequests = jsonfields.EncodesItself(t), jsonfields.DecodesItself(t)
	switch kind := t.Kind(); {
	case p.isOpaque && p.isOpaqueToRequests, kind == reflect.Interface:
	case kind == reflect.Struct:
		err = e.buildStruct(p, key)
	case !jsonfields.IsScalar(t):
		p.Elem, err = e.build(planKey{goType: t.Elem()})
		if kind == reflect.Map && err == nil {
			p.Key, err = e.buildKey(t)
		}
	}
	return p, err
}

// buildKey leaves the keys of a map[string] alone, even where strings are replaced.
func (e *Era) buildKey(mapType reflect.Type) (*Plan, error) {
	if !e.isReplacedKey(mapType.Key()) {
		return nil, nil
	}
	key, err := e.build(planKey{goType: mapType.Key()})
	if err != nil {
		return nil, err
	}
	if old, _ := key.toOldest(); !canBeKey(old) {
		return nil, fmt.Errorf("%s: it is the key of a %s, which a %s cannot be; use Replaced on that map", key.Step, mapType, old)
	}
	return key, nil
}

func (e *Era) isReplacedKey(t reflect.Type) bool { return isOwnType(t) && len(e.replacements(t)) > 0 }

func (e *Era) replace(p *Plan, step *Step, done int) (err error) {
	p.Step, p.conversions, p.takesNull = step, []conversion{{down: step.Down, up: step.Up}}, takesNull(step.Old)
	p.Elem, err = e.build(planKey{step.Old, p.Type, done})
	return err
}

// replacements puts a type's in the order that they are made. Each takes today's type,
// so those that return it come first, and of the others the oldest decides the shape.
func (e *Era) replacements(t reflect.Type) []*Step {
	var same, other []*Step
	for _, step := range e.steps[t] {
		if step.Kind == Replaced && step.Old == t {
			same = append(same, step)
		} else if step.Kind == Replaced {
			other = slices.Insert(other, 0, step)
		}
	}
	return append(same, other...)
}

func holdsByValue(t, held reflect.Type) bool {
	if t == held || t.Kind() != reflect.Struct {
		return t == held
	}
	for field := range t.Fields() {
		if holdsByValue(field.Type, held) {
			return true
		}
	}
	return false
}

func (e *Era) buildStruct(p *Plan, within planKey) (err error) {
	var parts []jsonfields.Part
	for i, part := range jsonfields.Parts(p.Type) {
		if slices.ContainsFunc(p.Inlines, func(in Inline) bool { return jsonfields.Part{Index: in.index}.Holds(part.Index) }) {
			continue
		}
		within.goType = part.Type
		if i > 0 && len(e.replacements(part.Type)) > 0 {
			plan, err := e.build(within)
			if err != nil {
				return err
			}
			if plan.Step != nil {
				p.Inlines = append(p.Inlines, Inline{Plan: plan, index: part.Index})
				continue
			}
		}
		parts = append(parts, part)
	}
	if p.Members, err = e.followBack(p.Type, parts, p.Inlines); err != nil {
		return err
	}

	if err := e.buildMembers(p, within); err != nil {
		return err
	}
	for i := range p.Inlines {
		if err := e.nameInline(p, &p.Inlines[i]); err != nil {
			return err
		}
	}
	return e.buildRest(p)
}

func (e *Era) buildMembers(p *Plan, within planKey) (err error) {
	for _, m := range p.Members {
		switch within.goType = m.Type; {
		case m.IsLacking:
		case m.IsGroup():
			m.Type, m.Plan = p.Type, &Plan{Type: p.Type, Members: m.group.members, reach: p.reach, hasRouteStep: e.hasRouteStep(m.group.goType), isGroup: true}
			err = e.buildMembers(m.Plan, within)
		default:
			m.Plan, err = e.build(within)
		}
		if err != nil {
			return err
		}
	}
	p.indexMembers()
	return nil
}

// indexMembers works out what requests look up in a struct's plan.
func (p *Plan) indexMembers() {
	p.byName, p.byTodaysName, p.looseNames = map[string]*Member{}, map[string]*Member{}, map[string]bool{}
	p.byField, p.keys = map[int]*Member{}, findKeys(p.Members)
	p.grouped, p.unnamed = groupedIn(p.Members), unnamedIn(p.Type, p.Members)
	for _, m := range p.Members {
		m.takesNull = m.IsGroup() || takesNull(m.Type) || m.Plan != nil && m.Plan.takesNull
		p.hasDefaults = p.hasDefaults || hasDefault(m)
		if !m.IsLacking {
			p.byName[m.Name] = m
		}
		if !m.IsLacking && !m.isPlain() {
			p.edited++
		}
		if m.Today == nil {
			continue
		}
		p.byTodaysName[m.Today.Name] = m
		if len(m.index) == 1 {
			p.byField[m.index[0]] = m
		}
		if m.IsLacking || m.isPlain() {
			m.followingKey, m.keepsKey = ","+m.todaysKey, !m.isTouched()
		}
		if m.isTouched() || m.Default != nil || slices.Contains(p.keys, m) {
			p.looseNames[loosely(m.Today.Name)], p.looseNames[loosely(m.Today.Go.Name)] = true, true
		}
		if m.showsZero() {
			p.zeroed = append(p.zeroed, m)
		}
	}
}

// buildRest is for the field that encoding/json/v2 gives a struct's unknown members.
func (e *Era) buildRest(p *Plan) error {
	field, ok := jsonfields.Rest(p.Type)
	if !ok {
		return nil
	}
	plan, err := e.build(planKey{goType: jsonfields.Deref(field.Type)})
	if plan.IsChanged() {
		return fmt.Errorf("%s inlines a map that holds a %s, whose changes would be passed over; give that field a JSON name, or use Replaced on %[1]s", p.Type, plan.reach.changed)
	}
	if plan != nil {
		p.rest = &Inline{Plan: plan, index: field.Index}
	}
	return err
}

// takesNull reports a type that has a value for null. Others are left as they are by one.
func takesNull(t reflect.Type) (takes bool) {
	if isNilable(t) || !jsonfields.DecodesItself(t) {
		return isNilable(t)
	}
	defer func() { _ = recover() }()
	value := reflect.New(t)
	if json.Unmarshal([]byte("null"), value.Interface()) != nil {
		return false
	}
	return !value.Elem().IsZero() || string(jsonOf(value.Elem())) == "null"
}

// OldType returns the type that stands in a version where a replaced one does today.
func (p *Plan) OldType() (reflect.Type, *Plan) {
	for p.Elem != nil && p.Elem.Step != nil {
		p = p.Elem
	}
	return p.Step.Old, p.Elem
}

func (e *Era) nameInline(p *Plan, in *Inline) error {
	old, _ := in.Plan.OldType()
	if old.Kind() != reflect.Struct || jsonfields.EncodesItself(old) {
		return fmt.Errorf("%s: %s embeds it, where only a plain struct can stand; give that field a JSON name, or use Replaced on %[2]s", in.Plan.Step, p.Type)
	}
	members, err := e.followBack(old, jsonfields.Parts(old), nil)
	for _, m := range members {
		if !m.IsLacking && p.byName[m.Name] != nil {
			return fmt.Errorf("%s: %s embeds it and has a field %q too; use Replaced on %[2]s", in.Plan.Step, p.Type, m.Name)
		} else if !m.IsLacking {
			in.names = append(in.names, m.Name)
		}
	}
	return err
}
