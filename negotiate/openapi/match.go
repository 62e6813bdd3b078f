package openapi

// Finding each route's operation in a base.

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/negotiate"
)

var (
	braced        = regexp.MustCompile(`\{([^}]*)\}`)
	echoParameter = regexp.MustCompile(`/:([^/]+)`)
)

// An operationKey is a method, and a path as the base has it or with its parameters unnamed.
type operationKey struct{ method, path string }

// A candidate is an operation of the base that fits a route.
type candidate struct {
	operationKey

	// prefix is what the route has before the base's path.
	prefix string
	// version is the index of the one that its path names, or engine.None.
	version int
}

// An outline is what all versions need to know of a base.
type outline struct {
	text []byte
	doc  *openapi3.T // only to be read
	// candidates are by route, in the order of their prefixes.
	candidates map[operationKey][]candidate
	// used are the operations that some version has.
	used map[operationKey]bool
	// references are those that they lead to.
	references map[string]bool
	// prefix is the end of the first server's path that the routes have too.
	prefix string
}

func newOutline(text []byte, table negotiate.Table) (*outline, error) {
	o := &outline{text: text, candidates: map[operationKey][]candidate{}, used: map[operationKey]bool{}}
	var err error
	if o.doc, err = o.load(); err != nil {
		return nil, err
	}
	e, mount := (*engine.Handle)(table.Negotiator).Engine(), unnamed(pattern.Parse(table.BasePath))
	whole := serverPath(o.doc.Servers)
	prefixes := append(endsOf(whole), mount)
	for _, prefix := range prefixes {
		for _, key := range slices.Sorted(maps.Keys(o.doc.Paths.Map())) {
			path, version := braced.ReplaceAllString(prefix+key, "{}"), engine.None
			if below, ok := strings.CutPrefix(path, mount); ok {
				text, rest := e.CutSegment(below, false)
				if index, isDeclared := e.Versions.Lookup(text); isDeclared {
					version = index
				}
				path = mount + rest
			}
			for method := range o.doc.Paths.Value(key).Operations() {
				at := operationKey{method, path}
				o.candidates[at] = append(o.candidates[at], candidate{operationKey{method, key}, prefix, version})
			}
		}
	}

	matches := map[string]int{}
	for _, route := range table.Routes {
		for _, method := range methodsOf(route) {
			if found, ok := o.find(method, route); ok {
				o.used[found.operationKey] = true
				matches[found.prefix]++
			}
		}
	}
	o.references = o.schemasInUse()
	o.prefix = slices.MaxFunc(prefixes, func(a, b string) int { return cmp.Compare(matches[a], matches[b]) })
	if !strings.HasSuffix(whole, o.prefix) { // the routes have a mount point in its place
		o.prefix = whole
	}
	return o, nil
}

func (o *outline) load() (*openapi3.T, error) { return openapi3.NewLoader().LoadFromData(o.text) }

// schemasInUse has the references that the operations of some version lead to.
func (o *outline) schemasInUse() map[string]bool {
	used, references := &openapi3.T{Paths: openapi3.NewPaths()}, map[string]bool{}
	for key := range o.used {
		used.AddOperation(key.path, key.method, o.doc.Paths.Value(key.path).GetOperation(key.method))
	}
	walker{reference: func(ref *openapi3.SchemaRef) { references[ref.Ref] = true }}.document(used)
	return references
}

// endsOf lists a path and what is left of it behind a gateway: "/shop/api", "/api" and "".
func endsOf(path string) (ends []string) {
	for i := range len(path) {
		if path[i] == '/' {
			ends = append(ends, path[i:])
		}
	}
	return append(ends, "")
}

// find takes the operation that names the route's version, or else the best of the others.
func (o *outline) find(method string, route negotiate.Route) (candidate, bool) {
	all := o.candidates[operationKey{method, unnamed(pattern.Parse(route.Path))}]
	if len(all) == 0 {
		return candidate{}, false
	}
	all = slices.DeleteFunc(slices.Clone(all), func(c candidate) bool { return c.prefix != all[0].prefix })
	own := indexOf(route.Version)
	return slices.MinFunc(all, func(a, b candidate) int { return cmp.Compare(distance(a.version, own), distance(b.version, own)) }), true
}

// distance ranks what a base has for some version: the own, then one for no version in
// particular, then the newest that is older, and last the oldest that is newer.
func distance(described, own int) int {
	const far = 1 << 20
	switch {
	case described == own:
		return 0
	case described == engine.None:
		return 1
	case described < own:
		return 1 + own - described
	default:
		return far + described
	}
}

// likelyPairs warns of an operation that no route has, where a route with none is much like it.
// An app may leave operations out on purpose, so that alone says nothing.
func (o *outline) likelyPairs(table negotiate.Table) (warnings []string) {
	for _, route := range table.Routes {
		if _, ok := o.find(route.Method, route); ok || describesAnswers(route) {
			continue
		}
		wanted := looseWords(unnamed(pattern.Parse(route.Path[len(table.BasePath):])))
		for _, key := range slices.Sorted(maps.Keys(o.doc.Paths.Map())) {
			isSpare := o.doc.Paths.Value(key).GetOperation(route.Method) != nil && !o.used[operationKey{route.Method, key}]
			if !isSpare || !areAlike(wanted, looseWords(braced.ReplaceAllString(key, "{}"))) {
				continue
			}
			mend := "if they are one, correct the path there, or else annotate the route"
			if echoParameter.MatchString(key) { // which swag passes on
				mend = "write a parameter in braces there, as in " + echoParameter.ReplaceAllString(key, "/{$1}")
			}
			warnings = appendNew(warnings, []string{fmt.Sprintf(
				"Config.Base has %s %s, which matches no route, and nothing for the route %[1]s %[3]s; %[4]s.",
				route.Method, key, route.Path, mend)})
		}
	}
	return warnings
}

func describesAnswers(route negotiate.Route) bool {
	return slices.ContainsFunc(route.Annotations, func(annotation negotiate.Annotation) bool {
		op, ok := operationIn(annotation)
		return ok && len(op.Responses) > 0
	})
}

// looseWords returns a path's segments, without what people get wrong: case, dashes and plurals.
func looseWords(path string) (words []string) {
	for segment := range strings.FieldsFuncSeq(strings.ToLower(path), func(c rune) bool { return c == '/' }) {
		word := strings.NewReplacer("-", "", "_", "").Replace(segment)
		if strings.HasPrefix(word, ":") { // Echo's syntax, which swag passes on
			word = "{}"
		}
		if stem, ok := strings.CutSuffix(word, "ies"); ok {
			word = stem + "y"
		}
		words = append(words, strings.TrimSuffix(strings.TrimSuffix(word, "s"), "e"))
	}
	return words
}

// areAlike allows one word with a slip in it, or a prefix of plain words on one side.
func areAlike(a, b []string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	if extra := len(b) - len(a); extra > 0 {
		return len(a) > 0 && a[0] != "{}" && slices.Equal(a, b[extra:]) && !slices.Contains(b[:extra], "{}")
	}
	slips := 0
	for i := range a {
		if a[i] != b[i] {
			slips++
			if !isSlip(a[i], b[i]) {
				return false
			}
		}
	}
	return slips <= 1
}

// isSlip reports two words that differ in a letter, or in the order of two.
func isSlip(a, b string) bool {
	const shortest = 4
	if min(len(a), len(b)) < shortest {
		return false
	}
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) <= 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}
