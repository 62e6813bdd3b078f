package main

// All that the app knows of its older versions.

import (
	"errors"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

var versions = negotiate.MustNew(negotiate.Config{
	Versions: []string{"1", "2", "3"},
	Sources:  []negotiate.Source{negotiate.Header("X-API-Version")},
})

var changes = migrate.MustNew(versions,
	migrate.In("2", "A person has a full name and a phone.",
		migrate.Renamed[Person]("name", "full_name"),
		migrate.AddedWithDefault[Person]("phone", "unknown")),
	migrate.In("3", "Status is a word, points replace badges, and lists have an envelope.",
		migrate.Converted[Person]("status", statusToCode, codeToStatus),
		migrate.Removed("badge", badgeOf, setBadge),
		migrate.Added[Person]("points"),
		migrate.Replaced(rosterToList, listToRoster)),
)

func statusToCode(status string) int {
	if status == "active" {
		return 1
	}
	return 0
}

func codeToStatus(code int) (string, error) {
	if code != 0 && code != 1 {
		return "", errors.New("it must be 0 or 1")
	}
	return []string{"away", "active"}[code], nil
}

const goldPoints = 100

func badgeOf(p Person) string {
	if p.Points >= goldPoints {
		return "gold"
	}
	return ""
}

func setBadge(p *Person, badge string) error {
	if badge == "gold" {
		p.Points = max(p.Points, goldPoints)
	}
	return nil
}

func rosterToList(r Roster) []Person { return r.People }

func listToRoster(people []Person) (Roster, error) { return Roster{people, len(people)}, nil }
