package migrate_test

// Moves, defaults, values and fields that are looked up: alone, and chained over three releases.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

type (
	limits struct {
		CPU    int `json:"cpu"`
		Memory int `json:"memory,omitempty"`
	}
	machine struct {
		Name   string  `json:"name"`
		Limits limits  `json:"limits"`
		Burst  *limits `json:"burst"`
	}
)

// assertRoundTrip checks that a value has a form in a version, and comes back from it.
func assertRoundTrip[T any](t *testing.T, a api, version string, value T, want string) {
	t.Helper()
	assert.JSONEq(t, want, a.marshal(version, value), "version %s", version)
	assert.Equal(t, value, unmarshal[T](a, version, want), "version %s", version)
}

func TestMoved(t *testing.T) {
	value := machine{"a", limits{2, 8}, &limits{4, 0}}
	for want, changes := range map[string][]migrate.Change{
		`{"name":"a","cores":2,"limits":{"memory":8},"burst":{"cpu":4}}`:                 {migrate.Moved[machine]("cores", "limits.cpu")},
		`{"name":"a","cores":2,"ram":8,"burst":{"cpu":4}}`:                               {migrate.Moved[machine]("cores", "limits.cpu"), migrate.Moved[machine]("ram", "limits.memory")},
		`{"meta":{"tags":{"name":"a"}},"limits":{"cpu":2,"memory":8},"burst":{"cpu":4}}`: {migrate.Moved[machine]("meta.tags.name", "name")},
		`{"limits":{"cpu":2,"memory":8,"label":"a"},"burst":{"cpu":4}}`:                  {migrate.Moved[machine]("limits.label", "name")},
		`{"name":"a","limits":{"cpu":4,"memory":8},"burst":{"cpu":2}}`:                   {migrate.Moved[machine]("burst.cpu", "limits.cpu"), migrate.Moved[machine]("limits.cpu", "burst.cpu")},
		`{"name":"a","limits":2,"ram":8,"burst":{"cpu":4}}`:                              {migrate.Moved[machine]("limits", "limits.cpu"), migrate.Moved[machine]("ram", "limits.memory")},
		`{"name":"a","lim":{"n":2,"mem":8},"burst":{"cpu":4}}`:                           {migrate.Moved[machine]("lim.n", "limits.cpu"), migrate.Renamed[machine]("lim", "limits"), migrate.Renamed[limits]("mem", "memory")},
		`{"name":"a","spec":{"limits":{"cpu":2,"memory":8}},"burst":{"cpu":4}}`:          {migrate.Moved[machine]("spec.limits", "limits")},
	} {
		assertRoundTrip(t, changedIn2(t, changes...), "1", value, want)
	}
}

func TestMovedInAStructWithNoName(t *testing.T) {
	type request struct {
		Article struct {
			Text  string `json:"text"`
			Views int64  `json:"views,string"`
			Draft bool   `json:"draft"`
		} `json:"article"`
	}
	a := changedIn2(t, migrate.Moved[request]("article.body", "article.text"), migrate.Added[request]("article.draft"))
	var value request
	value.Article.Text, value.Article.Views = "a", 3
	assertRoundTrip(t, a, "1", value, `{"article":{"body":"a","views":"3"}}`)
	assert.Zero(t, unmarshal[request](a, "1", `{"article":{"text":"a","draft":true}}`))
	assert.Equal(t, "article.body", a.refusal("1", `{"article":{"body":1}}`, &value).Field)
	assert.Equal(t, "article", a.refusal("1", `{"article":1}`, &value).Field)
	path, ok := a.FieldPath(a.version("1"), value, "request.Article.Text")
	assert.Equal(t, "article.body true", fmt.Sprint(path, " ", ok))
	_, ok = a.FieldPath(a.version("1"), value, "Article.Draft")
	assert.False(t, ok)
}

func TestMovedBehindAPointer(t *testing.T) {
	a := changedIn2(t, migrate.Moved[machine]("burst_cores", "burst.cpu"))
	assertRoundTrip(t, a, "1", machine{Burst: &limits{CPU: 4}}, `{"name":"","limits":{"cpu":0},"burst_cores":4,"burst":{}}`)
	assert.JSONEq(t, `{"name":"","limits":{"cpu":0},"burst_cores":0,"burst":null}`, a.marshal("1", machine{}))
	assertBothWays(t, a, func() machine { return machine{Name: "a"} }, `{"name":"a","burst_cores":0,"burst":null}`, machine{Name: "a"})
	assert.Equal(t, &limits{CPU: 4}, written(a, machine{Burst: &limits{4, 8}}, `{"burst":null}`).Burst)
	assert.Equal(t, &limits{4, 8}, written(a, machine{Burst: &limits{4, 8}}, `{"burst":{"cpu":9}}`).Burst)
}

func TestMovedOverThreeReleases(t *testing.T) {
	a := newAPI(t,
		migrate.In("2", "", migrate.Renamed[machine]("n", "cores"), migrate.Converted[machine]("cores", toUnits, toCents), migrate.AddedWithDefault[limits]("ram", 512)),
		migrate.In("3", "", migrate.Moved[machine]("cores", "limits.vcpu"), migrate.Added[machine]("burst")),
		migrate.In("4", "", migrate.Renamed[limits]("vcpu", "cpu"), migrate.Renamed[limits]("ram", "memory")))
	value := machine{Name: "a", Limits: limits{200, 512}}
	assertRoundTrip(t, a, "3", value, `{"name":"a","limits":{"vcpu":200,"ram":512},"burst":null}`)
	assertRoundTrip(t, a, "2", value, `{"name":"a","cores":200,"limits":{"ram":512}}`)
	assertRoundTrip(t, a, "1", value, `{"name":"a","n":2}`)
	path, _ := a.FieldPath(a.version("1"), value, "Limits.CPU")
	assert.Equal(t, "n", path)
}

func TestDefaulted(t *testing.T) {
	a := newAPI(t,
		migrate.In("2", "", migrate.Defaulted[limits]("cores", 1)),
		migrate.In("3", "", migrate.Renamed[limits]("cores", "cpu"), migrate.Converted[limits]("cpu", toUnits, toCents)),
		migrate.In("4", "", migrate.Defaulted[limits]("cpu", 250)))
	for version, want := range map[string]int{"1": 100, "2": 250, "3": 250, "4": 0} {
		assert.Equal(t, want, unmarshal[limits](a, version, `{}`).CPU, version)
	}
	assert.Zero(t, unmarshal[limits](a, "3", `{"cpu":0}`).CPU, "what was sent stands")
	assert.Equal(t, limits{0, 9}, written(a, limits{0, 8}, `{"memory":9}`), "the object is not new")
	var patched limits
	require.NoError(t, a.UnmarshalPatch(a.version("1"), []byte(`{}`), &patched))
	assert.Zero(t, patched)
}

type phase int

func phases() []string { return []string{"stopped", "running", "suspended"} }

func (p phase) MarshalText() ([]byte, error) { return []byte(phases()[p]), nil }

func (p *phase) UnmarshalText(text []byte) error {
	if *p = phase(slices.Index(phases(), string(text))); *p < 0 {
		return errors.New("no such phase")
	}
	return nil
}

func TestValues(t *testing.T) {
	type state string
	type job struct {
		State   state   `json:"state"`
		History []state `json:"history,omitempty"`
		Phase   *phase  `json:"phase,omitempty"`
	}
	var releases []migrate.Release
	for _, field := range []string{"state", "history", "phase"} {
		releases = append(releases,
			migrate.In("2", "", migrate.ValueAdded[job](field, "paused", "stopped")),
			migrate.In("3", "", migrate.ValueRenamed[job](field, "on", "running")),
			migrate.In("4", "", migrate.ValueRenamed[job](field, "paused", "suspended")))
	}
	a := newAPI(t, releases...)
	suspended := func() job { return job{"suspended", []state{"running", "suspended"}, new(phase(2))} }
	assertRoundTrip(t, a, "3", suspended(), `{"state":"paused","history":["running","paused"],"phase":"paused"}`)
	assertRoundTrip(t, a, "2", suspended(), `{"state":"paused","history":["on","paused"],"phase":"paused"}`)
	assertRoundTrip(t, a, "1", job{"running", nil, new(phase(1))}, `{"state":"on","phase":"on"}`)

	const shown = `{"state":"stopped","history":["on","stopped"],"phase":"stopped"}`
	assert.Equal(t, shown, a.marshal("1", suspended()))
	assertBothWays(t, a, suspended, shown, suspended())
	assert.Equal(t, []state{"suspended", "running", "running"}, written(a, suspended(), `{"history":["stopped","on","on"]}`).History)
	for _, value := range []string{"paused", "suspended"} {
		assert.Equal(t, "state", a.refusal("1", `{"state":"`+value+`"}`, new(suspended())).Field)
		assert.Equal(t, "history", a.refusal("1", `{"history":["`+value+`"]}`, new(job)).Field)
		assert.Equal(t, "phase", a.refusal("1", `{"phase":"`+value+`"}`, new(job)).Field)
	}

	swapped := changedIn2(t, migrate.ValueRenamed[limits]("cpu", 1, 2), migrate.ValueRenamed[limits]("cpu", 2, 1), migrate.ValueAdded[limits]("cpu", 3, 1))
	assertRoundTrip(t, swapped, "1", []limits{{CPU: 1}, {CPU: 2}, {CPU: 9}}, `[{"cpu":2},{"cpu":1},{"cpu":9}]`)
}

type ownersKey struct{}

func TestRemovedContext(t *testing.T) {
	owners := func(ctx context.Context) []string { names, _ := ctx.Value(ownersKey{}).([]string); return names }
	a := newAPI(t,
		migrate.In("2", "", migrate.Renamed[user]("boss", "owner")),
		migrate.In("3", "", migrate.RemovedContext("owner",
			func(ctx context.Context, u user) (string, error) {
				switch {
				case u.ID == 0:
					return "", migrate.Omit
				case u.ID >= len(owners(ctx)):
					return "", io.EOF
				}
				return owners(ctx)[u.ID], nil
			},
			func(ctx context.Context, u *user, name string) error {
				if u.ID = slices.Index(owners(ctx), name); u.ID < 0 {
					return &migrate.Error{Detail: "There is no such owner."}
				}
				return nil
			})),
		migrate.In("4", "", migrate.Added[user]("id"), migrate.Added[user]("is_admin")))
	_, err := a.Marshal(a.version("1"), user{ID: 1})
	require.ErrorIs(t, err, io.EOF)
	assert.NotErrorAs(t, a.Unmarshal(a.version("1"), []byte(`{"boss":"ops"}`), &user{ID: 1}), new(*migrate.Error))

	a.Changes = a.WithContext(context.WithValue(t.Context(), ownersKey{}, []string{"", "ops", "dev"}))
	assertRoundTrip(t, a, "1", user{ID: 1}, `{"name":"","boss":"ops"}`)
	assertRoundTrip(t, a, "2", user{}, `{"name":""}`)
	assertBothWays(t, a, func() user { return user{1, "a", true} }, `{"name":"a","boss":"dev"}`, user{2, "a", true})
	refused := a.refusal("1", `{"boss":"nobody"}`, new(user))
	assert.Equal(t, "boss: There is no such owner.", refused.Field+": "+refused.Detail)
}

func TestAReplacementWithNoWayBack(t *testing.T) {
	a := changedIn2(t, migrate.Replaced(rosterToList, nil))
	assert.Equal(t, "[]", a.marshal("1", Roster{People: []Person{}}))
	err := a.Unmarshal(a.version("1"), []byte("[]"), new(Roster))
	assert.ErrorContains(t, err, "Roster: Replaced was given no up")
	assert.NotErrorAs(t, err, new(*migrate.Error))
}

func TestChangesOnOneRouteOutsideARequest(t *testing.T) {
	a := newAPI(t, migrate.In("2", "", migrate.Renamed[user]("admin", "is_admin")), migrate.In("3", "", migrate.On(http.MethodPut, "/users/:id", migrate.Added[user]("is_admin"))))
	assert.Equal(t, `{"name":"","admin":true}`, a.marshal("1", user{Admin: true}))
	assert.Equal(t, user{1, "b", true}, preserved(a, user{1, "a", true}, `{"id":1,"name":"b"}`))
	a.Changes = a.On(http.MethodPut, "/users/:name")
	assert.Equal(t, `{"name":""}`, a.marshal("1", user{Admin: true}))
}

func TestMistakesInTheNewerKinds(t *testing.T) {
	type node struct {
		Name   string   `json:"name"`
		Parent *node    `json:"parent"`
		Limits []limits `json:"limits"`
	}
	for want, changes := range map[string][]migrate.Change{
		`write Moved[machine]("limits.n", "limits.cpu")`: {migrate.Renamed[machine]("limits.n", "limits.cpu")},
		"there is no such field":                         {migrate.Moved[machine]("n", "limits.gpu")},
		`has another field "name"`:                       {migrate.Moved[machine]("name", "limits.cpu")},
		"a path has an empty part":                       {migrate.Moved[machine]("a..b", "name")},
		"declare the move on their type":                 {migrate.Moved[node]("limits.name", "name")},
		"holds itself":                                   {migrate.Moved[node]("parent_name", "parent.name")},
		"which has no value 1":                           {migrate.ValueAdded[machine]("name", 1, 2)},
		"older clients lack too":                         {migrate.ValueAdded[machine]("name", "a", "b"), migrate.ValueAdded[machine]("name", "b", "a")},
		`the default "x" is no int`:                      {migrate.Defaulted[limits]("cpu", "x")},
		"two statuses from 200 to 599":                   {migrate.Status(100, 200)},
		"another change to 201":                          {migrate.Status(200, 201), migrate.Status(202, 201)},
		"another change to that name":                    {migrate.QueryRenamed("a", "b"), migrate.QueryAdded("b")},
		`something else is called "a"`:                   {migrate.QueryRenamed("a", "b"), migrate.QueryRenamed("a", "c")},
		"for a renaming two that differ":                 {migrate.HeaderRenamed("x-a", "X-A")},
		"v names the version":                            {migrate.HeaderRenamed("W", "v")},
		"only a header of the API's own":                 {migrate.HeaderRenamed("X-Type", "content-type")},
		"one method in capitals":                         {migrate.On("get", "/", migrate.QueryAdded("a"))},
		"no other On inside it":                          {migrate.On("GET", "/", migrate.On("GET", "/", migrate.QueryAdded("a")))},
		"list in On what has changed":                    {migrate.On("GET", "/")},
	} {
		_, err := migrate.New(sixVersions(), migrate.In("2", "", changes...))
		assert.ErrorContains(t, err, want)
	}
}

func TestChangelogOfTheNewerKinds(t *testing.T) {
	a := newAPI(t,
		migrate.In("4", "", migrate.On("GET", "/machines", migrate.QueryRenamed("count", "limit"), migrate.QueryAdded("sort"), migrate.QueryDefaulted("limit", "20"))),
		migrate.In("5", "", migrate.HeaderRenamed("X-Account-Id", "X-Account"), migrate.On("DELETE", "/machines/:id", migrate.Status(204, 202), migrate.Added[machine]("burst"))),
		migrate.In("6", "", migrate.Moved[machine]("cores", "limits.cpu"), migrate.Defaulted[machine]("name", "x"),
			migrate.ValueRenamed[machine]("name", "a", "b"), migrate.ValueAdded[machine]("name", "c", "a")))
	log, err := a.Changelog(negotiate.Table{})
	require.NoError(t, err)
	assert.Equal(t, "## 6\n\n"+
		"- `machine`: `cores` was moved to `limits.cpu`.\n"+
		"- `machine`: `name` no longer defaults to `\"x\"`.\n"+
		"- `machine`: the value `\"a\"` of `name` was renamed to `\"b\"`.\n"+
		"- `machine`: `name` has the new value `\"c\"`, which was shown as `\"a\"`.\n\n## 5\n\n"+
		"- The header `X-Account-Id` was renamed to `X-Account`.\n"+
		"- `DELETE /machines/:id`: The status 204 became 202.\n"+
		"- `DELETE /machines/:id`: `machine`: `burst` was added.\n\n## 4\n\n"+
		"- `GET /machines`: The query parameter `count` was renamed to `limit`.\n"+
		"- `GET /machines`: The query parameter `sort` was added.\n"+
		"- `GET /machines`: The query parameter `limit` no longer defaults to `\"20\"`.\n", log[:3].Markdown())
}
