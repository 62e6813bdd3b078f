package dispatch

// Telling whether a timeout may have given a request's context to another request. The context
// itself must not be read for that, as Echo may be resetting it.

import (
	"context"
	"errors"
	"net/http"
	"runtime"
	"strings"
	"sync/atomic"
)

// A Pass is a request's way through the middleware outside an API.
type Pass struct{ isClosed atomic.Bool }

// Close says that the middleware has returned.
func (p *Pass) Close() { p.isClosed.Store(true) }

// TimedOut returns an error if a timeout has given up on r, the pass's request, which
// is still on its way to the handler.
func (p *Pass) TimedOut(r *http.Request) error {
	if p.isClosed.Load() {
		return http.ErrHandlerTimeout
	}
	err := r.Context().Err()
	if err == nil || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	// A timeout also gives up when the client has left. Without one, the handler is still to run.
	if _, hasDeadline := r.Context().Deadline(); hasDeadline && !holdsContext() {
		return err
	}
	return nil
}

// Lost is TimedOut for the request as it came in, before a timeout put its deadline on a copy.
func (p *Pass) Lost(r *http.Request) error {
	err := p.TimedOut(r)
	if err == nil && MayHaveLostContext(r) {
		return r.Context().Err()
	}
	return err
}

// MayHaveLostContext reports that nothing more may be put on the context of r.
func MayHaveLostContext(r *http.Request) bool { return r.Context().Err() != nil && !holdsContext() }

// holdsContext reports that Echo's ServeHTTP is among the callers, and so has not released its
// context. A timeout that leaves a handler behind runs that on a goroutine of its own.
func holdsContext() bool {
	var callers [256]uintptr // beyond those, it counts as lost
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers[:])])
	for {
		frame, more := frames.Next()
		if strings.HasSuffix(frame.Function, ".(*Echo).ServeHTTP") {
			return true
		}
		if !more {
			return false
		}
	}
}
