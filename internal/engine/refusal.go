package engine

import (
	"net/http"
	"strconv"
	"time"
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

// ProblemType is the media type of an [Error] in JSON (RFC 9457 §3).
const ProblemType = "application/problem+json"

// An Error has the fields of negotiate.Error, to which it converts.
type Error struct {
	Status    int
	Code      string
	Detail    string
	Version   string
	Supported []string
}

type reason uint8

const (
	noFault reason = iota
	malformed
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

	reason      reason
	wish, other wish
	notice      *Notice
	cause       error
	clock       Clock
}

func refuse(why reason, w wish) *Refusal { return &Refusal{reason: why, wish: w, Version: None} }

func refuseBoth(first, second wish) *Refusal {
	return &Refusal{reason: conflicting, wish: first, other: second, Version: None}
}

func refuseVetoed(d *demand, veto wish) *Refusal {
	if source := d.first().source; source == nil || source.isDefault() {
		return refuse(vetoed, veto)
	}
	return refuseBoth(*d.first(), veto)
}

func refuseUnavailable(w wish, index int, notice *Notice, state State) *Refusal {
	refusal := &Refusal{reason: notRouted, wish: w, Version: index, notice: notice}
	switch state {
	case StateRetired:
		refusal.reason = retired
	case StateBrownout:
		refusal.reason = brownedOut
	}
	return refusal
}

// or keeps the refusal that came closer to an answer, and the first of equals.
func (r *Refusal) or(next *Refusal) *Refusal {
	if r == nil || next.closeness() > r.closeness() {
		return next
	}
	return r
}

func (r *Refusal) closeness() int {
	switch r.reason {
	case malformed, undeclared:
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
func (e *Engine) Refuse(header http.Header, r *http.Request, refusal *Refusal, route Route) (*Error, error) {
	addVary(header, *e.vary(r))
	if refusal.reason == failed {
		return nil, refusal.cause
	}
	live := e.report(header, route, &refusal.clock)
	refusal.notice.announce(header)
	if refusal.Allow != "" {
		header.Set("Allow", refusal.Allow)
	}
	if refusal.reason == brownedOut {
		now := refusal.clock.now()
		wait := refusal.notice.backAt(now).Sub(now) + time.Second - 1 // rounded up
		header.Set(HeaderRetryAfter, strconv.FormatInt(int64(wait/time.Second), 10))
		// Caches may keep a 410 without being told to (RFC 9110 §15.5.11).
		header.Set("Cache-Control", "no-store")
	}

	err := &Error{Detail: e.explain(refusal, live), Supported: make([]string, len(live))}
	err.Status, err.Code = refusal.statusAndCode()
	for i, index := range live {
		err.Supported[i] = e.Versions.At(index).String()
	}
	if refusal.Version != None {
		err.Version = e.Versions.At(refusal.Version).String()
	}
	return err, nil
}

func (r *Refusal) statusAndCode() (status int, code string) {
	switch r.reason {
	case malformed:
		return r.wish.source.status(), CodeMalformedVersion
	case undeclared, vetoed:
		return r.wish.source.status(), CodeUnsupportedVersion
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

// status is the answer to a version that this source names and the API lacks.
func (s *Source) status() int {
	switch s.Origin {
	case OriginAccept:
		return http.StatusNotAcceptable
	case OriginContentType:
		return http.StatusUnsupportedMediaType
	case OriginPath:
		return http.StatusNotFound
	default:
		return http.StatusBadRequest
	}
}
