package migrate_test

// Writes onto a record, in the corners that the rules' properties do not reach.

import (
	"encoding/json"
	"fmt"
	"math/big"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate/migrate"
)

func written[T any](a api, record T, body string) T {
	require.NoError(a.t, a.Unmarshal(a.version("1"), []byte(body), &record), body)
	return record
}

func preserved[T any](a api, stored T, body string) T {
	sent := unmarshal[T](a, "1", body)
	require.NoError(a.t, a.Preserve(a.version("1"), &stored, &sent))
	return sent
}

type user struct {
	ID    int    `json:"id,omitempty"`
	Name  string `json:"name"`
	Admin bool   `json:"is_admin"`
}

func TestAnElementInheritsOnlyFromItself(t *testing.T) {
	a := changedIn2(t, migrate.Added[user]("is_admin"))
	for body, want := range map[string][]user{
		`[{"id":2,"name":"Bob"}]`:                          {{2, "Bob", false}},
		`[{"name":"Eve","ID":1}]`:                          {{1, "Eve", true}},
		`[{"id":1,"name":"Ada"},{"id":1,"name":"Ada"}]`:    {{1, "Ada", true}, {1, "Ada", false}},
		`[{"id":1,"name":"Eve","id":3}]`:                   {{3, "Eve", false}},
		`[{"name":"Ada"}]`:                                 {{0, "Ada", false}},
		`[{"id":0,"name":"\u0043y","is_admin":false}]`:     {{0, "Cy", true}},
		`[{"name":"Cy","name":"Eve"},{"name":"Cy","x":1}]`: {{0, "Eve", false}, {0, "Cy", true}},
	} {
		record := []user{{1, "Ada", true}, {2, "Bob", false}, {0, "Cy", true}}
		assert.Equal(t, want, preserved(a, record, body), body)
		assert.Equal(t, want, written(a, record, body), body)
	}
	spare := []user{{1, "Ada", true}}[:0]
	assert.Equal(t, []user{{2, "Bob", false}}, written(a, spare, `[{"id":2,"name":"Bob"}]`))
}

func TestAFunctionThatSortsAndFiltersAList(t *testing.T) {
	type team struct{ Users []user }
	a := changedIn2(t, migrate.Converted[team]("Users",
		func(users []user) (names []string) {
			for _, u := range users {
				names = append(names, u.Name)
			}
			slices.Sort(names)
			return slices.DeleteFunc(names, func(name string) bool { return name == "bot" })
		},
		func(names []string) (users []user, _ error) {
			for _, name := range names {
				users = append(users, user{Name: name})
			}
			return users, nil
		}))
	record := team{[]user{{3, "Zoe", true}, {2, "bot", false}, {1, "Al", false}}}
	want := team{[]user{{1, "Al", false}, {0, "New", false}, {2, "bot", false}}}
	assert.Equal(t, want, preserved(a, record, `{"Users":["Al","New"]}`))
	assert.Equal(t, want, written(a, record, `{"Users":["Al","New"]}`))
}

func TestARemovedFieldIsComparedWithTheRecordAsItWas(t *testing.T) {
	type contact struct{ First, Last string }
	a := changedIn2(t, migrate.Removed("name",
		func(c contact) string { return c.First + " " + c.Last },
		func(c *contact, name string) error { c.First, c.Last, _ = strings.Cut(name, " "); return nil }))
	record := contact{"Mary Ann", "Evans"}
	assert.Equal(t, record, written(a, record, a.marshal("1", record)))
	assert.Equal(t, contact{"Mary Ann", "Cross"}, written(a, record, `{"Last":"Cross","name":"Mary Ann Evans"}`))
	assert.Equal(t, contact{"George", "Eliot"}, written(a, record, `{"name":"George Eliot"}`))
}

// A nullString is like those of sql and guregu/null.
type nullString struct {
	text    string
	isValid bool
}

func (s nullString) MarshalJSON() ([]byte, error) {
	if !s.isValid {
		return []byte("null"), nil
	}
	return json.Marshal(s.text)
}

func (s *nullString) UnmarshalJSON(data []byte) error {
	*s = nullString{isValid: string(data) != "null"}
	return json.Unmarshal(data, &s.text)
}

func TestOldTypesThatDecodeThemselves(t *testing.T) {
	type note struct {
		Title, Tag string
		At, Size   int64
	}
	nullable := func(text string) nullString { return nullString{text, text != ""} }
	a := changedIn2(t,
		migrate.Converted[note]("Title", nullable, func(s nullString) (string, error) { return s.text, nil }),
		migrate.Removed("label", func(n note) nullString { return nullable(n.Tag) }, func(n *note, s nullString) error { n.Tag = s.text; return nil }),
		migrate.Converted[note]("At", func(ms int64) time.Time { return time.Unix(ms/1000, 0) }, func(at time.Time) (int64, error) { return at.UnixMilli(), nil }),
		migrate.Converted[note]("Size", big.NewInt, func(n *big.Int) (int64, error) { return n.Int64(), nil }))
	record := note{"title", "tag", 1999, 5}
	assert.Equal(t, record, written(a, record, a.marshal("1", record)))
	assert.Equal(t, note{At: 1999, Size: 6}, written(a, record, `{"Title":null,"label":null,"At":null,"Size":6}`))
}

func TestAMapsEntryIsReplacedAsInTheNewestVersion(t *testing.T) {
	a := changedIn2(t, migrate.Added[user]("is_admin"))
	ada := &user{1, "Ada", true}
	assert.Equal(t, map[string]*user{"a": {1, "", true}, "b": {Name: "Bob"}}, written(a, map[string]*user{"a": ada, "b": {Name: "Bob"}}, `{"a":{"id":1}}`))
	assert.Equal(t, "Ada", ada.Name)
}

func TestPreserve(t *testing.T) {
	type settings struct {
		Theme  string
		Public bool
	}
	type profile struct {
		Settings settings
		Tags     []string
		Failure  error
		Parent   *profile `json:"-"`
		hash     string
	}
	a := changedIn2(t, migrate.AddedWithDefault[settings]("Public", true), migrate.Added[profile]("Tags"))
	stored := profile{Settings: settings{"dark", true}, Tags: []string{"a"}, Failure: assert.AnError, hash: "hash"}
	stored.Parent = &stored
	sent := preserved(a, stored, `{}`)
	assert.Equal(t, profile{Settings: settings{"", true}, Tags: []string{"a"}, Failure: assert.AnError, Parent: &stored, hash: "hash"}, sent)
	sent.Tags[0] = "changed"
	assert.Equal(t, "a", stored.Tags[0])

	newest := profile{Settings: settings{Theme: "light"}}
	require.NoError(t, a.Preserve(a.version("6"), &stored, &newest))
	assert.Equal(t, profile{Settings: settings{Theme: "light"}, Failure: assert.AnError, Parent: &stored, hash: "hash"}, newest)

	for _, pair := range [][2]any{{stored, stored}, {&stored, &settings{}}, {(*profile)(nil), &stored}, {nil, nil}, {&stored, nil}} {
		assert.ErrorContains(t, a.Preserve(a.version("1"), pair[0], pair[1]), "two pointers of one type")
	}
}

func TestRepeatsCostInProportion(t *testing.T) {
	calls := 0
	type labels struct{ Names map[string]int }
	type oldLabels struct{ Tags map[string]int }
	type body struct {
		Labels labels
		List   []labels
		ByID   map[int]labels
	}
	a := changedIn2(t, migrate.Replaced(
		func(l labels) oldLabels { calls++; return oldLabels{l.Names} },
		func(l oldLabels) (labels, error) { calls++; return labels{l.Tags}, nil }))
	for _, repeated := range []func(i int) string{
		func(i int) string { return fmt.Sprintf(`"Labels":{"Tags":{"%d":1}}`, i) },
		func(int) string { return `"List":[{}]` },
		func(i int) string { return `"ByID":{"` + strings.Repeat("0", i%7) + `1":{}}` },
	} {
		allocated := func(repeats int) float64 {
			members := make([]string, repeats)
			for i := range members {
				members[i] = repeated(i)
			}
			one := labels{map[string]int{"a": 1}}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			calls = 0
			written(a, body{one, []labels{one}, map[int]labels{1: one}}, "{"+strings.Join(members, ",")+"}")
			runtime.ReadMemStats(&after)
			assert.LessOrEqual(t, calls, 12)
			return float64(after.TotalAlloc - before.TotalAlloc)
		}
		assert.Less(t, allocated(5000)/allocated(500), 30.0, "ten times the body")
	}
}
