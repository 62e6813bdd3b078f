package migrate_test

import (
	"errors"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

type Person struct {
	FullName string  `json:"full_name"`
	Phone    string  `json:"phone,omitempty"`
	Status   string  `json:"status,omitempty"`
	Level    int     `json:"level,omitempty"`
	Friend   *Person `json:"friend,omitempty"`
}

type Roster struct {
	People []Person `json:"people"`
	Total  int      `json:"total"`
}

func statuses() []string { return []string{"away", "active"} }

func statusToCode(status string) int { return slices.Index(statuses(), status) }

func codeToStatus(code int) (string, error) {
	if code < 0 || code >= len(statuses()) {
		return "", errors.New("it must be 0 or 1")
	}
	return statuses()[code], nil
}

func badgeOf(p Person) string { return strings.Repeat("*", p.Level) }

func setBadge(p *Person, badge string) error {
	if strings.Trim(badge, "*") != "" {
		return errors.New("it must be stars")
	}
	p.Level = len(badge)
	return nil
}

func rosterToList(r Roster) []Person { return r.People }

func listToRoster(people []Person) (Roster, error) { return Roster{people, len(people)}, nil }

func personReleases() []migrate.Release {
	return []migrate.Release{
		migrate.In("2", "A person has a full name and a phone.",
			migrate.Renamed[Person]("name", "full_name"),
			migrate.Added[Person]("phone")),
		migrate.In("3", "Status is a word, badges are gone, and lists have an envelope.",
			migrate.Converted[Person]("status", statusToCode, codeToStatus),
			migrate.Removed("badge", badgeOf, setBadge),
			migrate.Added[Person]("level"),
			migrate.Replaced(rosterToList, listToRoster)),
	}
}

// An api has the versions 1 to 6.
type api struct {
	*migrate.Changes
	t require.TestingT
	n *negotiate.Negotiator
}

func sixVersions() *negotiate.Negotiator {
	return negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(6), Sources: []negotiate.Source{negotiate.Header("V")}})
}

func newAPI(t require.TestingT, releases ...migrate.Release) api {
	n := sixVersions()
	changes, err := migrate.New(n, releases...)
	require.NoError(t, err)
	return api{changes, t, n}
}

func changedIn2(t require.TestingT, changes ...migrate.Change) api {
	return newAPI(t, migrate.In("2", "", changes...))
}

func (a api) version(text string) negotiate.Version {
	v, ok := a.n.Lookup(text)
	require.True(a.t, ok)
	return v
}

func (a api) marshal(version string, value any) string {
	data, err := a.Marshal(a.version(version), value)
	require.NoError(a.t, err)
	return string(data)
}

func unmarshal[T any](a api, version, body string) (target T) {
	require.NoError(a.t, a.Unmarshal(a.version(version), []byte(body), &target), body)
	return target
}

func (a api) refusal(version, body string, target any) *migrate.Error {
	var refused *migrate.Error
	require.ErrorAs(a.t, a.Unmarshal(a.version(version), []byte(body), target), &refused)
	return refused
}
