package migrate_test

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate/migrate"
)

func TestNamesMatchAsInEncodingJSON(t *testing.T) {
	a := newAPI(t, personReleases()...)
	for body, want := range map[string]Person{
		`{"NAME":"Ada","\u0053tatus":1,"ſtatus":0,"Badge":"**"}`:                         {FullName: "Ada", Status: "away", Level: 2},
		`{"name":"x","name":"Ada","badge":"***","badge":"*"}`:                            {FullName: "Ada", Level: 1},
		`{"phone":"1","PHONE":"2","p\u0068one":"3","full_name":"x","Level":9}`:           {},
		` { "friend" : { "name" : "Bo" } , "friend" : { "badge" : "*" } , "other":[] } `: {Friend: &Person{FullName: "Bo", Level: 1}}, //nolint:gocritic // the spaces are the point
		`{"friend":{"badge":"*"},"friend":null}`:                                         {},
		`{"status":null,"badge":null}`:                                                   {},
		`null`:                                                                           {},
	} {
		assert.Equal(t, want, unmarshal[Person](a, "1", body), body)
	}
}

func TestRequestsFindATypeWhereverItStands(t *testing.T) {
	a := newAPI(t, personReleases()...)
	const old = `{"name":"Ada","badge":"*"}`
	ada := Person{FullName: "Ada", Level: 1}
	type embeds struct{ *Person }
	assert.Equal(t, map[int][]*Person{7: {nil, &ada}}, unmarshal[map[int][]*Person](a, "1", `{"07":[null,`+old+`]}`))
	assert.Equal(t, [1]Person{ada}, unmarshal[[1]Person](a, "1", `[`+old+`,{"badge":"?"}]`))
	assert.Equal(t, 1, unmarshal[embeds](a, "1", `{"badge":"*"}`).Level)
	assert.Equal(t, map[string]*Roster{"a": {[]Person{ada}, 1}, "b": nil}, unmarshal[map[string]*Roster](a, "1", `{"a":[`+old+`],"b":null}`))

	var held Person
	require.NoError(t, a.Unmarshal(a.version("1"), []byte(`{"Data":`+old+`}`), &struct{ Data any }{&held}))
	assert.Equal(t, ada, held)
}

func TestAPatchChangesOnlyWhatItNames(t *testing.T) {
	a := changedIn2(t, migrate.AddedWithDefault[Person]("phone", "unknown"), migrate.Removed("badge", badgeOf, setBadge),
		migrate.Converted[Person]("status", statusToCode, codeToStatus))
	assert.Equal(t, Person{Phone: "unknown", Friend: &Person{Phone: "unknown"}}, unmarshal[Person](a, "1", `{"phone":"1","friend":{}}`))
	assert.Equal(t, Person{}, unmarshal[Person](a, "2", `{}`))

	loaded := Person{FullName: "Ada", Status: "active", Level: 3}
	require.NoError(t, a.UnmarshalPatch(a.version("1"), []byte(`{"full_name":"Bo"}`), &loaded))
	assert.Equal(t, Person{FullName: "Bo", Status: "active", Level: 3}, loaded)
	loaded.Phone = "1"
	require.NoError(t, a.Unmarshal(a.version("1"), []byte(`{}`), &loaded))
	assert.Equal(t, "1", loaded.Phone)

	type old struct{ Name, State string }
	a = changedIn2(t, migrate.Replaced(
		func(p Person) old { return old{p.FullName, p.Status} },
		func(o old) (Person, error) { return Person{FullName: o.Name, Status: o.State}, nil }))
	require.NoError(t, a.UnmarshalPatch(a.version("1"), []byte(`{"Name":""}`), &loaded))
	assert.Equal(t, Person{Phone: "1", Status: "active", Level: 3}, loaded)
}

func TestNullAndAbsentStayApart(t *testing.T) {
	type patch struct {
		Status *string `json:"status"`
	}
	calls := 0
	a := changedIn2(t, migrate.Converted[patch]("status", statusToCode, codeToStatus),
		migrate.Removed("note", func(p patch) *string { return p.Status }, func(*patch, *string) error { calls++; return nil }))
	for body, want := range map[string]*string{`{}`: new("kept"), `{"status":null,"note":null}`: nil, `{"status":1}`: new("active")} {
		target := patch{new("kept")}
		require.NoError(t, a.Unmarshal(a.version("1"), []byte(body), &target))
		assert.Equal(t, want, target.Status, body)
	}
	assert.Equal(t, 1, calls)
	assert.Equal(t, `{"status":null,"note":null}`, a.marshal("1", patch{}))
}

func TestErrorsNameTheFieldAsTheClientKnowsIt(t *testing.T) {
	type Meta struct {
		At    time.Time `json:"at"`
		Count int       `json:"count,string"`
	}
	type order struct {
		People map[string]Roster `json:"people"`
		Names  string            `json:"full_name_of_buyer"`
		Meta
		Plain []struct{ Meta } `json:"plain"`
	}
	a := newAPI(t, append(personReleases(), migrate.In("2", "", migrate.Renamed[order]("staff", "people")))...)
	for body, want := range map[string]string{
		`{"staff":{"a":[{},{"name":7}]}}`:             `The field "staff.a[1].name" cannot be read: it must be a string.`,
		`{"staff":{"a":[{"status":"active"}]}}`:       `The field "staff.a[0].status" cannot be read: it must be a whole number in the range of int.`,
		`{"staff":{"<b>":[{"friend":{"status":9}}]}}`: `The field "staff.\x3cb\x3e[0].friend.status" cannot be read: it must be 0 or 1.`,
		`{"staff":{"a":[{"badge":"x"}]}}`:             `The field "staff.a[0].badge" cannot be read: it must be stars.`,
		`{"staff":{"a":{}}}`:                          `The field "staff.a" cannot be read: it must be an array.`,
		`{"count":"1","full_name_of_buyer":1}`:        `The field "full_name_of_buyer" cannot be read: it must be a string.`,
		`{"count":1}`:                                 `The field "count" cannot be read: it must be a string that holds a whole number in the range of int.`,
		`{"at":"soon"}`:                               `The field "at" cannot be read: its value is not in the right form.`,
		`[]`:                                          `The body cannot be read: it must be an object.`,
		`{"staff":{"a":[{"phone":tru}]}}`:             `The body cannot be read: it is not JSON at byte 24.`,
	} {
		assert.Equal(t, want, a.refusal("1", body, &order{}).Detail, body)
	}
	assert.Equal(t, "full_name", a.refusal("3", `{"full_name":1}`, &Person{}).Field)
	assert.Equal(t, "friend.name", a.refusal("1", `{"friend":{"name":1}}`, &Person{}).Field)
}

func TestAFunctionThatPanicsOnAClientsValue(t *testing.T) {
	a := changedIn2(t, migrate.Converted[Person]("status", statusToCode, func(code int) (string, error) { return statuses()[code], nil }))
	refused := a.refusal("1", `{"status":9}`, &Person{})
	assert.Equal(t, `The field "status" cannot be read: its value cannot be read.`, refused.Detail)
	assert.ErrorContains(t, refused.Err, "index out of range")
}

func TestNestingIsLimited(t *testing.T) {
	a := newAPI(t, personReleases()...)
	nested := func(depth int) string {
		return strings.Repeat(`{"friend":`, depth-1) + `{"status":9}` + strings.Repeat("}", depth-1)
	}
	refused := a.refusal("1", nested(10000), &Person{})
	assert.Contains(t, refused.Detail, "friend.status")
	assert.Less(t, len(refused.Detail), 200)
	assert.Contains(t, a.refusal("1", nested(10001), &Person{}).Detail, "more than 10000 deep")
	assert.Contains(t, a.refusal("1", `{"phone":`+strings.Repeat("[", 1<<20), &Person{}).Detail, "more than 10000 deep")

	a = changedIn2(t, migrate.Converted[Person]("friend", func(p *Person) *Person { return p }, func(p *Person) (*Person, error) { return p, nil }))
	assert.Contains(t, a.refusal("1", nested(102), &Person{}).Detail, "more than 100 deep")
}

func TestFieldPath(t *testing.T) {
	type team struct {
		Person
		Members map[string][]*Person `json:"members"`
		Roster  Roster               `json:"roster"`
	}
	a := newAPI(t, personReleases()...)
	for path, want := range map[string]string{
		"full_name": "name", "team.Person.FullName": "name", "members[a.b][2].friend.full_name": "members[a.b][2].friend.name",
		"Members.a.0.Status": "members.a.0.status", "roster.people[0].full_name": "roster", "unknown.full_name": "unknown.full_name",
		"friend.phone": "", "": "",
	} {
		name, ok := a.FieldPath(a.version("1"), &team{}, path)
		assert.Equal(t, want, name, path)
		assert.Equal(t, want != "", ok, path)
	}
	name, _ := a.FieldPath(a.version("3"), team{}, "team.Person.Phone")
	assert.Equal(t, "phone", name)
}

// FuzzUnmarshal checks that any body is read or refused as the client's mistake, that
// broken JSON is told as encoding/json tells it, and that no new field can be set.
func FuzzUnmarshal(f *testing.F) {
	a := newAPI(f, personReleases()...)
	type body struct {
		*Person
		ByID    map[int]Person
		Rosters [2]*Roster
		Rest    any
	}
	f.Add(`{"name":"Ada","status":1,"badge":"**","phone":"1","friend":{"NAME":"\u00e9"}}`)
	f.Add(`{"ByID":{"1":{"badge":null}},"Rosters":[[{"status":0}],null,3],"Rest":[-1.5e+3,true]}`)
	f.Fuzz(func(t *testing.T, text string) {
		a := api{a.Changes, t, a.n}
		var got body
		err := a.Unmarshal(a.version("1"), []byte(text), &got)
		if err != nil {
			refused, ok := errors.AsType[*migrate.Error](err)
			require.True(t, ok, err)
			require.Less(t, len(refused.Detail), 1500)
			require.False(t, json.Valid([]byte(text)) && strings.Contains(refused.Detail, "it is not JSON"), refused.Detail)
			return
		}
		require.True(t, json.Valid([]byte(text)))
		got.Rest = nil
		today, err := json.Marshal(got)
		require.NoError(t, err)
		require.NotContains(t, string(today), `"phone":`)

		var again body
		old, err := a.Marshal(a.version("1"), got)
		require.NoError(t, err)
		require.NoError(t, a.Unmarshal(a.version("1"), old, &again))
		require.Equal(t, string(old), a.marshal("1", again))
	})
}
