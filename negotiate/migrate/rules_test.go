package migrate_test

// The four rules on an older client's write. Each test makes, on the Go value, a change that
// a version 1 client can ask for, and checks that every way to write it stores just that.

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
)

func checkWrites(t *testing.T, sendsPatch bool, change func(w *world, a *account)) {
	seeded.Check(t, 300, func(t *rapid.T) {
		w := drawWorld(t)
		stored, v := w.account(2), w.version("1")
		want := stored.clone()
		for a := want; a != nil; a = a.Child {
			change(w, a)
		}
		shown, body := w.marshal("1", stored), w.marshal("1", want)
		if rapid.Bool().Draw(t, "in the client's own order") {
			body = encode(t, decodeExactly(t, []byte(body)))
		}

		loaded := stored.clone()
		require.NoError(t, w.Unmarshal(v, []byte(body), loaded))
		require.Equal(t, want, loaded, "a PUT onto the record: %s", body)

		before, sent := stored.clone(), unmarshal[account](w.api, "1", body)
		require.NoError(t, w.Preserve(v, stored, &sent))
		require.Equal(t, want, &sent, "a PUT with Preserve: %s", body)
		require.Equal(t, before, stored)

		if sendsPatch {
			patch := encode(t, differences(decodeExactly(t, []byte(shown)), decodeExactly(t, []byte(body)), ""))
			require.NoError(t, w.UnmarshalPatch(v, []byte(patch), stored))
			require.Equal(t, want, stored, "a PATCH: %s", patch)
		}
	})
}

func encode(t *rapid.T, value any) string {
	text, err := json.MarshalIndent(value, "", " ")
	require.NoError(t, err)
	return string(text)
}

// differences names only what has changed. As for encoding/json, a map's entry goes whole.
func differences(before, after any, name string) any {
	old, wasObject := before.(object)
	patch, isObject := after.(object)
	if !wasObject || !isObject {
		return after
	}
	for key, value := range patch {
		if reflect.DeepEqual(old[key], value) {
			delete(patch, key)
		} else if name != "by_role" && name != "tariffs" {
			patch[key] = differences(old[key], value, key)
		}
	}
	return patch
}

func TestSendingBackWhatWasReadChangesNothing(t *testing.T) {
	checkWrites(t, true, func(*world, *account) {})
}

func TestAWriteChangesOnlyWhatItNames(t *testing.T) {
	checkWrites(t, true, func(w *world, a *account) {
		entry := a.Tariffs[1]
		all := []*Traits{&a.Traits, &a.Owner.Traits, &a.Pair[1].Traits, &a.ByRole["lead"].Traits, &a.Tariff.Traits, &entry.Traits}
		for _, list := range [][]member{a.Members, a.Crew} {
			for i := range list {
				all = append(all, &list[i].Traits)
			}
		}
		for _, s := range a.Seats {
			all = append(all, &s.Traits)
		}
		if a.Deputy != nil {
			all = append(all, &a.Deputy.Traits)
			a.Home.City = []string{a.Home.City, "York"}[w.number(1)]
		}
		for _, traits := range all {
			switch w.number(11) {
			case 1:
				traits.Text = strconv.Itoa(w.next())
			case 2:
				traits.Cents = 900
			case 3:
				traits.Points = 90
			case 4:
				traits.Mood = "active"
			case 5:
				traits.Limits.CPU = 9
			case 6:
				traits.State = map[string]string{"running": "off", "paused": "running", "off": "running"}[traits.State]
			case 7:
				traits.Region = map[string]string{"": "eu", "us": ""}[traits.Region]
			case 8:
				traits.Rank = 90
			}
		}
		a.Tariffs[1], a.Prices["tea"] = entry, []int{199, 700}[w.number(1)]
	})
}

func shuffled[T any](w *world, list []T) []T {
	return rapid.Permutation(list).Draw(w.t, "order")[:w.number(len(list))]
}

func TestWhatAVersionCannotSeeStaysWithItsObject(t *testing.T) {
	checkWrites(t, true, func(w *world, a *account) {
		a.Members, a.Crew, a.Guests, a.Seats = shuffled(w, a.Members), shuffled(w, a.Crew), shuffled(w, a.Guests), shuffled(w, a.Seats)
		a.Pair[0], a.Pair[1] = a.Pair[1], a.Pair[0]
		if len(a.Members) > 0 {
			a.Members[0].Text = "known by its id"
		}
		if len(a.Seats) > 0 {
			a.Seats[0].Traits.Text = "known by its key"
		}
	})
}

func TestADefaultIsForANewObject(t *testing.T) {
	checkWrites(t, false, func(w *world, a *account) {
		a.Members = slices.Insert(a.Members, w.number(len(a.Members)), member{w.next(), w.newTraits()})
		a.Crew = slices.Insert(shuffled(w, a.Crew), 0, member{w.next(), w.newTraits()})
		a.Seats = slices.Insert(a.Seats, 0, &seat{"new", w.newTraits()})
		a.ByRole["new"], a.Tariffs[3] = &member{w.next(), w.newTraits()}, tariff{w.newTraits(), w.changed["tariff"]}
		if len(a.Guests) > 0 {
			a.Guests[0] = w.newTraits() // with no key, one that is edited is new
		}
		if a.Deputy == nil {
			a.Deputy = &member{w.next(), w.newTraits()}
		}
	})
}
