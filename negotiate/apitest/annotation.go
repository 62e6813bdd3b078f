package apitest

// The annotation to paste on a route whose bodies are not described.

import (
	"cmp"
	"fmt"
	"net/http"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/negotiate"
)

// An annotation has the Go types that were seen, as code. Those of what is described are empty.
type annotation struct {
	method            string
	request, response string
	status            int
}

func (a *annotation) addRequest(literal string) { a.request = literal }

func (a *annotation) addAnswer(status int, s *sent) {
	a.status, a.response = status, "T"
	if s != nil {
		a.response = s.literal
	}
}

func (a *annotation) findings(route negotiate.Route) []finding {
	var parts, lines []string
	if a.request != "" {
		body := "JSON"
		if a.method == http.MethodPatch {
			body = "PartialJSON"
		}
		parts, lines = append(parts, "the request"), append(lines, fmt.Sprintf("\tRequest: openapi.%s[%s](),", body, a.request))
	}
	if a.response != "" {
		parts = append(parts, "the body of "+strconv.Itoa(a.status))
		lines = append(lines, fmt.Sprintf("\tResponses: map[int]openapi.Body{%d: openapi.JSON[%s]()},", a.status, a.response))
	}
	if parts == nil {
		return nil
	}
	mend := sentences(
		"Register the route behind this, and run the tests once with "+updateVariable+"="+updateAdditions+". openapi.JSON[any]() says that any shape is meant.",
		"WithAnnotation(openapi.Operation{", strings.Join(lines, "\n"), "})",
	)
	what := "nothing describes " + strings.Join(parts, " or ") + ", so no version is guarded there"
	return []finding{{place: place{route: a.method + " " + route.Path}, what: what, mend: mend}}
}

// A speller writes types as the package of a handler would.
type speller struct{ handler string }

var importPath = regexp.MustCompile(`[\w.~-]+/`)

func (s speller) goType(t reflect.Type) string {
	text := strings.ReplaceAll(importPath.ReplaceAllString(t.String(), ""), "interface {}", "any")
	own, _, _ := strings.Cut(path.Base(s.handler), ".")
	packages := []string{own}
	if inner := innermost(t); inner.PkgPath() != "" && strings.HasPrefix(s.handler, inner.PkgPath()+".") {
		name, _, _ := strings.Cut(inner.String(), ".") // which need not be its folder's
		packages = append(packages, name)
	}
	for _, name := range packages {
		text = strings.NewReplacer("["+name+".", "[", "]"+name+".", "]", "*"+name+".", "*", " "+name+".", " ", ","+name+".", ",").Replace(" " + text)[1:]
	}
	return text
}

func innermost(t reflect.Type) reflect.Type {
	for t.Name() == "" && slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map}, t.Kind()) {
		t = t.Elem()
	}
	return t
}

// value spells a map of interfaces, such as echo.Map, as a struct of what it holds.
func (s speller) value(v reflect.Value) string {
	const maxFields = 30
	for v.Kind() == reflect.Interface || v.Kind() == reflect.Pointer && !v.IsNil() && !jsonfields.EncodesItself(v.Type().Elem()) {
		v = v.Elem()
	}
	if !v.IsValid() {
		return "any"
	}
	t := v.Type()
	isLoose := t.Kind() == reflect.Map && t.Key().Kind() == reflect.String && t.Elem().Kind() == reflect.Interface
	if !isLoose || v.Len() == 0 || v.Len() > maxFields || jsonfields.EncodesItself(t) {
		return s.goType(jsonfields.Deref(t))
	}
	var fields, names []string
	for _, key := range slices.SortedFunc(slices.Values(v.MapKeys()), func(a, b reflect.Value) int { return cmp.Compare(a.String(), b.String()) }) {
		name := goName(key.String())
		for slices.Contains(names, name) {
			name += "X"
		}
		names = append(names, name)
		fields = append(fields, fmt.Sprintf("%s %s `json:%q`", name, s.value(v.MapIndex(key)), key.String()))
	}
	return "struct{ " + strings.Join(fields, "; ") + " }"
}

func goName(key string) (name string) {
	for word := range strings.FieldsFuncSeq(key, func(c rune) bool { return c > unicode.MaxASCII || !unicode.IsLetter(c) && !unicode.IsDigit(c) }) {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	if name == "" || !unicode.IsLetter(rune(name[0])) {
		return "Field" + name
	}
	return name
}
