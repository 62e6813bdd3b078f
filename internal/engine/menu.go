package engine

import (
	"net/http"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/version"
)

// A menu is the versions that a route can serve now. Requests may share one.
type menu struct {
	// live and names are oldest first.
	live       []int
	names      []string
	deprecated version.Set
	// The values of the headers.
	supportedLine, deprecatedLine string
}

// menuOf spares the work for a route that every version serves, with none deprecated.
func (e *Engine) menuOf(route Route, clock *lifecycle.Clock) *menu {
	for index := range e.Versions.Len() {
		if _, state, presence := e.availability(route, index, clock); presence == Absent || state != lifecycle.StateActive {
			return e.newMenu(route, clock)
		}
	}
	return e.fullMenu
}

func (e *Engine) newMenu(route Route, clock *lifecycle.Clock) *menu {
	m := &menu{live: make([]int, 0, e.Versions.Len()), names: make([]string, 0, e.Versions.Len())}
	var room [2][64]byte
	supported, deprecated := room[0][:0], room[1][:0]
	for index := range e.Versions.Len() {
		_, state, presence := e.availability(route, index, clock)
		if presence == Absent {
			continue
		}
		name := e.Versions.At(index).String()
		if m.live, m.names = append(m.live, index), append(m.names, name); state == lifecycle.StateDeprecated {
			m.deprecated.Add(index)
			deprecated = appendItem(deprecated, name)
		} else {
			supported = appendItem(supported, name)
		}
	}
	m.supportedLine, m.deprecatedLine = string(supported), string(deprecated)
	return m
}

func (m *menu) report(header http.Header) {
	response.Add(header, response.HeaderSupported, m.supportedLine)
	response.Add(header, response.HeaderDeprecated, m.deprecatedLine)
}

func appendItem(list []byte, item string) []byte {
	if len(list) > 0 {
		list = append(list, ", "...)
	}
	return append(list, item...)
}
