package negotiate

import (
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/lifecycle"
)

type discovery struct {
	Default  string              `json:"default,omitempty"`
	Versions []discoveredVersion `json:"versions"`
}

type discoveredVersion struct {
	Version    string               `json:"version"`
	State      lifecycle.State      `json:"state"`
	PreRelease bool                 `json:"preRelease,omitempty"`
	Aliases    []string             `json:"aliases,omitempty"`
	Since      time.Time            `json:"since,omitzero"`
	Sunset     time.Time            `json:"sunset,omitzero"`
	Link       string               `json:"link,omitempty"`
	SunsetLink string               `json:"sunsetLink,omitempty"`
	Brownouts  []discoveredBrownout `json:"brownouts,omitempty"`
}

type discoveredBrownout struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
}

// DiscoveryHandler returns a handler that lists the versions as JSON, oldest
// first, with their aliases, dates, links and present state: "active",
// "deprecated", "brownout" or "retired". Register it outside the versioned API.
func (n *Negotiator) DiscoveryHandler() http.Handler {
	e := n.engine()
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(discover(e)) // fails only if the client has gone
	})
}

func discover(e *engine.Engine) discovery {
	clock := e.Clock()
	var doc discovery
	for index, notice := range e.Notices {
		v := e.Versions.At(index)
		entry := discoveredVersion{Version: v.String(), State: notice.State(&clock), PreRelease: v.IsPreRelease()}
		if notice != nil {
			entry.Since, entry.Sunset = notice.Since.UTC(), notice.Sunset.UTC()
			entry.Link, entry.SunsetLink = notice.Link, notice.SunsetLink
			for _, window := range notice.Brownouts {
				entry.Brownouts = append(entry.Brownouts, discoveredBrownout{window.Start.UTC(), window.End.UTC()})
			}
		}
		doc.Versions = append(doc.Versions, entry)
	}
	for _, alias := range e.Aliases {
		if index := e.Follow(alias.Target, &clock); index != engine.None {
			entry := &doc.Versions[index]
			entry.Aliases = append(entry.Aliases, alias.Name)
			slices.Sort(entry.Aliases)
		}
	}
	if index := e.Follow(e.Default, &clock); index != engine.None {
		doc.Default = doc.Versions[index].Version
	}
	return doc
}
