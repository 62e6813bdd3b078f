package bodies

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonbytes"
)

// Migrating the body of a response.

// Serialize has the app's serializer encode a value, and sends that to w in the shape of
// the request's version. Nothing is sent before all of it is ready. x may be nil.
//
// serialize is to write to the writer that it is given, or to w as usual if that is nil.
func Serialize(x *dispatch.Exchange, w http.ResponseWriter, value any, indent string, buffers *jsonbytes.Pool, serialize func(w http.ResponseWriter, value any, indent string) error) error {
	era := eraOf(x)
	isTouched, err := era.Touches(value)
	if err != nil {
		return failToSerialize(x, w, err)
	}
	if !isTouched {
		return serialize(nil, value, indent)
	}

	today, old := &recorder{header: w.Header(), body: buffers.Get()}, buffers.Get()
	x.IsCoding = true
	defer func() {
		x.IsCoding = false
		buffers.Put(today.body)
		buffers.Put(old)
		today.body = new(bytes.Buffer) // for a serializer that has kept its writer
	}()
	if err := serialize(today, value, ""); err != nil {
		return err
	}
	text := today.body.Bytes()
	old.Grow(len(text) + len(text)/4)
	body, err := era.Down(old.AvailableBuffer(), text, value)
	if errors.Is(err, history.ErrMismatch) {
		if start := envelopeOf(text, serialize); start > 0 {
			body, err = era.Down(append(old.AvailableBuffer(), text[:start]...), text[start:], value)
		}
	}
	if err != nil {
		return failToSerialize(x, w, err)
	}
	if today.body.Reset(); indent != "" && json.Indent(today.body, body, "", indent) == nil {
		body = today.body.Bytes()
	}

	if header := w.Header(); header["Content-Length"] != nil {
		header.Set("Content-Length", strconv.Itoa(len(body)))
	}
	if today.status != 0 {
		w.WriteHeader(today.status)
	}
	_, err = w.Write(body)
	return err
}

// envelopeOf finds how much a serializer writes ahead of the value, such as `{"data":`.
func envelopeOf(text []byte, serialize func(http.ResponseWriter, any, string) error) int {
	const marker = "apiver-marker"
	trial := &recorder{header: http.Header{}, body: new(bytes.Buffer)}
	if serialize(trial, marker, "") != nil {
		return 0
	}
	before, _, ok := bytes.Cut(trial.body.Bytes(), []byte(`"`+marker+`"`))
	if !ok || !bytes.HasPrefix(text, before) {
		return 0
	}
	return len(before)
}

func failToSerialize(x *dispatch.Exchange, w http.ResponseWriter, err error) error {
	w.Header().Del("Content-Length")
	if x.Answer.HasFailed() { // this is the error handler, so nothing comes after
		w.WriteHeader(http.StatusInternalServerError)
	}
	return serverFault(err)
}

// A recorder holds back what a serializer writes.
type recorder struct {
	header http.Header
	body   *bytes.Buffer
	status int
}

func (r *recorder) Header() http.Header            { return r.header }
func (r *recorder) Write(body []byte) (int, error) { return r.body.Write(body) }
func (r *recorder) WriteHeader(status int)         { r.status = status }
