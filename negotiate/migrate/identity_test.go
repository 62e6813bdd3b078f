package migrate_test

// Which of the record's objects one that was sent is.

import (
	"cmp"
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate/migrate"
)

func TestAnotherObjectInheritsNothingWhereverItsKeyStands(t *testing.T) {
	type team = holder[*user]
	hidesAdmin := migrate.Added[user]("is_admin")
	ada := holding(func() *user { return &user{1, "Ada", true} })
	for body, changes := range map[string][]migrate.Change{
		`{"owner":{"id":2}}`:       {hidesAdmin, migrate.Moved[team]("owner", "v")},
		`{"in":{"v":{"id":2}}}`:    {hidesAdmin, migrate.Moved[team]("in.v", "v")},
		`{"v":{"id":2}}`:           {migrate.Added[team]("v.is_admin")},
		`{"owner_id":2}`:           {hidesAdmin, migrate.Moved[team]("owner_id", "v.id")},
		`{"nick":"","v":{"id":2}}`: {hidesAdmin, migrate.Moved[team]("nick", "v.name")},
		`{"v":2}`:                  {migrate.Converted[team]("v", func(u user) int { return u.ID }, func(id int) (user, error) { return user{ID: id}, nil })},
		`{"v":[2]}`:                {migrate.Replaced(func(u user) []int { return []int{u.ID} }, func(ids []int) (user, error) { return user{ID: ids[0]}, nil })},
	} {
		a := changedIn2(t, changes...)
		assertBothWays(t, a, ada, body, team{&user{ID: 2}})
		assertBothWays(t, a, ada, a.marshal("1", ada()), ada())
	}
}

func TestAMovedKeyLeavesTheOldObjectAlone(t *testing.T) {
	type page struct{ Owner, Creator *user }
	a := changedIn2(t, migrate.Added[user]("is_admin"), migrate.Added[page]("Creator"), migrate.Moved[page]("owner_id", "Owner.id"), migrate.Added[user]("name"),
		migrate.Removed("owner_name", func(p page) string { return cmp.Or(p.Owner, &user{}).Name }, func(p *page, name string) error {
			p.Owner.Name = name
			return nil
		}))
	record := func() page {
		ada := &user{1, "Ada", true}
		return page{ada, ada}
	}
	assertBothWays(t, a, record, `{"owner_name":"Bob","owner_id":2}`, page{&user{2, "Bob", false}, record().Creator})
	assert.Nil(t, preserved(a, record(), `{}`).Owner)
}

func TestTheRecordItselfIsNeverAnother(t *testing.T) {
	a := changedIn2(t, migrate.Replaced(func(u user) int { return u.ID }, func(id int) (user, error) { return user{ID: id}, nil }))
	assertBothWays(t, a, func() user { return user{1, "Ada", true} }, `2`, user{2, "Ada", true})

	ada := user{1, "Ada", true}
	written(changedIn2(t, migrate.Added[user]("is_admin")), holder[any]{&ada}, `{"v":{"id":2}}`)
	assert.Equal(t, user{2, "Ada", true}, ada)
}

func TestAListOfInterfacesGoesByKeys(t *testing.T) {
	a := changedIn2(t, migrate.Added[user]("is_admin"))
	same := []any{&user{1, "Ada", false}, &user{2, "Bob", true}}
	assert.Equal(t, []any{&user{2, "Bo", true}, &user{3, "Cy", false}}, written(a, same, `[{"id":2,"name":"Bo"},{"id":3,"name":"Cy"}]`))
	mixed := []any{&user{1, "Ada", true}, "note"}
	assert.Equal(t, []any{&user{2, "Bob", false}}, written(a, mixed, `[{"id":2,"name":"Bob"}]`))
	assert.Equal(t, []any{user{1, "Ada", true}, map[string]any{"url": "a"}, nil}, written(a, []any{user{1, "Ada", true}}, `[{"id":1},{"url":"a"},null]`))
}

func TestAListOfInterfacesGoesByLooksAndNames(t *testing.T) {
	a := changedIn2(t, migrate.Added[user]("is_admin"))
	image := map[string]any{"id": 1.0, "url": "a"}
	assert.Equal(t, []any{user{0, "Bob", false}}, written(a, []any{user{0, "Ada", true}, user{0, "Bob", false}}, `[{"name":"Bob"}]`))
	assert.Equal(t, []any{image}, written(a, []any{user{1, "Ada", true}, image}, `[{"id":1,"url":"a"}]`))
	assert.Equal(t, []any{user{1, "Ada", true}, user{2, "Bob", false}}, written(a, []any{image, user{1, "Ada", true}}, `[{"id":1},{"id":2,"name":"Bob","is_admin":true}]`))
	assertBothWays(t, a, holding(func() any { return user{1, "Ada", true} }), `{"v":{"id":2,"name":"Bob"}}`, holder[any]{user{2, "Bob", false}})

	var target user
	written(a, []any{&target}, `[{"name":"Ada"}]`)
	assert.Equal(t, "Ada", target.Name)
}

func TestAListOfInterfacesKeepsItsTypes(t *testing.T) {
	type guest user
	a := changedIn2(t, migrate.Added[user]("is_admin"), migrate.Added[guest]("is_admin"))
	mixed := func() []any {
		return []any{user{1, "Ada", true}, guest{2, "Bob", false}, user{2, "Cy", true}, guest{0, "Di", false}}
	}
	assert.Equal(t, mixed(), written(a, mixed(), a.marshal("1", mixed())))
	edited := []any{user{1, "a", true}, guest{2, "b", false}, user{2, "c", true}, guest{0, "d", false}}
	assert.Equal(t, edited, written(a, mixed(), `[{"id":1,"name":"a","is_selected":true},{"id":2,"name":"b"},{"id":2,"name":"c"},{"name":"d"}]`))
}

type badge struct {
	ID   int
	Name string
	Hash string `json:"-"`
}

func (b badge) MarshalJSON() ([]byte, error) {
	return json.Marshal(map[string]any{"ID": b.ID, "Name": b.Name, "kind": "badge"})
}

func TestAnElementThatEncodesItselfHasAKey(t *testing.T) {
	a := changedIn2(t, migrate.Added[user]("is_admin"))
	assert.Equal(t, []badge{{1, "b", "H"}}, preserved(a, []badge{{1, "a", "H"}}, `[{"ID":1,"Name":"b"}]`))
}

func TestAClientsOwnSpellingLooksUnchanged(t *testing.T) {
	type event struct {
		At       time.Time
		Tags     []string
		IsPinned bool
	}
	a := changedIn2(t, migrate.Added[event]("IsPinned"))
	record := func() []event { return []event{{time.Date(2020, 1, 2, 3, 4, 5, 678, time.UTC), []string{}, true}} }
	for _, body := range []string{`[{"At":"2020-01-02T03:04:05.000Z"}]`, `[{"At":"2020-01-02T04:04:05+01:00","Tags":null}]`} {
		assert.True(t, written(a, record(), body)[0].IsPinned, body)
		assert.True(t, preserved(a, record(), body)[0].IsPinned, body)
	}
	const later = `[{"At":"2020-01-02T03:04:05.001Z"}]`
	assert.False(t, written(a, record(), later)[0].IsPinned)
	assert.False(t, preserved(a, record(), later)[0].IsPinned)
}
