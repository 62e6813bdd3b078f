package engine

import (
	"net/http"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/version"
)

// The response headers of a request that got a version.

// Policy returns what the answers to requests like r have in common.
func (e *Engine) Policy(r *http.Request) *response.Policy {
	if mayHaveBody(r) {
		return &e.withBody
	}
	return &e.bodiless
}

// Begin sets the response headers of a result, and readies w to keep them.
func (e *Engine) Begin(w *response.Writer, header http.Header, r *http.Request, result *Result, route Route) {
	w.Vary(header, e.Policy(r))
	w.Serve(header, &result.served)
	if e.ReportVersions {
		clock := e.Clock()
		e.report(header, route, &clock, nil)
	}
}

// Everywhere is the Route of a request that every version can serve.
func Everywhere(int) (*lifecycle.Notice, Presence) { return nil, Present }

// BeginUnrouted negotiates and begins, or refuses, a request that every version
// can serve. path is the part of its URL below the mount point.
func (e *Engine) BeginUnrouted(w *response.Writer, header http.Header, r *http.Request, result *Result, path string) (*Error, error) {
	segment, _ := e.CutSegment(path, false)
	var refusal Refusal
	if !e.Negotiate(result, &refusal, r, segment, Everywhere) {
		return e.Refuse(w, header, r, &refusal, Everywhere)
	}
	e.Begin(w, header, r, result, Everywhere)
	return nil, nil
}

// A menu is the versions that a route can serve now.
type menu struct {
	// live is oldest first.
	live       []int
	deprecated version.Set
}

// report lists a route's menu in headers, and returns it.
func (e *Engine) report(header http.Header, route Route, clock *lifecycle.Clock, live []int) menu {
	m := menu{live: live}
	var room [2][64]byte
	supported, deprecated := room[0][:0], room[1][:0]
	for index := range e.Versions.Len() {
		_, state, presence := e.availability(route, index, clock)
		if presence == Absent {
			continue
		}
		m.live = append(m.live, index)
		if state == lifecycle.StateDeprecated {
			m.deprecated.Add(index)
			deprecated = appendItem(deprecated, e.Versions.At(index).String())
		} else {
			supported = appendItem(supported, e.Versions.At(index).String())
		}
	}
	response.Add(header, response.HeaderSupported, string(supported))
	response.Add(header, response.HeaderDeprecated, string(deprecated))
	return m
}

func appendItem(list []byte, item string) []byte {
	if len(list) > 0 {
		list = append(list, ", "...)
	}
	return append(list, item...)
}
