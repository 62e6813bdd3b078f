package migrate_test

import (
	"encoding/json"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

func TestEachVersionGetsItsShape(t *testing.T) {
	a := newAPI(t, personReleases()...)
	roster := Roster{[]Person{{FullName: "Ada", Phone: "1", Status: "active", Level: 2}}, 1}
	for version, want := range map[string]string{
		"1": `[{"name":"Ada","status":1,"badge":"**"}]`,
		"2": `[{"full_name":"Ada","phone":"1","status":1,"badge":"**"}]`,
		"3": `{"people":[{"full_name":"Ada","phone":"1","status":"active","level":2}],"total":1}`,
	} {
		assert.Equal(t, want, a.marshal(version, roster))
	}
}

type page[T any] struct{ Items []T }

func TestATypeIsFoundWhereverItStands(t *testing.T) {
	a := changedIn2(t, migrate.Renamed[Person]("name", "full_name"))
	type lookalike struct {
		FullName string `json:"full_name"`
	}
	type embeds struct {
		Person
		Role string
	}
	type embedsPointer struct{ *Person }
	type hides struct {
		Person
		Name int `json:"name"`
	}
	ada := Person{FullName: "Ada"}
	pointer := &ada
	const old = `{"name":"Ada"}`
	for _, test := range []struct {
		value any
		want  string
	}{
		{&pointer, old},
		{[]*Person{nil, pointer}, `[null,` + old + `]`},
		{[1][]Person{{ada}}, `[[` + old + `]]`},
		{[]Person(nil), `null`},
		{map[string]Person(nil), `null`},
		{nil, `null`},
		{map[int]*Person{-1: pointer}, `{"-1":` + old + `}`},
		{map[netip.Addr]any{netip.IPv6Loopback(): ada}, `{"::1":` + old + `}`},
		{map[string]any{"<\xff": ada, "full_name": 1}, `{"\u003c\ufffd":` + old + `,"full_name":1}`},
		{[]any{1, lookalike{"x"}, ada, nil, []any{pointer}}, `[1,{"full_name":"x"},` + old + `,null,[` + old + `]]`},
		{page[Person]{[]Person{ada}}, `{"Items":[` + old + `]}`},
		{embeds{ada, "admin"}, `{"name":"Ada","Role":"admin"}`},
		{[]embedsPointer{{}, {pointer}}, `[{},` + old + `]`},
		{hides{ada, 7}, `{"name":7}`},
		{Person{FullName: "Bo", Friend: pointer}, `{"name":"Bo","friend":` + old + `}`},
	} {
		assert.Equal(t, test.want, strings.ReplaceAll(a.marshal("1", test.value), "\ufffd", `\ufffd`)) // as json/v2 leaves it
	}
}

func TestUntouchedValuesKeepTheirBytes(t *testing.T) {
	type account struct {
		Z     int64           `json:"z"`
		Price json.Number     `json:"price"`
		Raw   json.RawMessage `json:"raw"`
		Null  *int            `json:"null"`
		Gone  *int            `json:"gone,omitempty"`
	}
	a := changedIn2(t, migrate.Renamed[account]("id", "z"), migrate.Converted[account]("null", strconv.Itoa, strconv.Atoi), migrate.Converted[account]("gone", strconv.Itoa, strconv.Atoi))
	const old = `{"id":9007199254740993,"price":1.10,"raw":{"z":1e400},"null":null}`
	value := account{Z: 9007199254740993, Price: "1.10", Raw: []byte(`{"z":1e400}`)}
	assert.Equal(t, old, a.marshal("1", value))
	assert.Equal(t, value, unmarshal[account](a, "1", old))
}

func TestAParentRenamedBeforeItsChild(t *testing.T) {
	type team struct {
		Lead Person `json:"lead"`
	}
	a := newAPI(t,
		migrate.In("3", "", migrate.Renamed[Person]("name", "full_name")),
		migrate.In("2", "", migrate.Renamed[team]("boss", "lead")))
	const old = `{"boss":{"name":"Ada"}}`
	assert.Equal(t, old, a.marshal("1", team{Person{FullName: "Ada"}}))
	assert.Equal(t, "Ada", unmarshal[team](a, "1", old).Lead.FullName)
}

func TestNamesCanBeSwappedAndUsedAgain(t *testing.T) {
	type pair struct{ A, B, C int }
	a := changedIn2(t,
		migrate.Renamed[pair]("B", "A"), migrate.Renamed[pair]("A", "B"),
		migrate.Removed("C", func(pair) string { return "old" }, nil), migrate.Added[pair]("C"))
	assert.Equal(t, `{"B":1,"A":2,"C":"old"}`, a.marshal("1", pair{1, 2, 3}))
	assert.Equal(t, pair{1, 2, 0}, unmarshal[pair](a, "1", `{"B":1,"A":2,"C":"old"}`))
}

func TestReplacements(t *testing.T) {
	t.Run("by an envelope around itself", func(t *testing.T) {
		type envelope struct{ Person Person }
		a := newAPI(t,
			migrate.In("2", "", migrate.Renamed[Person]("name", "full_name")),
			migrate.In("3", "", migrate.Replaced(func(p Person) envelope { return envelope{p} }, func(e envelope) (Person, error) { return e.Person, nil })))
		const old = `{"Person":{"name":"Ada","friend":{"Person":{"name":"Bo"}}}}`
		value := Person{FullName: "Ada", Friend: &Person{FullName: "Bo"}}
		assert.Equal(t, old, a.marshal("1", value))
		assert.Equal(t, value, unmarshal[Person](a, "1", old))
	})

	t.Run("of a type that encodes itself", func(t *testing.T) {
		a := changedIn2(t, migrate.Replaced(time.Time.Unix, func(s int64) (time.Time, error) { return time.Unix(s, 0).UTC(), nil }))
		value := map[int][]*time.Time{1: {nil, new(time.Unix(7, 0).UTC())}}
		assert.Equal(t, `{"1":[null,7]}`, a.marshal("1", value))
		assert.Equal(t, value, unmarshal[map[int][]*time.Time](a, "1", `{"1":[null,7]}`))
	})

	t.Run("of an embedded struct", func(t *testing.T) {
		type price struct{ Cents int }
		type oldPrice struct{ Dollars float64 }
		type item struct {
			Name string
			price
		}
		a := changedIn2(t, migrate.Replaced(
			func(p price) oldPrice { return oldPrice{float64(p.Cents) / 100} },
			func(p oldPrice) (price, error) { return price{int(p.Dollars * 100)}, nil }))
		assert.Equal(t, `{"Name":"tea","Dollars":2.5}`, a.marshal("1", item{"tea", price{250}}))
		assert.Equal(t, item{"tea", price{250}}, unmarshal[item](a, "1", `{"dollars":2.5,"Cents":1,"Name":"tea"}`))
	})
}

func TestAnUnexportedEmbeddedStruct(t *testing.T) {
	type base struct {
		Level  int
		secret int
	}
	type outer struct{ base }
	a := changedIn2(t, migrate.Removed("stars", func(b base) int { return b.Level + b.secret }, func(b *base, stars int) error { b.Level = stars; return nil }))
	assert.Equal(t, `{"Level":2,"stars":2}`, a.marshal("1", outer{base{Level: 2}}))
	assert.Equal(t, 3, unmarshal[outer](a, "1", `{"stars":3}`).Level)
	_, err := a.Marshal(a.version("1"), outer{base{secret: 1}})
	assert.ErrorContains(t, err, "export the type")
}

type boxed struct{ value any }

func (b boxed) MarshalJSON() ([]byte, error) { return json.Marshal(b.value) }

func TestWhatCannotBeMigratedFailsLoudly(t *testing.T) {
	a := changedIn2(t, migrate.Renamed[Person]("name", "full_name"), migrate.Removed("self", func(r Roster) Roster { return r }, nil),
		migrate.Converted[Person]("level", func(int) int { panic("on purpose") }, func(n int) (int, error) { return n, nil }))
	for want, value := range map[string]any{
		"holds a migrate_test.Person": []any{optional[*Person]{&Person{}}},
		"has today's shape":           json.RawMessage(`{"data":[{"full_name":"Ada"}]}`),
		"nested more than 100 deep":   Roster{},
		"on purpose":                  Person{Level: 1},
	} {
		_, err := a.Marshal(a.version("1"), value)
		assert.ErrorContains(t, err, want)
		a.marshal("2", value)
	}
	assert.Equal(t, `[1,{"name":"Ada"}]`, a.marshal("1", json.RawMessage(`[1, {"name":"Ada"}]`)))
	assert.Equal(t, `["x"]`, a.marshal("1", []boxed{{"x"}}))

	_, err := a.Marshal(negotiate.Version{}, Person{})
	require.ErrorContains(t, err, "no version")
	assert.ErrorContains(t, a.Unmarshal(sixVersions().Versions()[0], []byte("{}"), &Person{}), "another Negotiator")
}

// A guarded is read only through its own method.
type guarded struct {
	lock   *sync.Mutex
	values map[string]any
}

func (g guarded) MarshalJSON() ([]byte, error) {
	g.lock.Lock()
	defer g.lock.Unlock()
	return json.Marshal(len(g.values) > 0)
}

func TestATypeThatEncodesItselfIsNotLookedInto(t *testing.T) {
	a := changedIn2(t, migrate.Renamed[Person]("name", "full_name"))
	g := guarded{new(sync.Mutex), map[string]any{"cause": &Person{}}}
	var writer sync.WaitGroup
	writer.Go(func() {
		for i := range 2000 {
			g.lock.Lock()
			g.values[strconv.Itoa(i)] = i
			g.lock.Unlock()
		}
	})
	for range 200 {
		assert.Equal(t, `[{"name":""},true]`, a.marshal("1", []any{Person{}, g}))
	}
	writer.Wait()
}

type color int

func TestAZeroThatIsLeftOutIsStillAValue(t *testing.T) {
	type flags struct {
		Disabled bool          `json:"disabled,omitempty"`
		Color    color         `json:"color,omitempty"`
		Count    int           `json:"count,omitzero"`
		Status   string        `json:"status,omitempty"`
		Stock    map[color]int `json:"stock,omitempty"`
	}
	names := []string{"red", "green", "green"}
	a := changedIn2(t,
		migrate.Renamed[flags]("active", "disabled"),
		migrate.Converted[flags]("disabled", func(is bool) bool { return !is }, func(is bool) (bool, error) { return !is, nil }),
		migrate.Converted[flags]("count", toUnits, toCents),
		migrate.Converted[flags]("status", statusToCode, codeToStatus),
		migrate.Replaced(func(c color) string { return names[c] }, func(name string) (color, error) { return color(slices.Index(names, name)), nil }))
	assert.Equal(t, `{"active":true,"color":"red"}`, a.marshal("1", flags{}))
	assert.Equal(t, `{"active":false,"color":"green","stock":{"red":5,"green":6}}`, a.marshal("1", flags{Disabled: true, Color: 1, Stock: map[color]int{0: 5, 1: 6, 2: 7}}))

	assert.Equal(t, map[color]int{0: 1}, unmarshal[flags](a, "1", `{"stock":{"red":1}}`).Stock)
	assert.Equal(t, map[color]int{2: 1}, written(a, flags{Stock: map[color]int{2: 7}}, `{"stock":{"green":1}}`).Stock)
	assert.Equal(t, "away", written(a, flags{Count: 1}, `{"status":0}`).Status)
}

func TestARawMessageOfAnotherShapePasses(t *testing.T) {
	a := changedIn2(t, migrate.Renamed[Person]("state", "status"))
	assert.Equal(t, `{"status":"ok"}`, a.marshal("1", json.RawMessage(`{"status":"ok"}`)))
}
