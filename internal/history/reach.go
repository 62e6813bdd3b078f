package history

// Finding the changed types that a type holds. Values are never searched: behind a type's own
// methods they may be guarded by a lock, and of any size.

import (
	"fmt"
	"reflect"

	"github.com/apiver/apiver/internal/jsonfields"
)

// A reach is what can lie in a type's values. The zero reach needs no plan.
type reach struct {
	changed      reflect.Type // one with steps, or nil
	hasInterface bool
}

func (e *Era) reachOf(t reflect.Type) (r reach) {
	type visit struct {
		goType   reflect.Type
		isInside bool
	}
	seen := map[visit]bool{}
	// Inside a type that codes itself, any field may be written.
	var walk func(t reflect.Type, isInside bool)
	walk = func(t reflect.Type, isInside bool) {
		if seen[visit{t, isInside}] {
			return
		}
		seen[visit{t, isInside}] = true
		if r.changed == nil && e.steps[t] != nil && (!isInside || isOwnType(t)) {
			r.changed = t
		}
		isInside = isInside || jsonfields.EncodesItself(t) || jsonfields.DecodesItself(t)
		switch t.Kind() {
		case reflect.Interface:
			r.hasInterface = true
		case reflect.Map:
			if e.isReplacedKey(t.Key()) {
				walk(t.Key(), isInside)
			}
			walk(t.Elem(), isInside)
		case reflect.Pointer, reflect.Slice, reflect.Array:
			walk(t.Elem(), isInside)
		case reflect.Struct:
			for field := range t.Fields() {
				if isInside || jsonfields.IsWritten(field) {
					walk(field.Type, isInside)
				}
			}
		default:
		}
	}
	walk(t, false)
	return r
}

// isOwnType keeps a replaced string, say, from being found inside a time.Time.
func isOwnType(t reflect.Type) bool { return t.PkgPath() != "" || !jsonfields.IsScalar(t) }

func opaqueError(holder, held reflect.Type) error {
	return fmt.Errorf("%s encodes or decodes itself and holds a %s, whose changes it would pass over; use Replaced on %[1]s, or drop its methods", holder, held)
}

// IsChanged reports that the type holds a changed one, whatever its interfaces hold.
// p may be nil.
func (p *Plan) IsChanged() bool { return p != nil && p.reach.changed != nil }

// holdsChanged is IsChanged for a type that has been replaced already, if it ever is.
func (p *Plan) holdsChanged() bool { return p.IsChanged() && p.reach.changed != p.Type }
