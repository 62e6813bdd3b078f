package main

import (
	"time"

	"github.com/apiver/apiver/negotiate"
)

var versions = negotiate.MustNew(negotiate.Config{
	Versions: []string{"1", "2", "3"},
	Default:  "1",
	Sources:  []negotiate.Source{negotiate.Header("X-API-Version")},
	Deprecations: []negotiate.Deprecation{{
		Versions: "1",
		Since:    time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC),
		Sunset:   time.Date(2040, time.January, 1, 0, 0, 0, 0, time.UTC),
		Link:     "https://example.com/migrate",
		Retire:   true,
	}},
})
