package migrate_test

// What a new value lacks or holds for other reasons than that the client meant it.

import (
	"cmp"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate/migrate"
)

func TestHiddenFieldsStayBehindAPointerWithNoName(t *testing.T) {
	type limits struct {
		CPU  int `json:"cpu,omitempty"`
		Disk int `json:"disk"`
	}
	type machine = holder[*limits]
	with := func(cpu, disk int) func() machine { return holding(func() *limits { return &limits{cpu, disk} }) }
	moved := newAPI(t, migrate.In("2", "", migrate.Moved[machine]("cores", "v.cpu")), migrate.In("3", "", migrate.Added[limits]("disk")))
	removed := changedIn2(t, migrate.Added[machine]("v"), migrate.Removed("cores",
		func(m machine) int { return m.V.CPU },
		func(m *machine, cores int) error {
			if m.V == nil && cores != 0 {
				m.V = &limits{}
			}
			if m.V != nil {
				m.V.CPU = cores
			}
			return nil
		}))
	for _, a := range []api{moved, removed} {
		assertBothWays(t, a, with(0, 8), `{"cores":2}`, with(2, 8)())
		assertBothWays(t, a, with(2, 8), `{"cores":0}`, with(0, 8)())
	}
	assert.Equal(t, with(0, 8)(), preserved(moved, with(2, 8)(), `{}`))
	assert.Equal(t, machine{}, preserved(moved, with(2, 0)(), `{}`))

	type Extra struct {
		Note  string `json:"note,omitempty"`
		Admin bool   `json:"admin"`
	}
	type account struct{ *Extra }
	embedded := changedIn2(t, migrate.Added[Extra]("admin"))
	assertBothWays(t, embedded, func() account { return account{&Extra{"", true}} }, `{"note":"a"}`, account{&Extra{"a", true}})
	assert.Equal(t, account{&Extra{"", true}}, preserved(embedded, account{&Extra{"a", true}}, `{}`))
}

func TestASetterCanClearAPointer(t *testing.T) {
	type ban struct{ Reason, By string }
	type account = holder[*ban]
	a := changedIn2(t, migrate.Added[account]("v"), migrate.Removed("reason",
		func(a account) string { return cmp.Or(a.V, &ban{}).Reason },
		func(a *account, reason string) error {
			a.V = &ban{Reason: reason}
			if reason == "" {
				a.V = nil
			}
			return nil
		}))
	assertBothWays(t, a, holding(func() *ban { return &ban{"spam", "Ada"} }), `{"reason":""}`, account{})
}

func TestAMovedZeroBehindAnEmbeddedPointerIsSent(t *testing.T) {
	type Counts struct{ Views int }
	type page struct{ *Counts }
	a := changedIn2(t, migrate.Moved[page]("hits", "Views"))
	assert.Equal(t, `{"hits":0}`, a.marshal("1", page{&Counts{}}))
	assert.Equal(t, `{}`, a.marshal("1", page{}))
}

func TestATimeThatIsMadeAnewIsNoEdit(t *testing.T) {
	type note = holder[*time.Time]
	clock := time.Unix(0, 0).UTC()
	stamp := func(isArchived bool) (*time.Time, error) { //nolint:unparam // as Converted takes it
		if !isArchived {
			return nil, nil
		}
		clock = clock.Add(time.Second)
		return new(clock), nil
	}
	archived := holding(func() *time.Time { return new(time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC)) })
	for _, a := range []api{
		changedIn2(t, migrate.Converted[note]("v", func(at *time.Time) bool { return at != nil }, stamp)),
		changedIn2(t, migrate.Added[note]("v"), migrate.Removed("v",
			func(n note) bool { return n.V != nil },
			func(n *note, isArchived bool) (err error) {
				n.V, err = stamp(isArchived)
				return err
			})),
	} {
		assertBothWays(t, a, archived, `{"v":true}`, archived())
		assertBothWays(t, a, archived, `{"v":false}`, note{})
		assert.NotNil(t, preserved(a, note{}, `{"v":true}`).V)
	}
	byWord := changedIn2(t, migrate.Converted[note]("v",
		func(at *time.Time) string { return map[bool]string{true: "closed", false: "open"}[at != nil] },
		func(state string) (*time.Time, error) { return stamp(state != "open") }))
	assertBothWays(t, byWord, archived, `{"v":"closed"}`, archived())
}

func TestPreserveDoesNotGuessAtASaltedHash(t *testing.T) {
	type login struct {
		Name string
		Hash string `json:"-"`
	}
	salt := 0
	hash := func(password string) (string, error) { //nolint:unparam // as Converted takes it
		salt++
		return strconv.Itoa(salt) + password, nil
	}
	removed := changedIn2(t, migrate.Removed("password", func(login) string { return "***" }, func(l *login, password string) (err error) {
		l.Hash, err = hash(password)
		return err
	}))
	assert.Equal(t, login{"b", "H"}, preserved(removed, login{"a", "H"}, `{"Name":"b"}`))
	assert.Equal(t, login{"b", "H"}, written(removed, login{"a", "H"}, `{"Name":"b","password":"***"}`))
	sent := unmarshal[login](removed, "1", `{"password":"new"}`)
	require.ErrorContains(t, removed.Preserve(removed.version("1"), &login{"a", "H"}, &sent), "hashes in the handler")

	pinHash := func(pin int) (string, error) { return hash(strconv.Itoa(pin)) }
	converted := changedIn2(t, migrate.Converted[holder[string]]("v", func(string) int { return 0 }, pinHash))
	held := unmarshal[holder[string]](converted, "1", `{"v":1234}`)
	assert.ErrorContains(t, converted.Preserve(converted.version("1"), &holder[string]{"H"}, &held), "hashes in the handler")
}

func TestAnEditThatLiesInNoiseAlone(t *testing.T) {
	salt := byte(0)
	hashed := changedIn2(t, migrate.Converted[holder[[]byte]]("v", func([]byte) string { return "***" }, func(password string) ([]byte, error) {
		salt++
		return append([]byte(password), salt), nil
	}))
	assert.Contains(t, string(written(hashed, holder[[]byte]{[]byte("H")}, `{"v":"new"}`).V), "new")
	sent := unmarshal[holder[[]byte]](hashed, "1", `{"v":"new"}`)
	require.ErrorContains(t, hashed.Preserve(hashed.version("1"), &holder[[]byte]{[]byte("H")}, &sent), "hashes in the handler")

	const day = 24 * time.Hour
	clock := time.Unix(0, 0).UTC()
	now := func() time.Time {
		clock = clock.Add(time.Second)
		return clock
	}
	daysLeft := changedIn2(t, migrate.Converted[holder[time.Time]]("v",
		func(end time.Time) int { return int(end.Sub(now()) / day) },
		func(days int) (time.Time, error) { return now().Add(time.Duration(days) * day), nil }))
	week := holder[time.Time]{clock.Add(7*day + time.Hour)}
	assert.Equal(t, week, preserved(daysLeft, week, `{"v":7}`))
	assert.WithinDuration(t, clock.Add(90*day), preserved(daysLeft, week, `{"v":90}`).V, time.Hour)

	type order struct {
		Note   string
		Events []time.Time
	}
	logged := changedIn2(t, migrate.Added[order]("Events"), migrate.Removed("state", func(order) string { return "open" }, func(o *order, _ string) error {
		o.Events = append(o.Events, now())
		return nil
	}))
	assert.Equal(t, order{"b", []time.Time{week.V}}, preserved(logged, order{"a", []time.Time{week.V}}, `{"Note":"b","state":"open"}`))
}

func TestAnEmbeddedModelOutlastsABodyWithNoID(t *testing.T) {
	type Model struct {
		ID     int `json:"id"`
		Tenant int `json:"-"`
	}
	type page struct{ *Model }
	assert.Equal(t, page{&Model{0, 7}}, preserved(changedIn2(t, migrate.Added[user]("is_admin")), page{&Model{1, 7}}, `{}`))
}

func TestWhatTheNewValueHeldIsNoEdit(t *testing.T) {
	type account struct {
		ID     int
		Mode   string
		Notify bool
	}
	isOn := func(mode string) bool { return mode == "on" }
	mode := func(isOn bool) (string, error) { return map[bool]string{true: "on", false: "off"}[isOn], nil } //nolint:unparam // as Converted takes it
	set := func(a *account, isOn bool) (err error) {
		a.Mode, err = mode(isOn)
		return err
	}
	for seed, a := range map[account]api{
		{ID: 1, Notify: true}: changedIn2(t, migrate.Converted[account]("Mode", isOn, mode), migrate.Added[account]("Notify")),
		{ID: 1}:               changedIn2(t, migrate.Added[account]("Mode"), migrate.Removed("Mode", func(a account) bool { return isOn(a.Mode) }, set)),
	} {
		stored, sent := account{1, "banned", false}, seed
		require.NoError(t, a.Unmarshal(a.version("1"), []byte(a.marshal("1", stored)), &sent))
		require.NoError(t, a.Preserve(a.version("1"), &stored, &sent))
		assert.Equal(t, stored, sent)
	}
}

func TestEntriesThatDownHidesOutlastTheirMap(t *testing.T) {
	type labels = map[string]string
	public := func(all labels) labels { return labels{"a": all["a"]} }
	a := changedIn2(t, migrate.Converted[holder[labels]]("v", public, func(l labels) (labels, error) { return l, nil }))
	assert.Equal(t, holder[labels]{labels{"_b": "2"}}, preserved(a, holder[labels]{labels{"a": "1", "_b": "2"}}, `{}`))
}
