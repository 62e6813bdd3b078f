package response

import (
	"net/http"
	"slices"
	"sync/atomic"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/internal/wire"
)

// ProblemType is the media type of a refusal in JSON (RFC 9457 §3).
const ProblemType = "application/problem+json"

// A Policy is what the answers to all requests of one kind have in common.
type Policy struct {
	Vary string
	// VersionKey is the canonical name of the header that tells the version served.
	VersionKey     string
	ReportVersions bool
}

// Served is what the headers tell of a version.
type Served struct {
	Version version.Version
	Notice  *lifecycle.Notice
	// Offer is the template that Accept asked for, or nil.
	Offer *sources.Source
}

// An Answer is what versioning adds to one response. It holds only what it was given
// before the handler ran, as a handler that outlives a timeout returns to a context and a
// response that are another request's.
type Answer struct {
	// Outer is the header that the first middleware saw, or nil if none runs outside the
	// API. A timeout hands on an empty one, whose Vary later replaces the one there.
	Outer http.Header

	header http.Header
	policy *Policy
	served *Served // nil unless a version is served
	// values are those of the version and of Vary, which spares two allocations.
	values [2]string
	// unusual is nil for most answers.
	unusual *unusual
	// progress is atomic because a timeout inside the API leaves the handler running.
	progress atomic.Uint32
	writer   Writer
}

type unusual struct {
	// notice and names are what a refusal has set.
	notice *lifecycle.Notice
	names  []string
	// changes are those of an older version, and status is where the framework keeps its own.
	changes *wire.Changes
	status  *int
}

// The bits of an answer's progress.
const (
	ended     uint32 = 1 << iota // the handler has returned
	failed                       // with an error or a panic
	sent                         // the status has gone out
	withdrawn                    // another answer has taken its place
	renamed                      // the headers have the version's names
	problem                      // the body is a refusal's document
)

func (a *Answer) has(progress uint32) bool { return a.progress.Load()&progress != 0 }

// Begin tells caches what the answer depends on. It comes before all other methods.
func (a *Answer) Begin(header http.Header, policy *Policy) {
	a.header, a.policy = header, policy
	if policy.Vary == "" {
		return
	}
	var own, outer []string
	if len(header) > 0 || len(a.Outer) > 0 {
		own, outer = header[HeaderVary], a.Outer[HeaderVary]
	}
	if own == nil && outer == nil {
		a.values[1] = policy.Vary
		header[HeaderVary] = a.values[1:2:2]
		return
	}
	addVary(header, append(slices.Clip(outer), policy.Vary)...)
	a.policy = new(*policy)
	a.policy.Vary = header[HeaderVary][0] // to be put back with the rest
}

// Serve sets the headers of a version that is served.
func (a *Answer) Serve(served *Served) {
	a.values[0], a.served = served.Version.String(), served
	a.header[a.policy.VersionKey] = a.values[0:1:1]
	announce(a.header, served.Notice)
}

// Translate has the answer sent with an older version's status and header names. c may be nil.
func (a *Answer) Translate(c *wire.Changes) {
	if a.unusual == nil && (c == nil || len(c.Statuses)+len(c.Headers) == 0) {
		return
	}
	if a.unusual == nil {
		a.unusual = &unusual{}
	}
	a.unusual.changes = c
}

func (a *Answer) renameBack(header http.Header) {
	if a.unusual != nil && a.unusual.changes != nil && a.unusual.changes.Headers != nil && a.progress.Or(renamed)&renamed == 0 {
		a.unusual.changes.Headers.RenameBack(header)
	}
}

// oldStatus returns the version's status, and tells the framework, whose middleware may log it.
func (a *Answer) oldStatus(header http.Header, today int) int {
	old := a.unusual.changes.Status(today)
	if kept := a.unusual.status; old != today && kept != nil && *kept == today {
		*kept = old
	}
	if old != today && wire.HasNoBody(old) {
		for _, name := range []string{sources.HeaderContentType, "Content-Length", "Content-Encoding"} {
			delete(header, name)
		}
	}
	return old
}

// Refuse ends the answer with no handler. notice, which may be nil, is of a version that has gone.
func (a *Answer) Refuse(notice *lifecycle.Notice) {
	a.progress.Or(ended | failed)
	if notice != nil {
		announce(a.header, notice)
		a.unusual = &unusual{notice: notice}
	}
}

// Set gives a refusal a header that goes if the refusal is withdrawn.
func (a *Answer) Set(name, value string) {
	if a.unusual == nil {
		a.unusual = &unusual{}
	}
	a.unusual.names = append(a.unusual.names, name)
	a.header[name] = []string{value}
}

// End is called when the handler of r has returned or panicked. If it failed before it
// wrote anything, whatever is written later is an error handler's and keeps its type.
func (a *Answer) End(r *http.Request, hasFailed bool) {
	progress := ended
	if hasFailed {
		progress |= failed
	}
	isOpen := a.progress.Or(progress)&(sent|withdrawn) == 0
	// After a timeout, another goroutine may be writing to the header.
	if isOpen && r.Context().Err() == nil {
		a.repair(a.header)
		if !hasFailed { // net/http may send it with no call of the writer
			a.renameBack(a.header)
		}
	}
}

// HasEnded reports that the handler has returned, or the request was refused.
func (a *Answer) HasEnded() bool { return a.has(ended) }

// HasFailed reports that the handler has failed, and nothing has been written.
func (a *Answer) HasFailed() bool { return a.has(failed) && !a.has(sent) }

// Withdraw takes back all but Vary, for a request that is served anew.
func (a *Answer) Withdraw() {
	isOpen := a.progress.Or(withdrawn)&(sent|withdrawn) == 0
	if !isOpen || a.policy == nil {
		return
	}
	delete(a.header, HeaderSupported)
	delete(a.header, HeaderDeprecated)
	if a.served != nil {
		delete(a.header, a.policy.VersionKey)
		retract(a.header, a.served.Notice)
	}
	if a.unusual != nil {
		retract(a.header, a.unusual.notice)
		for _, name := range a.unusual.names {
			delete(a.header, name)
		}
	}
}

// LabelProblem says that the body being encoded is a refusal's document.
func (a *Answer) LabelProblem() {
	if a.progress.Or(problem)&(sent|withdrawn) == 0 {
		labelProblem(a.header)
	}
}

func labelProblem(header http.Header) {
	if slices.Equal(header[sources.HeaderContentType], []string{"application/json"}) {
		header[sources.HeaderContentType] = []string{ProblemType}
	}
}

// repair puts back the Vary and Link lines that were replaced.
func (a *Answer) repair(header http.Header) {
	if vary := a.policy.Vary; vary != "" && !slices.Equal(header[HeaderVary], []string{vary}) {
		addVary(header, vary)
	}
	if a.served == nil {
		return
	}
	notice := a.served.Notice
	if notice != nil {
		addLinks(header, notice)
	}
	if notice != nil || a.policy.ReportVersions || len(header[a.policy.VersionKey]) > 1 {
		dropRepeats(header, a.policy.VersionKey)
	}
}

// send finishes the header that a status is going out with, and returns the status to send.
func (a *Answer) send(header http.Header, status int) int {
	progress := a.progress.Or(sent)
	if progress&withdrawn != 0 {
		return status
	}
	a.repair(header)
	if a.unusual != nil && progress&sent == 0 { // a second writer may follow
		a.renameBack(header)
		status = a.oldStatus(header, status)
	}
	isHandlersBody := progress&(sent|failed) == 0 && status >= http.StatusOK && status < http.StatusMultipleChoices
	switch {
	case progress&problem != 0:
		labelProblem(header)
	case isHandlersBody && a.served != nil && a.served.Offer != nil:
		if current := header[sources.HeaderContentType]; len(current) == 1 {
			header[sources.HeaderContentType] = []string{a.served.Offer.Label(current[0], a.served.Version.Index())}
		}
	}
	return status
}
