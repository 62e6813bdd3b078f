package routes

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
	"github.com/apiver/apiver/negotiate/migrate"
)

// Migrating the body of a request.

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
		report := (*migrate.Error)(bad.Report())
		return &BodyFault{http.StatusBadRequest, report.Detail, report}
	case err != nil && appErr == nil:
		return serverFault(err)
	default:
		return err
	}
}

func isPatch(r *http.Request) bool {
	return r.Method == http.MethodPatch || slices.ContainsFunc(r.Header[sources.HeaderContentType], func(line string) bool { return strings.Contains(line, "-patch+") })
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
