package engine

import (
	"bufio"
	"net"
	"net/http"
)

// A Response is the writer of a request that got a version. As the status goes
// out it labels the body with the negotiated type, and puts back the Vary and
// Link lines that a handler's Header.Set replaced.
//
// It also holds this request's header values, so that all of it takes one
// allocation and no slice is shared with another request. That allocation is the
// largest cost of a request, so mind the struct's size.
type Response struct {
	http.ResponseWriter
	Result Result

	vary   *string   // nil once the headers are settled
	values [3]string // for Api-Version, Vary and Content-Type
}

// Begin sets the response headers of a result, and makes res write to w.
func (e *Engine) Begin(res *Response, w http.ResponseWriter, r *http.Request, route Route) {
	res.ResponseWriter, res.vary = w, e.vary(r)
	res.values[0], res.values[1] = res.Result.version.String(), *res.vary

	header := w.Header()
	if *res.vary != "" { // joined with any other lines when the headers settle
		if len(header) == 0 || header[headerVary] == nil {
			header[headerVary] = res.values[1:2:2]
		} else {
			add(header, headerVary, *res.vary)
		}
	}
	header[HeaderVersion] = res.values[0:1:1]
	res.Result.notice.announce(header)
	if e.ReportVersions {
		clock := e.Clock()
		e.report(header, route, &clock)
	}
}

// BeginUnrouted negotiates and begins, or refuses, a request that every version
// can serve. path is the part of its URL below the mount point.
func (e *Engine) BeginUnrouted(res *Response, w http.ResponseWriter, r *http.Request, path string) (*Error, error) {
	everywhere := func(int) (*Notice, bool) { return nil, true }
	segment, _ := e.CutSegment(path, false)
	if refusal := e.Negotiate(&res.Result, r, segment, everywhere); refusal != nil {
		return e.Refuse(w.Header(), r, refusal, everywhere)
	}
	e.Begin(res, w, r, everywhere)
	return nil, nil
}

// End is called when the handler has returned or panicked. If it wrote nothing, whatever is
// written later is an error handler's and keeps its type.
func (res *Response) End() { res.settle(0) }

func (res *Response) settle(status int) {
	if res.vary == nil {
		return
	}
	header := res.Header()
	addVary(header, *res.vary)
	res.vary = nil
	if notice := res.Result.notice; notice != nil {
		notice.addLinks(header)
	}
	offer := res.Result.offer
	if offer == nil || status < http.StatusOK || status >= http.StatusMultipleChoices {
		return
	}
	if current := header[headerContentType]; len(current) == 1 {
		res.values[2] = offer.label(current[0], res.Result.version.Index())
		header[headerContentType] = res.values[2:3:3]
	}
}

// WriteHeader implements [http.ResponseWriter].
func (res *Response) WriteHeader(status int) {
	if status >= http.StatusOK || status == http.StatusSwitchingProtocols {
		res.settle(status)
	}
	res.ResponseWriter.WriteHeader(status)
}

// Write implements [http.ResponseWriter].
func (res *Response) Write(body []byte) (int, error) {
	res.settle(http.StatusOK)
	return res.ResponseWriter.Write(body)
}

// FlushError is what [http.ResponseController] calls to flush.
func (res *Response) FlushError() error {
	res.settle(http.StatusOK)
	return http.NewResponseController(res.ResponseWriter).Flush()
}

// Flush implements [http.Flusher], which has no way to report an error.
func (res *Response) Flush() { _ = res.FlushError() }

// Hijack implements [http.Hijacker].
func (res *Response) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	res.End()
	return http.NewResponseController(res.ResponseWriter).Hijack()
}

// Push implements [http.Pusher].
func (res *Response) Push(target string, options *http.PushOptions) error {
	if pusher, ok := res.ResponseWriter.(http.Pusher); ok {
		return pusher.Push(target, options)
	}
	return http.ErrNotSupported
}

// Unwrap lets [http.ResponseController] reach the writer below.
func (res *Response) Unwrap() http.ResponseWriter { return res.ResponseWriter }
