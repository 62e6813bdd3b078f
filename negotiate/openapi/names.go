package openapi

import (
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

// nameAll puts the components in a document, each under the shortest name that no
// other type there could have: User, else v1.User, else api.v1.User.
func (s *schemas) nameAll(into openapi3.Schemas) {
	claims := map[string]int{problemName: 1}
	for _, c := range s.components {
		for _, name := range candidateNames(c.goType) {
			claims[name]++
		}
	}
	taken := map[string]bool{problemName: true}
	for _, c := range s.components {
		names := candidateNames(c.goType)
		// Types declared in functions, or with like type arguments, share every name.
		name := names[max(0, slices.IndexFunc(names, func(name string) bool { return claims[name] == 1 }))]
		name = unused(name, taken)
		taken[name], into[name] = true, c.schema.NewRef()
		for _, ref := range c.refs {
			ref.Ref = schemaPrefix + name
		}
	}
}

var packageQualifier = regexp.MustCompile(`[^\[\],* ]*\.`)

func candidateNames(t reflect.Type) []string {
	// Page[example.com/shop.Order] becomes Page_Order.
	name := strings.Trim(notName.ReplaceAllString(packageQualifier.ReplaceAllString(t.Name(), ""), "_"), "_")
	names := []string{name}
	for _, folder := range slices.Backward(strings.Split(t.PkgPath(), "/")) {
		name = notName.ReplaceAllString(folder, "_") + "." + name
		names = append(names, name)
	}
	return names
}
