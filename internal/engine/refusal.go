package engine

import (
	"net/http"
	"strconv"
	"time"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/sources"
)

// The codes of an [Error], as package negotiate documents them.
const (
	CodeMissingVersion      = "missing_version"
	CodeMalformedVersion    = "malformed_version"
	CodeUnsupportedVersion  = "unsupported_version"
	CodeConflictingVersions = "conflicting_versions"
	CodeRetiredVersion      = "retired_version"
	CodeRouteNotInVersion   = "route_not_in_version"
	CodeMethodNotInVersion  = "method_not_in_version"
	CodeHeaderTooLarge      = "header_too_large"
)

type reason uint8

const (
	noFault reason = iota
	malformed
	slipped // a near miss that cannot be read for sure
	undeclared
	vetoed // by q=0
	conflicting
	retired
	brownedOut
	notRouted
	missing
	tooLarge
	failed // a custom source returned an error
)

// A Refusal is why a request got no version. [Engine.Refuse] puts it in words.
type Refusal struct {
	// Version is the declared version that could not be served, or None.
	Version int
	// Allow is for the router to set if Version has the path for other methods.
	Allow string

	reason            reason
	preference, other preference
	notice            *lifecycle.Notice
	cause             error
	clock             lifecycle.Clock
}

// refuse notes why a preference is not met, and returns false for its caller to pass on.
func (r *Refusal) refuse(why reason, p *preference) bool {
	r.replace(why, p)
	return false
}

// replace keeps the reason that came closer to an answer, and the first of equals.
func (r *Refusal) replace(why reason, p *preference) (isReplaced bool) {
	if r.reason != noFault && why.closeness() <= r.reason.closeness() {
		return false
	}
	*r = Refusal{reason: why, preference: *p, Version: None}
	return true
}

func (r *Refusal) refuseBoth(first, second *preference) bool {
	if r.replace(conflicting, first) {
		r.other = *second
	}
	return false
}

func (r *Refusal) refuseVetoed(d *demand, veto *preference) {
	if source := d.first().source; source == nil || source.IsDefault() {
		r.refuse(vetoed, veto)
	} else {
		r.refuseBoth(d.first(), veto)
	}
}

func (r *Refusal) refuseUnavailable(p *preference, index int, notice *lifecycle.Notice, state lifecycle.State) {
	why := notRouted
	switch state {
	case lifecycle.StateRetired:
		why = retired
	case lifecycle.StateBrownout:
		why = brownedOut
	}
	if r.replace(why, p) {
		r.Version, r.notice = index, notice
	}
}

func (why reason) closeness() int {
	switch why {
	case malformed, slipped, undeclared:
		return 0
	case vetoed, conflicting:
		return 1
	default:
		return 2
	}
}

// IsNotRouted reports that Version is live but lacks the method and path.
func (r *Refusal) IsNotRouted() bool { return r.reason == notRouted }

// Refuse sets the response headers of a refusal and returns what to tell the
// client: an Error, or else the error that a custom source returned.
func (e *Engine) Refuse(answer *response.Answer, header http.Header, r *http.Request, refusal *Refusal, route Route) (*Error, error) {
	answer.Begin(header, e.Policy(r))
	answer.Refuse(refusal.notice)
	if refusal.reason == failed {
		return nil, refusal.cause
	}
	clock := refusal.clock
	live := e.liveVersionsOf(route, &clock)
	live.report(header)
	if refusal.Allow != "" {
		answer.Set("Allow", refusal.Allow)
	}
	if refusal.reason == brownedOut {
		now := clock.Now()
		wait := refusal.notice.BackAt(now).Sub(now) + time.Second - 1 // rounded up
		answer.Set(response.HeaderRetryAfter, strconv.FormatInt(int64(wait/time.Second), 10))
		// Caches may keep a 410 without being told to (RFC 9110 §15.5.11).
		answer.Set("Cache-Control", "no-store")
	}

	err := &Error{Detail: e.explain(refusal, live, &clock), Supported: append(make([]string, 0, len(live.names)), live.names...)}
	err.Status, err.Code = refusal.statusAndCode()
	if refusal.Version != None {
		err.Version = e.Versions.At(refusal.Version).String()
	}
	return err, nil
}

func (r *Refusal) statusAndCode() (status int, code string) {
	switch r.reason {
	case malformed, slipped:
		return statusOf(r.preference.source), CodeMalformedVersion
	case undeclared, vetoed:
		return statusOf(r.preference.source), CodeUnsupportedVersion
	case conflicting:
		return http.StatusBadRequest, CodeConflictingVersions
	case retired, brownedOut:
		return http.StatusGone, CodeRetiredVersion
	case notRouted:
		if r.Allow != "" {
			return http.StatusMethodNotAllowed, CodeMethodNotInVersion
		}
		return http.StatusNotFound, CodeRouteNotInVersion
	case tooLarge:
		return http.StatusRequestHeaderFieldsTooLarge, CodeHeaderTooLarge
	default:
		return http.StatusBadRequest, CodeMissingVersion
	}
}

// statusOf is the answer to a version that this source names and the API lacks.
func statusOf(s *sources.Source) int {
	switch s.Origin {
	case sources.OriginAccept:
		return http.StatusNotAcceptable
	case sources.OriginContentType:
		return http.StatusUnsupportedMediaType
	case sources.OriginPath:
		return http.StatusNotFound
	default:
		return http.StatusBadRequest
	}
}
