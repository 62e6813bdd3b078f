package bodies

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
	"github.com/apiver/apiver/negotiate/migrate"
)

// Migrating the body of a request.

// checkFormat refuses XML for a type that has changed, which would be read as today's.
func checkFormat(x *dispatch.Exchange, r *http.Request, target any) error {
	era := eraOf(x)
	if era == nil || r.ContentLength == 0 {
		return nil
	}
	m, _ := mediatype.Parse(r.Header.Get(sources.HeaderContentType))
	if m.Subtype() != "xml" && m.Suffix() != "xml" {
		return nil
	}
	if plan, _ := era.Plan(reflect.TypeOf(target)); plan.IsChanged() {
		return &Fault{Status: http.StatusUnsupportedMediaType, Message: "Version " + x.Result.Version().String() + " takes this body only as JSON."}
	}
	return nil
}

// Deserialize has the app's serializer decode a request's body, in today's shape.
// It is to read the request that it is given, on a context of its own, or c's if that is nil.
func Deserialize(c dispatch.Context, target any, buffers *jsonbytes.Pool, deserialize func(r *http.Request, target any) error) error {
	x := dispatch.Served(c)
	era := eraOf(x)
	if plan, err := era.Plan(reflect.TypeOf(target)); plan == nil && err == nil {
		return deserialize(nil, target)
	}
	sent, buffer := c.Request(), buffers.Get()
	defer buffers.Put(buffer)
	_, readErr := buffer.ReadFrom(sent.Body)

	// A copy, as middleware outside http.TimeoutHandler reads the request meanwhile.
	shown := &struct {
		request http.Request
		body    replay
	}{request: *sent}
	x.IsCoding = true
	defer func() {
		x.IsCoding = false
		shown.body.text.Reset(nil) // the buffer goes to another request
		if !isOver(sent) {
			c.SetRequest(sent)
		}
	}()
	var appErr error
	decode := func(data []byte, target any) error {
		shown.body.text.Reset(data)
		shown.body.err, readErr = readErr, nil // the serializer meets it where it would have
		shown.request.Body, shown.request.ContentLength = &shown.body, int64(len(data))
		if isOver(sent) {
			appErr = deserialize(&shown.request, target)
		} else {
			c.SetRequest(&shown.request)
			appErr = deserialize(nil, target)
		}
		return appErr
	}

	err := era.Up(buffer.Bytes(), target, isPatch(sent), decode)
	bad, isClients := errors.AsType[*history.BodyError](err)
	switch {
	case err != nil && readErr != nil: // the body was cut short, by a limit say
		return cmp.Or(decode(nil, target), err)
	case isClients:
		report := (*migrate.Error)(bad.Report())
		return &Fault{http.StatusBadRequest, report.Detail, report}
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
