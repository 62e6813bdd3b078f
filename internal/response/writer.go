package response

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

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

// A Writer settles the headers as the status goes out. It labels the body with the
// negotiated type, and puts back the Vary and Link lines that were replaced.
type Writer struct {
	http.ResponseWriter

	// Outer, if set, is the header that the first middleware saw. Echo v4's Timeout
	// hands on an empty one, whose Vary later replaces the one there.
	Outer http.Header

	policy *Policy // nil when there is nothing left to settle
	served *Served // nil unless a version is served
	// values are those of the version and of Vary. Whoever holds the header may keep
	// them, so they are no part of a Writer that is used again.
	values *[2]string

	isHooked, hasFailed, isTwin bool
}

// Vary tells caches what the answer depends on.
func (w *Writer) Vary(header http.Header, policy *Policy) {
	w.policy, w.values = policy, &[2]string{1: policy.Vary}
	switch {
	case policy.Vary == "":
	case len(w.Outer) > 0 && w.Outer[HeaderVary] != nil:
		addVary(header, append(slices.Clip(w.Outer[HeaderVary]), policy.Vary)...)
	case len(header) > 0 && header[HeaderVary] != nil:
		addVary(header, policy.Vary)
	default:
		header[HeaderVary] = w.values[1:2:2]
	}
}

// Serve sets the headers of a version that is served. It comes after [Writer.Vary].
func (w *Writer) Serve(header http.Header, served *Served) {
	w.values[0], w.served = served.Version.String(), served
	header[w.policy.VersionKey] = w.values[0:1:1]
	Announce(header, served.Notice)
}

// End is called when the handler has returned or panicked. If it failed before it
// wrote anything, whatever is written later is an error handler's and keeps its type.
func (w *Writer) End(header http.Header, hasFailed bool) {
	if w.policy == nil {
		return
	}
	w.repair(header)
	w.hasFailed = hasFailed
}

// IsSettled reports that the writer has nothing left to do.
func (w *Writer) IsSettled() bool { return w.policy == nil }

// HasFailed reports that the handler has failed, and nothing has been written.
func (w *Writer) HasFailed() bool { return w.hasFailed && w.policy != nil }

func (w *Writer) repair(header http.Header) {
	if lines := header[HeaderVary]; w.policy.Vary != "" && (len(lines) != 1 || lines[0] != w.policy.Vary) {
		addVary(header, w.policy.Vary)
	}
	if w.served == nil {
		return
	}
	notice := w.served.Notice
	if notice != nil {
		addLinks(header, notice)
	}
	if notice != nil || w.policy.ReportVersions || len(header[w.policy.VersionKey]) > 1 {
		dropRepeats(header, w.policy.VersionKey)
	}
}

func (w *Writer) settle(status int) {
	if w.policy == nil {
		return
	}
	header := w.Header()
	w.repair(header)
	w.policy = nil
	if w.served == nil || w.served.Offer == nil || w.hasFailed || w.isTwin || status < http.StatusOK || status >= http.StatusMultipleChoices {
		return
	}
	if current := header[sources.HeaderContentType]; len(current) == 1 {
		header[sources.HeaderContentType] = []string{w.served.Offer.Label(current[0], w.served.Version.Index())}
	}
}

// WriteHeader implements [http.ResponseWriter].
func (w *Writer) WriteHeader(status int) {
	if status >= http.StatusOK || status == http.StatusSwitchingProtocols {
		w.settle(status)
	}
	w.ResponseWriter.WriteHeader(status)
}

// Write implements [http.ResponseWriter].
func (w *Writer) Write(body []byte) (int, error) {
	w.settle(http.StatusOK)
	return w.ResponseWriter.Write(body)
}

// ReadFrom implements [io.ReaderFrom], through which net/http comes to sendfile.
func (w *Writer) ReadFrom(body io.Reader) (int64, error) {
	w.settle(http.StatusOK)
	if below, ok := w.ResponseWriter.(io.ReaderFrom); ok {
		return below.ReadFrom(body)
	}
	return io.Copy(w.ResponseWriter, body)
}

// FlushError is what [http.ResponseController] calls to flush.
func (w *Writer) FlushError() error {
	w.settle(http.StatusOK)
	return http.NewResponseController(w.ResponseWriter).Flush()
}

// Flush implements [http.Flusher], which has no way to report an error.
func (w *Writer) Flush() { _ = w.FlushError() }

// Hijack implements [http.Hijacker].
func (w *Writer) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	w.settle(http.StatusSwitchingProtocols)
	return http.NewResponseController(w.ResponseWriter).Hijack()
}

// Push implements [http.Pusher].
func (w *Writer) Push(target string, options *http.PushOptions) error {
	if pusher, ok := w.ResponseWriter.(http.Pusher); ok {
		return pusher.Push(target, options)
	}
	return http.ErrNotSupported
}

// Unwrap lets [http.ResponseController] reach the writer below.
func (w *Writer) Unwrap() http.ResponseWriter { return w.ResponseWriter }
