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
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/negotiate/migrate"
)

// A Decode runs the app's serializer. It is to read r on a context of its own, or the
// request of the usual one if r is nil.
type Decode func(r *http.Request, target any) error

// Deserialize has the app's serializer decode a request's body, in today's shape.
func (s *Serializer) Deserialize(c dispatch.Context, target any, decode Decode) error {
	x := dispatch.Served(c)
	if witnesses := x.Witnesses(c); witnesses != nil && !x.IsCoding {
		witnesses.Bind(reflect.TypeOf(target))
	}
	era := eraOf(x)
	if plan, err := era.Plan(reflect.TypeOf(target)); plan == nil && err == nil {
		return decode(nil, target)
	}
	sent := c.Request()
	record, err := bindingOf(c).takeRecord(target, sent)
	if err != nil {
		return asFault(err, nil)
	}
	write := history.Write{Context: contextOf(x, sent), Intent: intentOf(sent), Record: record}

	buffer := s.Buffers.Get()
	defer s.Buffers.Put(buffer)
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
	write.Decode = func(data []byte, target any) error {
		shown.body.text.Reset(data)
		shown.body.err, readErr = readErr, nil // the serializer meets it where it would have
		shown.request.Body, shown.request.ContentLength = &shown.body, int64(len(data))
		if isOver(sent) {
			appErr = decode(&shown.request, target)
		} else {
			c.SetRequest(&shown.request)
			appErr = decode(nil, target)
		}
		return appErr
	}
	write.DecodePart = write.Decode
	if s.IsDefault {
		write.DecodePart = history.DecodeJSON
	}

	err = era.Up(buffer.Bytes(), target, write)
	if err != nil && readErr != nil { // the body was cut short, by a limit say
		return cmp.Or(write.Decode(nil, target), err)
	}
	return asFault(err, appErr)
}

// asFault tells whose an error of a migration is. appErr is the serializer's last.
func asFault(err, appErr error) error {
	bad, isClients := errors.AsType[*history.BodyError](err)
	switch {
	case isClients:
		report := (*migrate.Error)(bad.Report())
		return &Fault{http.StatusBadRequest, report.Detail, report}
	case err != nil && appErr == nil:
		return serverFault(err)
	default:
		return err
	}
}

func intentOf(r *http.Request) history.Intent {
	isPatchType := func(line string) bool { return strings.Contains(line, "-patch+") }
	switch {
	case r.Method == http.MethodPatch || slices.ContainsFunc(r.Header[sources.HeaderContentType], isPatchType):
		return history.Patch
	case r.Method == http.MethodPut:
		return history.Replace
	default:
		return history.Create
	}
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
