package openapi

// Naming the components that versioning brings, beside those of a base.

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/getkin/kin-openapi/openapi3"
)

// A componentKey is a component's kind, such as "headers", and its name.
type componentKey struct{ kind, name string }

// ownComponents are known by their plain names. In a document, one has another while the base's has that.
type ownComponents struct {
	plain   *openapi3.Components
	aliases map[componentKey]string
	refs    map[componentKey][]*string
}

func (o *ownComponents) pathOf(key componentKey) string {
	return "#/components/" + key.kind + "/" + cmp.Or(o.aliases[key], key.name)
}

// point has a reference lead to a component, under whatever name that gets.
func (o *ownComponents) point(ref *string, key componentKey) {
	*ref = o.pathOf(key)
	o.refs[key] = append(o.refs[key], ref)
}

func (o *ownComponents) rename(key componentKey, alias string) {
	o.aliases[key] = alias
	for _, ref := range o.refs[key] {
		*ref = o.pathOf(key)
	}
}

// addTo overwrites none of a document's components.
func (o *ownComponents) addTo(c *openapi3.Components) {
	c.Responses = withOwn(o, "responses", c.Responses, o.plain.Responses)
	c.Schemas = withOwn(o, "schemas", c.Schemas, o.plain.Schemas)
	c.Headers = withOwn(o, "headers", c.Headers, o.plain.Headers)
}

func withOwn[M ~map[string]V, V any](o *ownComponents, kind string, theirs, ours M) M {
	all, taken := merged(theirs, nil), map[string]bool{}
	for name := range merged(theirs, ours) {
		taken[name] = true
	}
	for _, name := range slices.Sorted(maps.Keys(ours)) {
		alias := name
		known, isTaken := theirs[name]
		if isTaken && !encodeAlike(known, ours[name]) { // a base that Build has written has ours already
			alias = unused(name, taken)
			o.rename(componentKey{kind, name}, alias)
		}
		all[alias], taken[alias] = ours[name], true
	}
	return all
}

func encodeAlike(a, b any) bool {
	first, _ := json.Marshal(a) // a failure shows later
	second, _ := json.Marshal(b)
	return bytes.Equal(first, second)
}

// reclaimNames takes back the plain names that pruning has freed.
func (o *ownComponents) reclaimNames(c *openapi3.Components) {
	reclaim(o, "responses", c.Responses)
	reclaim(o, "schemas", c.Schemas)
	reclaim(o, "headers", c.Headers)
}

func reclaim[M ~map[string]V, V any](o *ownComponents, kind string, all M) {
	for key, alias := range o.aliases {
		own, isUsed := all[alias]
		_, isTaken := all[key.name]
		if key.kind == kind && isUsed && !isTaken {
			all[key.name] = own
			delete(all, alias)
			o.rename(key, key.name)
		}
	}
}
