package bodies

import (
	"io"
	"maps"
	"net/http"
	"reflect"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
)

// Bind runs an app's binder so that it reads vendor types, and sets nothing that the
// request's version lacks.
func Bind(c dispatch.Context, target any, bind func() error, isUnsupportedType func(error) bool) error {
	x := dispatch.Served(c)
	if x == nil {
		return bind()
	}
	targetType := reflect.TypeOf(target)
	if witnesses := x.Witnesses(c); witnesses != nil {
		witnesses.Bind(targetType)
	}
	era, changes := eraOf(x), x.Wire()
	fields := boundFields(x, c, era, changes, targetType)
	unhide, err := hideForeignNames(c, changes, targetType, fields)
	if err != nil {
		return err
	}
	defer unhide()
	record := era.Record(target, fields)
	if record == nil {
		return bindAsPlainType(x, c, target, bind, isUnsupportedType)
	}
	sent, b := c.Request(), &binding{record: record}
	isWaitedFor := !isOver(sent) // reading a form can take any time
	hasNames := fields != nil && (sent.URL.RawQuery != "" || hasBodyOf(sent, plainForm) || hasBodyOf(sent, multipartForm))
	if !isWaitedFor && hasNames { // which would be read as today's
		return sent.Context().Err()
	}
	restore, err := b.showTodaysNames(c)
	if err != nil {
		return &Fault{http.StatusBadRequest, "The form cannot be read.", err}
	}
	defer restore()
	if isWaitedFor && isOver(sent) {
		return sent.Context().Err()
	}
	c.Set(bindingKey, b)
	err = bindAsPlainType(x, c, target, bind, isUnsupportedType)
	before, refusal := b.takeRecord(target, sent)
	if err != nil {
		return err
	}
	hasForm := len(sent.PostForm) > 0 || sent.MultipartForm != nil
	isEmptyWrite := sent.ContentLength == 0 && (sent.Method == http.MethodPost || sent.Method == http.MethodPut)
	if refusal != nil || !before.IsValid() || !hasForm && !isEmptyWrite {
		return asFault(refusal, nil)
	}
	isInForm := func(name string) bool { return b.isSent(sent, history.FormTag, name) }
	return asFault(era.AddDefaults(target, history.Write{Context: contextOf(x, sent), Intent: intentOf(sent), Record: before, IsInForm: isInForm}), nil)
}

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

// bindAsPlainType shows the binder the plain Content-Type of a +json or +xml body.
//
// A type that is not one of the API's own, such as application/merge-patch+json,
// may mean something to the binder, so it gets to refuse that first.
func bindAsPlainType(x *dispatch.Exchange, c dispatch.Context, target any, bind func() error, isUnsupportedType func(error) bool) error {
	sent := c.Request()
	label := sent.Header.Get(sources.HeaderContentType)
	if label == "application/json" {
		return bind()
	}
	plain, isOurs := x.Table.Engine.PlainContentType(label)
	if err := checkFormat(x, sent, target); err != nil {
		return err
	}
	if plain == "" {
		return bind()
	}
	if !isOurs {
		if err := bind(); !isUnsupportedType(err) || isOver(sent) {
			return err
		}
	}

	// A copy, as middleware outside http.TimeoutHandler reads the headers meanwhile.
	shown, body := *sent, &struct{ io.ReadCloser }{sent.Body}
	shown.Header, shown.Body = maps.Clone(sent.Header), body
	shown.Header[sources.HeaderContentType] = []string{plain}
	c.SetRequest(&shown)
	defer func() {
		if isOver(sent) {
			return
		}
		if now := c.Request(); now == &shown && now.Body == io.ReadCloser(body) {
			c.SetRequest(sent)
		} else { // the binder has left a context or a body of its own
			now.Header = sent.Header
		}
	}()
	return bind()
}
