package openapi

import (
	"path"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/jsonfields"
)

// nameAll puts the components in a document, each under the shortest name that no
// other type there could have: User, else v1.User, else api.v1.User.
//
// A type that has several schemas there is told apart by usage: User, UserRequest, UserPatch.
func (s *schemas) nameAll(into openapi3.Schemas) {
	claims, taken, schemasOf := map[string]int{}, map[string]bool{}, map[reflect.Type]int{}
	for name := range into {
		claims[name], taken[name] = 1, true
	}
	// A route's own come last, and so leave the plain name to the one that is shared.
	slices.SortStableFunc(s.components, func(a, b *component) int {
		isConfined := map[bool]int{true: 1}
		return isConfined[a.plan.IsForRoute()] - isConfined[b.plan.IsForRoute()]
	})
	for _, c := range s.components {
		schemasOf[c.goType]++
		if schemasOf[c.goType] == 1 {
			for _, name := range candidateNames(c.goType) {
				claims[name]++
			}
		}
	}
	for _, c := range s.components {
		names := candidateNames(c.goType)
		// Types declared in functions, or with like type arguments, share every name.
		name := names[max(0, slices.IndexFunc(names, func(name string) bool { return claims[name] == 1 }))]
		if s.adopted[c.goType] != nil && c.usage == inPatch {
			name = path.Base(s.adopted[c.goType].Ref) + string(c.usage)
		} else if schemasOf[c.goType] > 1 {
			name += string(c.usage)
		}
		name = unused(name, taken)
		taken[name], into[name] = true, c.schema.NewRef()
		for _, ref := range c.refs {
			ref.Ref = schemaPrefix + name
		}
	}
}

func candidateNames(t reflect.Type) []string {
	// Page[example.com/shop.Order] becomes Page_Order.
	name := strings.Trim(notName.ReplaceAllString(jsonfields.Unqualified(t.Name()), "_"), "_")
	names := []string{name}
	for _, folder := range slices.Backward(strings.Split(t.PkgPath(), "/")) {
		name = notName.ReplaceAllString(folder, "_") + "." + name
		names = append(names, name)
	}
	return names
}
