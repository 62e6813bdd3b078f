package engine

import (
	"net/http"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/version"
)

// liveVersions are those that a route can serve now. Requests may share them.
type liveVersions struct {
	// indexes and names are oldest first.
	indexes    []int
	names      []string
	deprecated version.Set
	// The values of the headers.
	supportedLine, deprecatedLine string
}

// liveVersionsOf spares the work for a route that every version serves, with none deprecated.
func (e *Engine) liveVersionsOf(route Route, clock *lifecycle.Clock) *liveVersions {
	for index := range e.Versions.Len() {
		if _, state, presence := e.availability(route, index, clock); presence == Absent || state != lifecycle.StateActive {
			return e.newLiveVersions(route, clock)
		}
	}
	return e.allLive
}

func (e *Engine) newLiveVersions(route Route, clock *lifecycle.Clock) *liveVersions {
	live := &liveVersions{indexes: make([]int, 0, e.Versions.Len()), names: make([]string, 0, e.Versions.Len())}
	var room [2][64]byte
	supported, deprecated := room[0][:0], room[1][:0]
	for index := range e.Versions.Len() {
		_, state, presence := e.availability(route, index, clock)
		if presence == Absent {
			continue
		}
		name := e.Versions.At(index).String()
		live.indexes, live.names = append(live.indexes, index), append(live.names, name)
		if state == lifecycle.StateDeprecated {
			live.deprecated.Add(index)
			deprecated = appendItem(deprecated, name)
		} else {
			supported = appendItem(supported, name)
		}
	}
	live.supportedLine, live.deprecatedLine = string(supported), string(deprecated)
	return live
}

func (live *liveVersions) report(header http.Header) {
	response.Add(header, response.HeaderSupported, live.supportedLine)
	response.Add(header, response.HeaderDeprecated, live.deprecatedLine)
}

func appendItem(list []byte, item string) []byte {
	if len(list) > 0 {
		list = append(list, ", "...)
	}
	return append(list, item...)
}
