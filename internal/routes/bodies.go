package routes

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
	"github.com/apiver/apiver/negotiate/migrate"
)

// Migrating the bodies that pass through an app's serializer.

// A BodyFault is a body that cannot be migrated, for an adapter to put in its Echo's error.
type BodyFault struct {
	Status  int
	Message string
	Err     error
}

func (f *BodyFault) Error() string { return f.Message }

// Migrate has the table's requests and responses migrated. It panics on a mistake, and
// returns a warning or "".
func (t *Table) Migrate(changes *migrate.Changes) (warning string) {
	h := (*history.Handle)(changes).History()
	if h.Versions != t.engine.Versions {
		panic("apiver: the Changes were made for another Negotiator; give migrate.New the API's own")
	}
	if t.history != nil && t.history != h {
		panic("apiver: the API has Changes already; list all releases in one call of migrate.New")
	}
	t.history = h
	for _, source := range t.engine.Sources {
		if source.Plain == "application/xml" {
			return fmt.Sprintf("apiver: only JSON is migrated, so answers as %s have today's shape in every version; give each version an XML handler of its own", source.Name)
		}
	}
	return ""
}

// Migrates reports that the request's version lies before some change. x may be nil.
func (x *Exchange) Migrates() bool { return x.era() != nil }

func (x *Exchange) era() *history.Era {
	if !x.IsServed() || x.table.history == nil || x.isCoding {
		return nil
	}
	era, _ := x.table.history.Era(x.Result.Version()) // it is the table's own
	return era
}

// checkFormat refuses XML for a type that has changed, which would be read as today's.
func (x *Exchange) checkFormat(r *http.Request, target any) error {
	era := x.era()
	if era == nil || r.ContentLength == 0 {
		return nil
	}
	m, _ := mediatype.Parse(r.Header.Get(sources.HeaderContentType))
	if m.Subtype() != "xml" && m.Suffix() != "xml" {
		return nil
	}
	if plan, _ := era.Plan(reflect.TypeOf(target)); plan.IsChanged() {
		return &BodyFault{Status: http.StatusUnsupportedMediaType, Message: "Version " + x.Result.Version().String() + " takes this body only as JSON."}
	}
	return nil
}

// Deserialize has the app's serializer decode a request's body, in today's shape. x may be nil.
func (x *Exchange) Deserialize(c Carrier, target any, buffers *jsonbytes.Pool, deserialize func(target any) error) error {
	era := x.era()
	if plan, err := era.Plan(reflect.TypeOf(target)); plan == nil && err == nil {
		return deserialize(target)
	}
	sent, buffer := c.Request(), buffers.Get()
	defer buffers.Put(buffer)
	_, readErr := buffer.ReadFrom(sent.Body)

	// A copy, as middleware outside http.TimeoutHandler reads the request meanwhile.
	shown := &struct {
		request http.Request
		body    replay
	}{request: *sent}
	x.isCoding = true
	defer func() { x.isCoding = false; c.SetRequest(sent) }()
	var appErr error
	decode := func(data []byte, target any) error {
		shown.body.text.Reset(data)
		shown.body.err, readErr = readErr, nil // the serializer meets it where it would have
		shown.request.Body, shown.request.ContentLength = &shown.body, int64(len(data))
		c.SetRequest(&shown.request)
		appErr = deserialize(target)
		return appErr
	}

	err := era.Up(buffer.Bytes(), target, isPatch(sent), decode)
	bad, isClients := errors.AsType[*history.BodyError](err)
	switch {
	case err != nil && readErr != nil: // the body was cut short, by a limit say
		return cmp.Or(decode(nil, target), err)
	case isClients:
		return &BodyFault{http.StatusBadRequest, bad.Error(), &migrate.Error{Field: bad.Field(), Detail: bad.Error(), Err: bad.Cause}}
	case err != nil && appErr == nil:
		return serverFault(err)
	default:
		return err
	}
}

func serverFault(err error) error {
	return &BodyFault{http.StatusInternalServerError, http.StatusText(http.StatusInternalServerError), fmt.Errorf("apiver: %w", err)}
}

func isPatch(r *http.Request) bool {
	return r.Method == http.MethodPatch || strings.Contains(r.Header.Get(sources.HeaderContentType), "-patch+")
}

// A replay is a body that has been read, with the error that ended it.
type replay struct {
	text bytes.Reader
	err  error
}

func (r *replay) Read(into []byte) (int, error) {
	if r.text.Len() == 0 && r.err != nil {
		return 0, r.err
	}
	return r.text.Read(into)
}

func (r *replay) Close() error { return nil }

// Serialize has the app's serializer encode a value, and sends that to w in the shape of
// the request's version. Nothing is sent before all of it is ready. x may be nil.
//
// serialize is to write to the writer that it is given, or to w as usual if that is nil.
func (x *Exchange) Serialize(w http.ResponseWriter, value any, indent string, buffers *jsonbytes.Pool, serialize func(w http.ResponseWriter, value any, indent string) error) error {
	era := x.era()
	isTouched, err := era.Touches(value)
	if err != nil {
		return x.failToSerialize(w, err)
	}
	if !isTouched {
		return serialize(nil, value, indent)
	}

	today, old := &recorder{header: w.Header(), body: buffers.Get()}, buffers.Get()
	x.isCoding = true
	defer func() { x.isCoding = false; buffers.Put(today.body); buffers.Put(old) }()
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
		return x.failToSerialize(w, err)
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

func (x *Exchange) failToSerialize(w http.ResponseWriter, err error) error {
	w.Header().Del("Content-Length")
	if x.Writer.HasFailed() { // this is the error handler, so nothing comes after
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
