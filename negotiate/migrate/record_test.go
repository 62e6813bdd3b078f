package migrate_test

// A record with every Go shape and every kind of change, for the rules on writes.

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"github.com/apiver/apiver/negotiate/migrate"
)

type (
	// Traits are in every object. Text is the one field that each version has exactly.
	Traits struct {
		Text   string  `json:"text"`
		Cents  int     `json:"cents"`
		Mood   mood    `json:"mood"`
		Admin  bool    `json:"admin,omitempty"`
		Public bool    `json:"public"`
		Points int     `json:"points"`
		Secret string  `json:"-"`
		Limits limits  `json:"limits"`
		Burst  *limits `json:"burst,omitempty"`
		State  string  `json:"state"`
		Region string  `json:"region"`
		Rank   int     `json:"rank"`
	}
	mood string

	member struct {
		ID int `json:"id"`
		Traits
	}
	seat struct {
		Row    string `json:"row" migrate:"key"`
		Traits Traits `json:"traits"`
	}
	// A tariff is replaced, and a place converted, by a struct that lacks a field.
	tariff struct {
		Traits Traits
		Notify bool
	}
	oldTariff struct{ Details Traits }
	place     struct {
		Street, City string
		Floor        int
	}
	oldPlace struct{ Road, Town string }

	account struct {
		Traits
		Owner   member             `json:"owner"`
		Deputy  *member            `json:"deputy"`
		Members []member           `json:"members"`
		Seats   []*seat            `json:"seats"`
		Guests  []Traits           `json:"guests"`
		Pair    [2]member          `json:"pair"`
		ByRole  map[string]*member `json:"by_role"`
		Tariffs map[int]tariff     `json:"tariffs"`
		Tariff  tariff             `json:"tariff"`
		Home    *place             `json:"home"`
		Prices  map[string]int     `json:"prices"`
		Crew    []member           `json:"crew"`
		Child   *account           `json:"child,omitempty"`
	}
)

func mapValues(in map[string]int, change func(int) int) map[string]int {
	out := maps.Clone(in)
	for key, value := range out {
		out[key] = change(value)
	}
	return out
}

func toUnits(cents int) int          { return cents / 100 }
func toCents(units int) (int, error) { return units * 100, nil }

// recordChanges are by name. Each loses something on the way down.
func recordChanges() map[string][]migrate.Change {
	return map[string][]migrate.Change{
		"text":   {migrate.Renamed[Traits]("label", "text")},
		"id":     {migrate.Renamed[member]("number", "id"), migrate.Converted[member]("id", strconv.Itoa, strconv.Atoi)},
		"cents":  {migrate.Converted[Traits]("cents", toUnits, toCents)},
		"admin":  {migrate.Added[Traits]("admin")},
		"public": {migrate.AddedWithDefault[Traits]("public", true)},
		"points": {migrate.Added[Traits]("points"), migrate.Removed("stars",
			func(t Traits) int { return t.Points / 10 },
			func(t *Traits, stars int) error { t.Points = stars * 10; return nil })},
		"moved":  {migrate.Moved[Traits]("cores", "limits.cpu"), migrate.Added[Traits]("limits"), migrate.Moved[Traits]("extra.burst", "burst")},
		"state":  {migrate.ValueRenamed[Traits]("state", "on", "running"), migrate.ValueAdded[Traits]("state", "paused", "off")},
		"region": {migrate.Defaulted[Traits]("region", "eu")},
		"rank": {migrate.Added[Traits]("rank"), migrate.RemovedContext("grade",
			func(_ context.Context, t Traits) (int, error) {
				if t.Rank == 0 {
					return 0, migrate.Omit
				}
				return t.Rank / 10, nil
			},
			func(_ context.Context, t *Traits, grade int) error { t.Rank = grade * 10; return nil })},
		"mood": {migrate.Replaced(
			func(m mood) string { return strings.Replace(string(m), "banned", "away", 1) },
			func(s string) (mood, error) { return mood(s), nil })},
		"tariff": {migrate.Replaced(
			func(t tariff) oldTariff { return oldTariff{t.Traits} },
			func(t oldTariff) (tariff, error) { return tariff{t.Details, true}, nil })},
		"home": {migrate.Converted[account]("home",
			func(p place) oldPlace { return oldPlace{p.Street, p.City} },
			func(p oldPlace) (place, error) { return place{Street: p.Road, City: p.Town}, nil })},
		"prices": {migrate.Converted[account]("prices",
			func(cents map[string]int) map[string]int { return mapValues(cents, toUnits) },
			func(units map[string]int) (map[string]int, error) {
				return mapValues(units, func(n int) int { return n * 100 }), nil
			})},
		"crew": {migrate.Converted[account]("crew",
			func(crew []member) page[member] { return page[member]{crew} },
			func(p page[member]) ([]member, error) { return p.Items, nil })},
	}
}

// A world is an API whose version 1 lies before some of those changes.
type world struct {
	api
	t       *rapid.T
	changed map[string]bool
	serial  int
}

func drawWorld(t *rapid.T) *world {
	w, changes := &world{t: t, changed: map[string]bool{"admin": true}}, recordChanges()
	var releases []migrate.Release
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		if w.changed[name] || rapid.IntRange(0, 3).Draw(t, name) > 0 {
			w.changed[name] = true
			own := changes[name]
			if rapid.IntRange(0, 3).Draw(t, "on the route") == 0 {
				own = []migrate.Change{migrate.On(http.MethodPut, "/accounts/:id", own...)}
			}
			releases = append(releases, migrate.In(strconv.Itoa(rapid.IntRange(2, 6).Draw(t, "release")), "", own...))
		}
	}
	w.api = newAPI(t, releases...)
	w.Changes = w.On(http.MethodPut, "/accounts/:id")
	return w
}

func (w *world) next() int {
	w.serial++
	return w.serial
}

func (w *world) number(most int) int { return rapid.IntRange(0, most).Draw(w.t, "number") }

func (w *world) traits() Traits {
	return Traits{
		Text: fmt.Sprint("<text ", w.next()), Cents: w.number(3) * 199, Mood: []mood{"away", "banned"}[w.number(1)],
		Admin: w.number(1) == 1, Public: w.number(1) == 1, Points: w.number(3) * 17, Secret: "secret",
		Limits: limits{w.number(2), w.number(2)}, State: []string{"running", "paused", "off"}[w.number(2)], Region: []string{"", "us"}[w.number(1)], Rank: w.number(2) * 17,
	}
}

// newTraits are those of an object that version 1 has made.
func (w *world) newTraits() Traits {
	return Traits{Text: fmt.Sprint("new ", w.next()), Cents: 300, Mood: "away", Points: 20, Limits: limits{CPU: 2}, Burst: &limits{1, 1}, State: "running", Rank: 30, Public: w.changed["public"]}
}

func (w *world) member() member { return member{w.next(), w.traits()} }

func listOf[T any](w *world, draw func() T) []T {
	list := make([]T, w.number(3))
	for i := range list {
		list[i] = draw()
	}
	return list
}

func (w *world) account(depth int) *account {
	a := &account{
		Traits: w.traits(), Owner: w.member(), Pair: [2]member{w.member(), w.member()},
		Members: listOf(w, w.member), Crew: listOf(w, w.member), Guests: listOf(w, w.traits),
		Seats:   listOf(w, func() *seat { return &seat{strconv.Itoa(w.next()), w.traits()} }),
		ByRole:  map[string]*member{"lead": new(w.member()), "scribe": new(w.member())},
		Tariffs: map[int]tariff{1: {w.traits(), w.number(1) == 1}, 2: {Traits: w.traits()}},
		Tariff:  tariff{w.traits(), w.number(1) == 1},
		Prices:  map[string]int{"tea": 199, "cake": 450},
	}
	if w.number(2) > 0 {
		a.Deputy, a.Home = new(w.member()), &place{"High Street", "Leeds", 3}
	}
	if depth > 0 && w.number(1) == 1 {
		a.Child = w.account(depth - 1)
	}
	return a
}

func clonePointer[T any](pointer *T) *T {
	if pointer == nil {
		return nil
	}
	return new(*pointer)
}

func (a *account) clone() *account {
	if a == nil {
		return nil
	}
	own := *a
	own.Deputy, own.Home, own.Child = clonePointer(a.Deputy), clonePointer(a.Home), a.Child.clone()
	own.Members, own.Crew, own.Guests, own.Seats = slices.Clone(a.Members), slices.Clone(a.Crew), slices.Clone(a.Guests), slices.Clone(a.Seats)
	own.ByRole, own.Tariffs, own.Prices = maps.Clone(a.ByRole), maps.Clone(a.Tariffs), maps.Clone(a.Prices)
	for i := range own.Seats {
		own.Seats[i] = clonePointer(own.Seats[i])
	}
	for role := range own.ByRole {
		own.ByRole[role] = clonePointer(own.ByRole[role])
	}
	return &own
}
