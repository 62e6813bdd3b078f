package apitest

// Keeping a copy of an answer on its way to the test.

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"io"
	"net"
	"net/http"
	"sync"
)

// maxBody is the most of an answer that is kept. A longer one counts as a stream.
const maxBody = 64 << 20

// An answer is what the client has got.
type answer struct {
	status int
	header http.Header
	// body is kept only if it is JSON.
	body                 []byte
	isEmpty              bool
	isStream, isHijacked bool
}

func (a *answer) mediaType() string { return a.header.Get("Content-Type") }

// plainBody undoes the compression, and reports false for one that it does not know.
func (a *answer) plainBody() ([]byte, bool) {
	var reader io.Reader
	var err error
	switch a.header.Get("Content-Encoding") {
	case "", "identity":
		return a.body, true
	case "gzip", "x-gzip":
		reader, err = gzip.NewReader(bytes.NewReader(a.body))
	case "deflate":
		reader, err = zlib.NewReader(bytes.NewReader(a.body))
	default:
		return nil, false
	}
	if err != nil {
		return nil, false
	}
	body, err := io.ReadAll(io.LimitReader(reader, maxBody))
	return body, err == nil && len(body) < maxBody
}

type recorder struct {
	http.ResponseWriter

	// onStatus is called as the status goes out. Its result is called once nothing is to wait for.
	onStatus func() func()

	lock      sync.Mutex // a handler may outlive a timeout
	answer    answer
	keepsBody bool
	done      func()
}

func (r *recorder) start(status int) {
	r.lock.Lock()
	defer r.lock.Unlock()
	if r.answer.status == 0 {
		r.answer.status, r.answer.header, r.answer.isEmpty = status, r.Header().Clone(), true
		r.keepsBody, r.done = isJSON(r.answer.mediaType()), r.onStatus()
	}
}

func (r *recorder) release() {
	r.lock.Lock()
	defer r.lock.Unlock()
	if r.done != nil {
		r.done()
	}
}

func (r *recorder) finish() answer {
	r.start(http.StatusOK)
	r.lock.Lock()
	defer r.lock.Unlock()
	r.keepsBody = false
	return r.answer
}

func (r *recorder) WriteHeader(status int) {
	if status >= http.StatusOK {
		r.start(status)
	}
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Write(body []byte) (int, error) {
	r.start(http.StatusOK)
	r.lock.Lock()
	r.answer.isEmpty = r.answer.isEmpty && len(body) == 0
	if r.keepsBody && len(r.answer.body) > maxBody {
		r.keepsBody, r.answer.isStream = false, true
	}
	if r.keepsBody {
		r.answer.body = append(r.answer.body, body...)
	}
	r.lock.Unlock()
	return r.ResponseWriter.Write(body)
}

// FlushError is what [http.ResponseController] calls to flush.
func (r *recorder) FlushError() error {
	r.start(http.StatusOK)
	r.lock.Lock()
	r.answer.isStream = true
	r.lock.Unlock()
	r.release() // a stream may never end
	return http.NewResponseController(r.ResponseWriter).Flush()
}

func (r *recorder) Flush() { _ = r.FlushError() }

func (r *recorder) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	r.start(http.StatusSwitchingProtocols)
	r.lock.Lock()
	r.answer.isHijacked = true
	r.lock.Unlock()
	r.release()
	return http.NewResponseController(r.ResponseWriter).Hijack()
}

// Unwrap lets [http.ResponseController] reach the writer below.
func (r *recorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }
