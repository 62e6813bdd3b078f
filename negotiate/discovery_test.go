package negotiate_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func TestDiscovery(t *testing.T) {
	w := serve(mustNew(t, negotiate.Config{
		Versions: []string{"1", "2", "3", "4", "5-beta"}, Default: "latest", Aliases: map[string]string{"Next": "5-beta", "current": "latest"},
		Now: func() time.Time { return day(10) },
		Deprecations: []negotiate.Deprecation{
			{Versions: "1", Sunset: day(2).In(time.FixedZone("", 3600)), Retire: true},
			{Versions: "2", Sunset: day(20), Brownouts: []negotiate.Brownout{{Start: day(9), End: day(11)}}},
			{Versions: "3", Since: day(3), Link: "https://docs.example/a", SunsetLink: "https://docs.example/b"},
		},
	}).DiscoveryHandler(), "")
	assert.Equal(t, "application/json", w.Header().Get("Content-Type"))
	assert.JSONEq(t, `{"default": "4", "versions": [
		{"version": "1", "state": "retired", "sunset": "2026-01-02T00:00:00Z"},
		{"version": "2", "state": "brownout", "sunset": "2026-01-20T00:00:00Z", "brownouts": [{"start": "2026-01-09T00:00:00Z", "end": "2026-01-11T00:00:00Z"}]},
		{"version": "3", "state": "deprecated", "since": "2026-01-03T00:00:00Z", "link": "https://docs.example/a", "sunsetLink": "https://docs.example/b"},
		{"version": "4", "state": "active", "aliases": ["current", "latest"]},
		{"version": "5-beta", "state": "active", "preRelease": true, "aliases": ["Next"]}
	]}`, w.Body.String())
}
