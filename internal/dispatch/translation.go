package dispatch

// Putting a translated request on a context, and correcting one that app code has seen.

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/wire"
)

// A translation is a request as it is being shown.
type translation struct {
	reading wire.Reading
	// sentQuery and sentHeader are what the reading was applied to.
	sentQuery  string
	sentHeader http.Header

	request http.Request
	url     url.URL
}

// translate reports whether it has changed the request. isFirst says that no app code has run yet.
func translate(c Context, reading wire.Reading, isFirst bool) bool {
	earlier := translationOf(c)
	if earlier == nil && reading == (wire.Reading{}) {
		return false
	}
	r := c.Request()
	before := r.URL.RawQuery
	sentQuery, sentHeader := before, r.Header
	var query string
	var header http.Header
	switch {
	case earlier == nil:
		query, header = reading.Query(sentQuery), reading.Header(sentHeader)
	case earlier.reading == reading:
		return false
	default:
		sentQuery, sentHeader = earlier.sentQuery, earlier.sentHeader
		query, header = earlier.corrected(r, reading)
	}
	isChanged := query != before || header != nil
	if isChanged || earlier != nil || reading.Possible != nil {
		t := &translation{reading: reading, sentQuery: sentQuery, sentHeader: sentHeader}
		t.show(c, query, header)
	}
	if query != before && (!isFirst || r.Form != nil) {
		refresh(c, before)
	}
	return isChanged
}

func translationOf(c Context) *translation {
	t, _ := c.Get(translationKey).(*translation)
	return t
}

func (t *translation) queryIn(reading wire.Reading) url.Values {
	values, _ := url.ParseQuery(reading.Query(t.sentQuery))
	return values
}

func (t *translation) headerIn(reading wire.Reading) http.Header {
	if header := reading.Header(t.sentHeader); header != nil {
		return header
	}
	return t.sentHeader
}

// hasUnseenValue reports that a reading has a client's value under a name for which t did not show it.
func (t *translation) hasUnseenValue(reading wire.Reading) bool {
	if reading.Exact != nil && t.reading.Possible == reading.Exact && !reading.Exact.ReusesName() {
		return false
	}
	shownQuery, shownHeader := t.queryIn(t.reading), t.headerIn(t.reading)
	for name, values := range t.queryIn(reading) {
		if !slices.Equal(values, shownQuery[name]) && reading.Exact.Defaulted(name, t.sentQuery) == nil {
			return true
		}
	}
	for name, values := range t.headerIn(reading) {
		if !slices.Equal(values, shownHeader[name]) {
			return true
		}
	}
	return false
}

// SentQuery returns the query as it was before any translation.
func SentQuery(c Context) string {
	if shown := translationOf(c); shown != nil {
		return shown.sentQuery
	}
	return c.Request().URL.RawQuery
}

func (t *translation) show(c Context, query string, header http.Header) {
	c.Set(translationKey, t)
	sent, shown := c.Request(), &t.request
	// net/http removes the files of a form only if its own request has them.
	if sent.ContentLength != 0 && strings.HasPrefix(sent.Header.Get(sources.HeaderContentType), "multipart/") {
		shown = sent
	}
	t.request, t.url = *sent, *sent.URL
	shown.URL, t.url.RawQuery = &t.url, query
	if header != nil {
		shown.Header = header
	}
	c.SetRequest(shown)
}

// refresh corrects what app code has had parsed of the earlier query: by Echo, and in the request's form.
func refresh(c Context, before string) {
	r := c.Request()
	old, _ := url.ParseQuery(before)
	now := r.URL.Query()
	correct(c.QueryParams(), old, now)
	if r.Form == nil {
		return
	}
	r.Form = maps.Clone(r.Form)
	for _, name := range differing(old, now) {
		put(r.Form, name, slices.Concat(r.PostForm[name], now[name]))
	}
}

// corrected returns the query and header of r under another reading. header is nil if it stays.
func (t *translation) corrected(r *http.Request, reading wire.Reading) (query string, header http.Header) {
	shownQuery, query := t.reading.Query(t.sentQuery), reading.Query(t.sentQuery)
	if r.URL.RawQuery != shownQuery {
		shown, _ := url.ParseQuery(shownQuery)
		wanted, _ := url.ParseQuery(query)
		current := r.URL.Query()
		switch isChanged := correct(current, shown, wanted); {
		case differing(current, wanted) == nil: // so the order and the bytes can stay
		case isChanged:
			query = current.Encode()
		default:
			query = r.URL.RawQuery
		}
	}
	header = maps.Clone(r.Header)
	if !correct(header, t.headerIn(t.reading), t.headerIn(reading)) {
		return query, nil
	}
	return query, header
}

// correct takes current from shown to wanted, but what middleware has done to a name stands.
func correct(current, shown, wanted map[string][]string) (isChanged bool) {
	for _, name := range differing(shown, wanted) {
		if slices.Equal(current[name], shown[name]) {
			put(current, name, wanted[name])
			isChanged = true
		}
	}
	return isChanged
}

func differing(a, b map[string][]string) (names []string) {
	for name, values := range a {
		if !slices.Equal(values, b[name]) {
			names = append(names, name)
		}
	}
	for name := range b {
		if a[name] == nil {
			names = append(names, name)
		}
	}
	return names
}

func put(into map[string][]string, name string, values []string) {
	into[name] = values
	if len(values) == 0 {
		delete(into, name)
	}
}
