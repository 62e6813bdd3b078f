package history

import (
	"fmt"
	"reflect"

	"github.com/apiver/apiver/internal/jsonfields"
)

// The mistakes that show only when a type's steps are put together.

// check finds what is wrong with a type that has steps, and with all that it holds.
func (e *Era) check(t reflect.Type) error {
	if err := e.checkOrder(t); err != nil {
		return err
	}
	if t.Kind() == reflect.Struct { // even where a replacement hides its fields
		if _, err := e.followBack(t, jsonfields.Parts(t), nil); err != nil {
			return err
		}
	}
	plan, err := e.Plan(t)
	if err != nil {
		return err
	}
	return plan.findOpaque(map[*Plan]bool{})
}

// checkOrder refuses a change to the fields of a type that a later release replaces.
func (e *Era) checkOrder(t reflect.Type) error {
	var replaced *Step
	for _, step := range e.steps[t] {
		switch {
		case step.Kind == Replaced && !holdsByValue(step.Old, t):
			if replaced != nil && replaced.release == step.release {
				return fmt.Errorf("%s: the release replaces it twice; keep one", step)
			}
			replaced = step
		case step.Kind != Replaced && replaced != nil && replaced.release != step.release:
			return fmt.Errorf("%s: before version %s it is a %s; declare the change on that type", step, replaced.release.Version.Declared(), replaced.Old)
		}
	}
	return nil
}

func (p *Plan) findOpaque(seen map[*Plan]bool) error {
	if p == nil || seen[p] {
		return nil
	}
	seen[p] = true
	if p.isOpaque && p.reach.changed != nil {
		return opaqueError(p.Type, p.reach.changed)
	}
	for _, m := range p.Members {
		if err := m.Plan.findOpaque(seen); err != nil {
			return err
		}
	}
	return p.Elem.findOpaque(seen)
}
