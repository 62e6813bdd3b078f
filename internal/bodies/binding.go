package bodies

// What the app's binder reads from a form or the query, where no serializer is asked.

import (
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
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
	fields := b.record.Fields
	if fields == nil {
		return func() {}, nil
	}
	r := c.Request()
	b.query = c.QueryParams()
	undo := []func(){rename(history.Renamings(fields, history.QueryTag), b.query)}
	restore = func() {
		for _, each := range undo {
			each()
		}
	}
	names, label := history.Renamings(fields, history.FormTag), strings.ToLower(r.Header.Get(sources.HeaderContentType))
	switch {
	case names == nil || r.ContentLength == 0:
	case strings.HasPrefix(label, "application/x-www-form-urlencoded"):
		err = r.ParseForm()
		undo = append(undo, rename(names, r.Form), rename(names, r.PostForm))
	case strings.HasPrefix(label, "multipart/form-data"):
		if _, err = c.MultipartForm(); err == nil {
			undo = append(undo, rename(names, r.Form), rename(names, r.MultipartForm.Value), rename(names, r.MultipartForm.File))
		}
	}
	if err != nil {
		restore()
	}
	return restore, err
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
	return record.Value, record.Correct(func(tag, name string) bool { return b.isSent(r, tag, name) })
}

// isSent ignores letter case, as Echo's binder does.
func (b *binding) isSent(r *http.Request, tag, name string) bool {
	isName := func(key string) bool { return strings.EqualFold(key, name) }
	var keys []string
	switch tag {
	case history.HeaderTag:
		keys = slices.Collect(maps.Keys(r.Header))
	case history.FormTag:
		keys = slices.Collect(maps.Keys(r.Form))
		if form := r.MultipartForm; form != nil {
			keys = slices.AppendSeq(slices.AppendSeq(keys, maps.Keys(form.Value)), maps.Keys(form.File))
		}
	default:
		keys = slices.Collect(maps.Keys(b.query))
	}
	return slices.ContainsFunc(keys, isName)
}
