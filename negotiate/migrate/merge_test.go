package migrate_test

// What a merge must not mix up, and types that it must not look into.

import (
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate/migrate"
)

type holder[T any] struct {
	V T `json:"v"`
}

// assertBothWays writes a body onto a loaded record, and through Preserve.
func assertBothWays[T any](t *testing.T, a api, record func() T, body string, want T) {
	t.Helper()
	assert.Equal(t, want, written(a, record(), body), "loaded: %s", body)
	assert.Equal(t, want, preserved(a, record(), body), "with Preserve: %s", body)
}

func holding[T any](value func() T) func() holder[T] {
	return func() holder[T] { return holder[T]{value()} }
}

func TestOneOldValueIsNotMixedWithTheRecord(t *testing.T) {
	type name struct{ First, Last, Title string }
	join := func(n name) string { return n.First + " " + n.Last }
	split := func(text string) (name, error) {
		first, last, ok := strings.Cut(text, " ")
		if !ok {
			return name{}, errors.New("it must be two words")
		}
		return name{First: first, Last: last}, nil
	}
	set := func(n *name, text string) error {
		parts, _ := split(text)
		n.First, n.Last = parts.First, parts.Last
		return nil
	}
	mary := func() name { return name{"Mary Ann", "Smith", "Dr"} }
	for text, want := range map[string]name{
		"Mary Ann Smith": mary(),
		"Mary Ann Jones": {"Mary", "Ann Jones", "Dr"},
		"Mary Smith":     {"Mary", "Smith", "Dr"},
	} {
		body := fmt.Sprintf(`{"v":%q}`, text)
		assertBothWays(t, changedIn2(t, migrate.Replaced(join, split)), holding(mary), body, holder[name]{want})
		assertBothWays(t, changedIn2(t, migrate.Converted[holder[name]]("v", join, split)), holding(mary), body, holder[name]{want})
		removed := changedIn2(t, migrate.Removed("v", join, set), migrate.Added[name]("First"), migrate.Added[name]("Last"), migrate.Added[name]("Title"))
		assertBothWays(t, removed, mary, body, want)
	}
}

func TestAnOutrankedElementGoesAndAHiddenOneStays(t *testing.T) {
	first := func(roles []string) string { return append(roles, "")[0] }
	roles := changedIn2(t, migrate.Converted[holder[[]string]]("v", first, func(role string) ([]string, error) { return strings.Fields(role), nil }))
	owner := holding(func() []string { return []string{"owner", "admin"} })
	assertBothWays(t, roles, owner, `{"v":"owner"}`, owner())
	assertBothWays(t, roles, owner, `{"v":"viewer"}`, holder[[]string]{[]string{"viewer"}})
	assertBothWays(t, roles, owner, `{"v":""}`, holder[[]string]{[]string{}})

	public := func(tags []string) (shown []string) {
		for _, tag := range tags {
			if !strings.HasPrefix(tag, "_") {
				shown = append(shown, tag)
			}
		}
		return shown
	}
	tags := changedIn2(t, migrate.Converted[holder[[]string]]("v", public, func(tags []string) ([]string, error) { return tags, nil }))
	assertBothWays(t, tags, holding(func() []string { return []string{"_x"} }), `{"v":["a"]}`, holder[[]string]{[]string{"a", "_x"}})
	assertBothWays(t, tags, holding(func() []string { return []string{"a", "_x"} }), `{"v":[]}`, holder[[]string]{[]string{"_x"}})
}

type password struct{ text string }

func (password) MarshalJSON() ([]byte, error)       { return []byte(`"***"`), nil }
func (p *password) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &p.text) }

func TestAMaskedValueCanBeChanged(t *testing.T) {
	type oldLogin struct{ V password }
	a := changedIn2(t, migrate.Replaced(
		func(h holder[password]) oldLogin { return oldLogin(h) },
		func(o oldLogin) (holder[password], error) { return holder[password](o), nil }))
	old := holding(func() password { return password{"old"} })
	assertBothWays(t, a, old, `{"V":"new"}`, holder[password]{password{"new"}})
	assertBothWays(t, a, old, `{"V":"***"}`, old())
}

type labelled struct {
	Name string
	Hash string `json:"-"`
}

func (l labelled) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]string{"Name": l.Name, "kind": "user"})
}

func TestPreserveKeepsWhatJSONLacksOrFails(t *testing.T) {
	type private struct{ hash, nick string }
	a := changedIn2(t, migrate.Removed("nick", func(p private) string { return p.nick }, func(p *private, nick string) error {
		p.nick = nick
		return nil
	}))
	assert.Equal(t, &labelled{"b", "H"}, preserved(a, &labelled{"a", "H"}, `{"Name":"b"}`))
	assert.Equal(t, private{"H", "a"}, preserved(a, private{"H", "a"}, `{"nick":"a"}`))
	sent := unmarshal[private](a, "1", `{"nick":"b"}`)
	assert.ErrorContains(t, a.Preserve(a.version("1"), &private{"H", "a"}, &sent), "the private field hash")
}

func TestPreserveCopiesNoHeldLock(t *testing.T) {
	type guarded struct {
		lock       sync.Mutex
		Name, Note string
	}
	a := changedIn2(t, migrate.Added[guarded]("Note"))
	stored, sent := &guarded{Name: "a", Note: "kept"}, &guarded{Name: "b"}
	stored.lock.Lock()
	require.NoError(t, a.Preserve(a.version("1"), stored, sent))
	assert.Equal(t, &guarded{Name: "b", Note: "kept"}, sent)
}

func TestAnotherObjectInAFieldInheritsNothing(t *testing.T) {
	a := changedIn2(t, migrate.Added[user]("is_admin"))
	ada := holding(func() *user { return &user{1, "Ada", true} })
	assertBothWays(t, a, ada, `{"v":{"id":2,"name":"Bob"}}`, holder[*user]{&user{2, "Bob", false}})
	assertBothWays(t, a, ada, `{"v":{"id":1,"name":"Eve"}}`, holder[*user]{&user{1, "Eve", true}})
}

func TestKeysThatAVersionSeesInPart(t *testing.T) {
	type seat struct {
		Team int `migrate:"key"`
		User int `migrate:"key"`
		Name string
	}
	type member struct {
		ID    int `json:"user_id"`
		Name  string
		Admin bool
	}
	a := changedIn2(t, migrate.Added[seat]("Team"), migrate.Added[member]("Admin"))
	assertBothWays(t, a, func() []seat { return []seat{{7, 1, "a"}} }, `[{"User":1,"Name":"b"}]`, []seat{{7, 1, "b"}})
	assertBothWays(t, a, func() []member { return []member{{1, "a", true}} }, `[{"user_id":1,"Name":"b"}]`, []member{{1, "b", true}})
}

func TestAChangedStructInAnInterface(t *testing.T) {
	a := changedIn2(t, migrate.Added[user]("is_admin"), migrate.Renamed[user]("nick", "name"))
	assertBothWays(t, a, holding(func() any { return user{1, "Ada", true} }), `{"v":{"id":1,"nick":"Eve"}}`, holder[any]{user{1, "Eve", true}})
	entries := func() map[string]any { return map[string]any{"a": &user{1, "Ada", true}, "b": 1.0} }
	assertBothWays(t, a, entries, `{"a":{"id":1,"nick":"Eve"},"b":2}`, map[string]any{"a": &user{1, "Eve", true}, "b": 2.0})
}

func TestWhatUpMakesAnewEachTimeIsNoEdit(t *testing.T) {
	type key struct{ Name, Token string }
	tokens := 0
	a := changedIn2(t, migrate.Replaced(func(k key) string { return k.Name }, func(name string) (key, error) {
		tokens++
		return key{name, strconv.Itoa(tokens)}, nil
	}))
	assertBothWays(t, a, func() key { return key{"a", "T"} }, `"a"`, key{"a", "T"})
	assertBothWays(t, a, func() key { return key{"a", "T"} }, `"b"`, key{"b", "T"})
}

func TestMemoryIsLinearInDepth(t *testing.T) {
	type node struct {
		ID    int             `json:"id,omitempty"`
		Kids  []node          `json:"kids,omitempty"`
		Named map[string]node `json:"named,omitempty"`
		Name  string          `json:"name"`
		Admin bool            `json:"admin"`
	}
	a := changedIn2(t, migrate.Added[node]("admin"))
	for opening, closing := range map[string]string{`{"id":1,"kids":[`: `]}`, `{"name":"","kids":[`: `]}`, `{"id":1,"kids":[{},`: `]}`, `{"named":{"a":`: `}}`} {
		for _, leaf := range []string{`{"id":1,"name":"a"}`, `{"id":1,"name":"b"}`} {
			cost := func(depth int) float64 {
				nest := func(leaf string) string {
					return strings.Repeat(opening, depth) + leaf + strings.Repeat(closing, depth)
				}
				record := unmarshal[node](a, "1", nest(`{"id":1,"name":"a"}`))
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				preserved(a, record, nest(leaf))
				written(a, record, nest(leaf))
				runtime.ReadMemStats(&after)
				return float64(after.TotalAlloc - before.TotalAlloc)
			}
			assert.Less(t, cost(800), 6*cost(200), opening+leaf)
		}
	}
}
