package migrate_test

// The fast code against a plain reference. That knows the test's types by hand, makes
// a map of each value, and takes back one change at a time.

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
	"github.com/apiver/apiver/negotiate/migrate"
)

type (
	Leaf struct {
		Text  string `json:"text"`
		Count int64  `json:"count,omitempty"`
		Note  string `json:"-"`
	}
	bunch struct{ Leaves []Leaf }
	tree  struct {
		Leaf
		Size   int64            `json:"size"`
		List   []*Leaf          `json:"list"`
		ByName map[string]Leaf  `json:"by_name"`
		Bunch  *bunch           `json:"bunch"`
		Kids   map[string]*tree `json:"kids,omitempty"`
	}
)

// An op is a change as the reference knows it.
type op struct {
	version          int
	kind, owner      string
	field, name, was string // the field's name today, after the change and before it
}

type object = map[string]any

type reference struct {
	ops     []op // newest first
	version int
}

func (r reference) ahead(owner string) []op {
	return slices.DeleteFunc(slices.Clone(r.ops), func(o op) bool { return o.version <= r.version || o.owner != owner })
}

func (r reference) undo(owner string, members object, note string) object {
	for _, o := range r.ahead(owner) {
		value, has := members[o.name]
		delete(members, o.name)
		switch {
		case o.kind == "removed":
			members[o.name] = note
		case has && o.kind == "renamed":
			members[o.was] = value
		case has && o.kind == "converted":
			members[o.name] = convertByHand(value)
		}
	}
	return members
}

func convertByHand(value any) any {
	if text, ok := value.(string); ok {
		return "<" + text
	}
	return strconv.FormatInt(value.(int64), 10)
}

func (r reference) leaf(l *Leaf) any {
	if l == nil {
		return nil
	}
	members := object{"text": l.Text}
	isConverted := slices.ContainsFunc(r.ahead("leaf"), func(o op) bool { return o.kind == "converted" && o.field == "count" })
	if l.Count != 0 || isConverted { // "0" is not empty
		members["count"] = l.Count
	}
	return r.undo("leaf", members, l.Note)
}

func (r reference) tree(t *tree) any {
	if t == nil {
		return nil
	}
	list, byName, kids := []any{}, object{}, object{}
	for _, l := range t.List {
		list = append(list, r.leaf(l))
	}
	for name, l := range t.ByName {
		byName[name] = r.leaf(&l)
	}
	for name, kid := range t.Kids {
		kids[name] = r.tree(kid)
	}
	members := object{"size": t.Size, "list": list, "by_name": byName, "bunch": nil}
	if t.Bunch != nil {
		leaves := []any{}
		for _, l := range t.Bunch.Leaves {
			leaves = append(leaves, r.leaf(&l))
		}
		if members["bunch"] = leaves; len(r.ahead("bunch")) == 0 {
			members["bunch"] = object{"Leaves": leaves}
		}
	}
	if len(kids) > 0 {
		members["kids"] = kids
	}
	members = r.undo("tree", members, "")
	maps.Copy(members, r.leaf(&t.Leaf).(object))
	return members
}

func (r reference) has(owner, field string) bool {
	ahead := r.ahead(owner)
	is := func(kind string) bool {
		return slices.ContainsFunc(ahead, func(o op) bool { return o.kind == kind && o.field == field })
	}
	return !is("added") && (field != "note" || is("removed"))
}

func keep[T any](is bool, value T) (kept T) {
	if is {
		return value
	}
	return kept
}

// knownLeaf and knownTree return what is left of a value that an older client sent back.
func (r reference) knownLeaf(l Leaf) Leaf {
	return Leaf{keep(r.has("leaf", "text"), l.Text), keep(r.has("leaf", "count"), l.Count), keep(r.has("leaf", "note"), l.Note)}
}

func (r reference) knownTree(t *tree) *tree {
	if t == nil {
		return nil
	}
	known := &tree{Leaf: r.knownLeaf(t.Leaf), Size: t.Size, List: []*Leaf{}, ByName: map[string]Leaf{}}
	for _, l := range t.List {
		if l != nil {
			l = new(r.knownLeaf(*l))
		}
		known.List = append(known.List, l)
	}
	for name, l := range t.ByName {
		known.ByName[name] = r.knownLeaf(l)
	}
	if t.Bunch != nil {
		known.Bunch = &bunch{[]Leaf{}}
		for _, l := range t.Bunch.Leaves {
			known.Bunch.Leaves = append(known.Bunch.Leaves, r.knownLeaf(l))
		}
	}
	kids := map[string]*tree{}
	for name, kid := range t.Kids {
		kids[name] = r.knownTree(kid)
	}
	return &tree{
		known.Leaf, keep(r.has("tree", "size"), known.Size), keep(r.has("tree", "list"), known.List), keep(r.has("tree", "by_name"), known.ByName),
		keep(r.has("tree", "bunch"), known.Bunch), keep(r.has("tree", "kids") && len(kids) > 0, kids),
	}
}

// drawHistory goes back from version 6, and changes a field at most once a release.
func drawHistory(t *rapid.T) (ops []op, releases []migrate.Release) {
	type field struct{ owner, today, name, holds string }
	fields := []*field{
		{"leaf", "text", "text", "string"}, {"leaf", "count", "count", "int"}, {"tree", "size", "size", "int"},
		{"tree", "list", "list", ""}, {"tree", "by_name", "by_name", ""}, {"tree", "bunch", "bunch", ""}, {"tree", "kids", "kids", ""},
	}
	removedIn, replacedIn := rapid.IntRange(1, 6).Draw(t, "removed"), rapid.IntRange(1, 6).Draw(t, "replaced")
	for version := 6; version > 1; version-- {
		var changes []migrate.Change
		for i, f := range fields {
			o := op{version: version, owner: f.owner, field: f.today, name: f.name}
			o.kind = rapid.SampledFrom([]string{"", "", "", "", "", "renamed", "renamed", "converted", "converted", "added"}).Draw(t, "kind")
			if f.name == "" || o.kind == "" || o.kind == "converted" && f.holds == "" {
				continue
			}
			o.was = rapid.SampledFrom([]string{"f", "é", `<"`}).Draw(t, "name") + strconv.Itoa(10*version+i)
			changes, ops = append(changes, map[string]func(op, string) migrate.Change{"leaf": changeOf[Leaf], "tree": changeOf[tree]}[f.owner](o, f.holds)), append(ops, o)
			switch o.kind {
			case "renamed":
				f.name = o.was
			case "added":
				f.name = ""
			default:
				f.holds = "string"
			}
		}
		if version == removedIn {
			changes = append(changes, migrate.Removed("note", func(l Leaf) string { return l.Note }, func(l *Leaf, note string) error { l.Note = note; return nil }))
			ops, fields = append(ops, op{version, "removed", "leaf", "note", "note", ""}), append(fields, &field{"leaf", "note", "note", "string"})
		}
		if version == replacedIn {
			changes = append(changes, migrate.Replaced(func(b bunch) []Leaf { return b.Leaves }, func(leaves []Leaf) (bunch, error) { return bunch{leaves}, nil }))
			ops = append(ops, op{version: version, owner: "bunch"})
		}
		releases = append(releases, migrate.In(strconv.Itoa(version), "", rapid.Permutation(changes).Draw(t, "order")...))
	}
	return ops, rapid.Permutation(releases).Draw(t, "releases")
}

func changeOf[T any](o op, holds string) migrate.Change {
	switch {
	case o.kind == "renamed":
		return migrate.Renamed[T](o.was, o.name)
	case o.kind == "added":
		return migrate.Added[T](o.name)
	case holds == "int":
		return migrate.Converted[T](o.name, func(n int64) string { return strconv.FormatInt(n, 10) }, func(s string) (int64, error) { return strconv.ParseInt(s, 10, 64) })
	default:
		return migrate.Converted[T](o.name, func(s string) string { return "<" + s }, func(s string) (string, error) { return strings.TrimPrefix(s, "<"), nil })
	}
}

func drawTree(t *rapid.T, depth int) *tree {
	leaf := rapid.Make[Leaf]()
	drawn := &tree{
		Leaf: leaf.Draw(t, "leaf"), Size: rapid.Int64().Draw(t, "size"),
		List:   rapid.SliceOfN(rapid.Ptr(leaf, true), 0, 2).Draw(t, "list"),
		ByName: rapid.MapOfN(rapid.String(), leaf, 0, 2).Draw(t, "by name"),
	}
	if rapid.Bool().Draw(t, "has bunch") {
		drawn.Bunch = &bunch{rapid.SliceOfN(leaf, 0, 2).Draw(t, "bunch")}
	}
	if depth > 0 && rapid.Bool().Draw(t, "has kids") {
		drawn.Kids = map[string]*tree{"text": drawTree(t, depth-1), "none": nil}
	}
	return drawn
}

func decodeExactly(t *rapid.T, data []byte) (value any) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&value), string(data))
	return value
}

func TestAgainstAPlainReference(t *testing.T) {
	seeded.Check(t, 500, func(t *rapid.T) {
		ops, releases := drawHistory(t)
		a, value := newAPI(t, releases...), drawTree(t, 2)
		for version := 1; version <= 6; version++ {
			r, name := reference{ops, version}, strconv.Itoa(version)
			want, err := json.MarshalIndent([]any{r.tree(value)}, "", " ")
			require.NoError(t, err)
			require.Equal(t, decodeExactly(t, want), decodeExactly(t, []byte(a.marshal(name, []any{value}))), "to version %d", version)
			require.Equal(t, []*tree{r.knownTree(value)}, unmarshal[[]*tree](a, name, string(want)), "from version %d", version)
		}
	})
}
