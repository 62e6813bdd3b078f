package migrate_test

import (
	"encoding/json"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

type optional[T any] struct{ value T }

func (o optional[T]) MarshalJSON() ([]byte, error) { return json.Marshal(o.value) }

func TestMistakes(t *testing.T) {
	type releases = []migrate.Release
	type holder struct{ Maybe optional[Person] }
	in2 := func(changes ...migrate.Change) releases { return releases{migrate.In("2", "", changes...)} }
	rename := migrate.Renamed[Person]("name", "full_name")
	for want, list := range map[string][]releases{
		"is not declared":           {{migrate.In("9", "")}, {migrate.In("latest", "")}},
		"has an empty Change":       {in2(migrate.Change{})},
		"one of: full_name, phone":  {in2(migrate.Added[Person]("Phone")), in2(migrate.Renamed[Person]("full_name", "name"))},
		"one of: name, phone":       {{migrate.In("2", "", migrate.Added[Person]("full_name")), migrate.In("3", "", rename)}},
		"has another field":         {in2(migrate.Renamed[Person]("phone", "full_name")), in2(migrate.Removed("phone", badgeOf, nil))},
		"another change to that":    {in2(rename, migrate.Added[Person]("full_name")), in2(rename, rename)},
		"encodes or decodes itself": {in2(migrate.Added[time.Time]("wall")), in2(rename, migrate.Renamed[holder]("maybe", "Maybe"))},
		"not a pointer":             {in2(migrate.Added[*Person]("phone"))},
		"only a struct":             {in2(migrate.Added[[]Person]("phone"))},
		"two that differ":           {in2(migrate.Renamed[Person]("phone", "phone")), in2(migrate.Renamed[Person]("", "phone"))},
		"the field is a string":     {in2(migrate.Converted[Person]("status", strconv.Itoa, strconv.Atoi))},
		"is nil":                    {in2(migrate.Converted[Person]("status", statusToCode, nil)), in2(migrate.Removed[Person, int]("x", nil, nil))},
		"is no string":              {in2(migrate.AddedWithDefault[Person]("phone", 7))},
		"declare the change on":     {append(personReleases(), migrate.In("2", "", migrate.Added[Roster]("total")))},
		"replaces it twice":         {append(personReleases(), migrate.In("3", "", migrate.Replaced(rosterToList, listToRoster)))},
	} {
		for i, releases := range list {
			changes, err := migrate.New(sixVersions(), releases...)
			assert.Nil(t, changes)
			assert.ErrorContains(t, err, want, "list %d", i)
		}
	}
	assert.Panics(t, func() { migrate.MustNew(nil) })
}

func TestAPreReleaseLiesBeforeItsRelease(t *testing.T) {
	n := negotiate.MustNew(negotiate.Config{
		Versions: []string{"1", "2-beta", "2"}, Spellings: map[string]string{"2": "oak"}, Sources: []negotiate.Source{negotiate.Header("V")},
	})
	a := api{migrate.MustNew(n, migrate.In("2-beta", "", migrate.Added[Person]("phone")), migrate.In("oak", "", migrate.Renamed[Person]("name", "full_name"))), t, n}
	assert.Equal(t, `{"name":"Ada","phone":"1"}`, a.marshal("2-beta", Person{FullName: "Ada", Phone: "1"}))
}
