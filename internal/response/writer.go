package response

import (
	"bufio"
	"io"
	"net"
	"net/http"
)

// A Writer lets an [Answer] finish the headers as the status goes out.
type Writer struct {
	http.ResponseWriter

	answer *Answer // nil once the status has gone out
}

func (w *Writer) settle(status int) {
	if answer := w.answer; answer != nil {
		w.answer = nil
		answer.send(w.Header(), status)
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
