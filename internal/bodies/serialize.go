package bodies

import (
	"bytes"
	"encoding/json"
	"net/http"
	"strconv"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonbytes"
)

// A Serializer is what an adapter knows of the app's.
type Serializer struct {
	// IsDefault is set for Echo's own, which does just what encoding/json does.
	IsDefault bool
	Buffers   jsonbytes.Pool
}

// An Encode runs the app's serializer, which is to write to w, or as usual if that is nil.
type Encode func(w http.ResponseWriter, value any, indent string) error

// Serialize has the app's serializer encode a value, and sends that to w in the shape of
// the request's version. Nothing is sent before all of it is ready.
func (s *Serializer) Serialize(c dispatch.Context, w http.ResponseWriter, value any, indent string, encode Encode) error {
	x := dispatch.Served(c)
	witnesses := x.Witnesses(c)
	if witnesses == nil || x.IsCoding {
		return s.serialize(x, c.Request(), w, value, indent, encode)
	}
	request, header := c.Request(), w.Header().Clone()
	err := s.serialize(x, request, w, value, indent, encode)
	switch {
	case err != nil:
	case isOver(request): // the serializer must not run on a context that may be another's
		witnesses.Serialize(value, nil)
	default:
		s.show(witnesses, x, request, header, value, encode)
	}
	return err
}

func (s *Serializer) serialize(x *dispatch.Exchange, r *http.Request, w http.ResponseWriter, value any, indent string, encode Encode) error {
	era := eraOf(x)
	if era == nil {
		return encode(nil, value, indent)
	}
	x.IsCoding = true // the app's serializer may end in another of ours
	defer func() { x.IsCoding = false }()
	header := w.Header()
	encoder := s.encoderOf(encode, header)
	res, err := era.RespondThrough(value, encoder)
	if err != nil {
		return failToSerialize(x, w, err)
	}
	if !res.IsChanged() {
		return encode(nil, res.Value, indent)
	}

	today, old := &recorder{header: header, body: s.Buffers.Get()}, s.Buffers.Get()
	defer func() {
		s.Buffers.Put(today.body)
		s.Buffers.Put(old)
		today.body = new(bytes.Buffer) // for a serializer that has kept its writer
	}()
	if err := encode(today, res.Value, ""); err != nil {
		return err
	}
	text := today.body.Bytes()
	old.Grow(len(text) + len(text)/4)
	body, err := res.Down(contextOf(x, r), old.AvailableBuffer(), text, encoder)
	if err != nil {
		return failToSerialize(x, w, err)
	}
	today.body.Reset()
	if indent != "" && json.Indent(today.body, body, "", indent) == nil {
		body = today.body.Bytes()
	}

	if header["Content-Length"] != nil {
		header.Set("Content-Length", strconv.Itoa(len(body)))
	}
	if today.status != 0 {
		w.WriteHeader(today.status)
	}
	_, err = w.Write(body)
	return err
}

// encoderOf returns a way to run the serializer with no effect on the response.
func (s *Serializer) encoderOf(encode Encode, header http.Header) history.Encoder {
	if s.IsDefault {
		return nil
	}
	return func(value any) ([]byte, error) { return encodeAside(encode, header, value) }
}

func encodeAside(encode Encode, header http.Header, value any) ([]byte, error) {
	trial := &recorder{header: header.Clone(), body: new(bytes.Buffer)}
	err := encode(trial, value, "")
	return trial.body.Bytes(), err
}

func failToSerialize(x *dispatch.Exchange, w http.ResponseWriter, err error) error {
	w.Header().Del("Content-Length")
	if x.Answer.HasFailed() { // this is the error handler, so nothing comes after
		w.WriteHeader(http.StatusInternalServerError)
	}
	return asFault(err, nil)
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
