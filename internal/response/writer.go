package response

import (
	"bufio"
	"io"
	"net"
	"net/http"

	"github.com/apiver/apiver/internal/wire"
)

// A Writer lets an [Answer] finish the headers as the status goes out.
type Writer struct {
	http.ResponseWriter

	answer *Answer // nil once the status has gone out
}

// A mute stands below a Writer whose version has no body for the status.
type mute struct{ http.ResponseWriter }

func (mute) Write(body []byte) (int, error) { return len(body), nil }

func (m mute) Unwrap() http.ResponseWriter { return m.ResponseWriter }

// settle returns the status to send.
func (w *Writer) settle(today int) int {
	answer := w.answer
	if answer == nil {
		return today
	}
	w.answer = nil
	status := answer.send(w.Header(), today)
	if status != today && wire.HasNoBody(status) {
		w.ResponseWriter = mute{w.ResponseWriter}
	}
	return status
}

// start comes before a body, for which net/http would send 200 by itself.
func (w *Writer) start() {
	if status := w.settle(http.StatusOK); status != http.StatusOK {
		w.ResponseWriter.WriteHeader(status)
	}
}

// WriteHeader implements [http.ResponseWriter].
func (w *Writer) WriteHeader(status int) {
	if status >= http.StatusOK || status == http.StatusSwitchingProtocols {
		status = w.settle(status)
	}
	w.ResponseWriter.WriteHeader(status)
}

// Write implements [http.ResponseWriter].
func (w *Writer) Write(body []byte) (int, error) {
	w.start()
	return w.ResponseWriter.Write(body)
}

// ReadFrom implements [io.ReaderFrom], through which net/http comes to sendfile.
func (w *Writer) ReadFrom(body io.Reader) (int64, error) {
	w.start()
	if below, ok := w.ResponseWriter.(io.ReaderFrom); ok {
		return below.ReadFrom(body)
	}
	return io.Copy(w.ResponseWriter, body)
}

// FlushError is what [http.ResponseController] calls to flush.
func (w *Writer) FlushError() error {
	w.start()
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
