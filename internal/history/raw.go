package history

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

// checkRaw fails for a body that is already encoded, if an object in it is a changed type
// in today's shape.
func (e *Era) checkRaw(raw []byte) error {
	var body any
	if json.Unmarshal(raw, &body) != nil {
		return nil // the serializer will say so
	}
	for pending := []any{body}; len(pending) > 0; pending = pending[1:] {
		switch value := pending[0].(type) {
		case []any:
			pending = append(pending, value...)
		case map[string]any:
			for _, t := range e.types {
				if plan, _ := e.Plan(t); plan != nil && plan.isTodaysShape(value) {
					return fmt.Errorf("a json.RawMessage has today's shape of %s; pass the value itself, or encode it with Changes.Marshal", t)
				}
			}
			pending = slices.AppendSeq(pending, maps.Values(value))
		}
	}
	return nil
}

// isTodaysShape reports an object with all the fields that the type always has, no others
// than the type's, and one that the era lacks. One optional field alone says too little.
func (p *Plan) isTodaysShape(object map[string]any) bool {
	var known, required int
	var hasNewName bool
	for name, m := range p.byTodaysName {
		_, has := object[name]
		if !has && !m.Today.IsOptional {
			return false
		}
		if !has {
			continue
		}
		known++
		hasNewName = hasNewName || p.byName[name] == nil
		if !m.Today.IsOptional {
			required++
		}
	}
	return hasNewName && known == len(object) && (required > 0 || known > 1)
}
