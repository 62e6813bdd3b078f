package bodies

// What the app's binder reads from a form or the query, where no serializer is asked.

import (
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"strings"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/wire"
)

const bindingKey = "apiver.binding"

// A binding is a call of the app's binder, with the record until its body has been read.
type binding struct {
	record *history.Record
	// query is Echo's, if the record has a field there that the version knows otherwise.
	query url.Values
}

func bindingOf(c dispatch.Context) *binding {
	b, _ := c.Get(bindingKey).(*binding)
	return b
}

// showTodaysNames renames the target's fields in the parsed query and form, until restore is called.
func (b *binding) showTodaysNames(c dispatch.Context) (restore func(), err error) {
	fields, r := b.record.Fields, c.Request()
	if fields == nil || isOver(r) {
		return func() {}, nil
	}
	b.query = c.QueryParams()
	var undo []func()
	restore = func() {
		for i := 0; i < len(undo) && !isOver(r); i++ { // after a timeout, middleware may be reading them
			undo[i]()
		}
	}
	names := history.Renamings(fields, history.FormTag)
	switch {
	case names == nil:
	case hasBodyOf(r, plainForm):
		if err = r.ParseForm(); err == nil && !isOver(r) {
			undo = append(undo, rename(names, r.Form), rename(names, r.PostForm))
		}
	case hasBodyOf(r, multipartForm):
		if _, err = c.MultipartForm(); err == nil && !isOver(r) {
			undo = append(undo, rename(names, r.Form), rename(names, r.MultipartForm.Value), rename(names, r.MultipartForm.File))
		}
	}
	if err != nil {
		restore()
	}
	return restore, err
}

const plainForm, multipartForm = "application/x-www-form-urlencoded", "multipart/form-data"

func hasBodyOf(r *http.Request, mediaType string) bool {
	return r.ContentLength != 0 && strings.HasPrefix(strings.ToLower(r.Header.Get(sources.HeaderContentType)), mediaType)
}

// rename works in place, as Echo keeps the map.
func rename[M ~map[string][]V, V any](names wire.Names, values M) (undo func()) {
	renamed := wire.Map(names, values)
	if renamed == nil {
		return func() {}
	}
	sent := maps.Clone(values)
	clear(values)
	maps.Copy(values, renamed)
	return func() {
		clear(values)
		maps.Copy(values, sent)
	}
}

// takeRecord corrects what the binder has set so far, and returns what target held before. That
// is invalid the second time, and for another target. b may be nil.
func (b *binding) takeRecord(target any, r *http.Request) (reflect.Value, error) {
	if b == nil || b.record == nil || !b.record.IsOf(target) {
		return reflect.Value{}, nil
	}
	record := b.record
	b.record = nil
	return record.Value, record.Correct(func(tag, name string) (isSent, isBound bool) {
		return b.isSent(r, tag, name), b.isBound(r, tag, name)
	})
}

// isBound reports a name that Echo's own binder reads. Another binder may read more.
func (b *binding) isBound(r *http.Request, tag, name string) bool {
	switch {
	case tag == history.QueryTag:
		bindsQuery := r.Method == http.MethodGet || r.Method == http.MethodDelete || r.Method == http.MethodHead
		return bindsQuery && hasName(b.query, name)
	case tag == history.FormTag && hasBodyOf(r, multipartForm):
		return r.MultipartForm != nil && hasName(r.MultipartForm.Value, name)
	default:
		return tag == history.FormTag && hasBodyOf(r, plainForm) && b.isSent(r, tag, name)
	}
}

func (b *binding) isSent(r *http.Request, tag, name string) bool {
	switch tag {
	case history.HeaderTag:
		return hasName(r.Header, name)
	case history.FormTag:
		form := r.MultipartForm
		return hasName(r.Form, name) || form != nil && (hasName(form.Value, name) || hasName(form.File, name))
	default:
		return hasName(b.query, name)
	}
}

// hasName ignores letter case, as Echo's binder does.
func hasName[V any](values map[string]V, name string) bool {
	for key := range values {
		if strings.EqualFold(key, name) {
			return true
		}
	}
	return false
}
