package pattern

import (
	"net/http"
	"slices"
	"strings"
)

// Method values with a meaning of their own.
const (
	// AnyMethod takes every method that its path has no other handler for.
	AnyMethod = "*"
	// NotFoundMethod is Echo's RouteNotFound.
	NotFoundMethod = "echo_route_not_found"
)

// KnownMethods returns those that Echo lists for a route of any method, in its order.
func KnownMethods() []string {
	return []string{"CONNECT", "DELETE", "GET", "HEAD", "PATCH", "POST", "PROPFIND", "PUT", "TRACE", "REPORT", "QUERY"}
}

// AllowHeader lists methods as Echo does.
func AllowHeader(methods []string) string {
	if len(methods) == 0 {
		return ""
	}
	allow := []string{http.MethodOptions}
	for _, method := range append(KnownMethods(), slices.Sorted(slices.Values(methods))...) {
		isAllowed := slices.Contains(methods, method) || slices.Contains(methods, AnyMethod)
		if isAllowed && method != AnyMethod && !slices.Contains(allow, method) {
			allow = append(allow, method)
		}
	}
	return strings.Join(allow, ", ")
}
