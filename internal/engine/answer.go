package engine

import (
	"net/http"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/response"
)

// The response headers of a request that got a version.

// Policy returns what the answers to requests like r have in common.
func (e *Engine) Policy(r *http.Request) *response.Policy {
	if mayHaveBody(r) {
		return &e.withBody
	}
	return &e.bodiless
}

// Begin sets the response headers of a result, and readies answer to keep them.
func (e *Engine) Begin(answer *response.Answer, header http.Header, r *http.Request, result *Result, route Route) {
	answer.Begin(header, e.Policy(r))
	answer.Serve(&result.served)
	if e.ReportVersions {
		clock := e.Clock()
		e.liveVersionsOf(route, &clock).report(header)
	}
}

// Everywhere is the Route of a request that every version can serve.
func Everywhere(int) (*lifecycle.Notice, Presence) { return nil, Present }

// BeginUnrouted negotiates and begins, or refuses, a request that every version
// can serve. path is the part of its URL below the mount point.
func (e *Engine) BeginUnrouted(answer *response.Answer, header http.Header, r *http.Request, result *Result, path string) (*Error, error) {
	segment, _ := e.CutSegment(path, false)
	var refusal Refusal
	served, ok := e.Negotiate(r, segment, Everywhere, &refusal)
	if !ok {
		return e.Refuse(answer, header, r, &refusal, Everywhere)
	}
	*result = served
	e.Begin(answer, header, r, result, Everywhere)
	return nil, nil
}
