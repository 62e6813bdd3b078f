package dispatch

// Showing app code an older client's query and headers under today's names. That is done before
// any middleware, so that a guard reads what the handler will. RequestURI keeps what was sent.

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/routes"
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

// Timeline returns the changes on the request's route. The table must have a History.
func (x *Exchange) Timeline() *history.Timeline {
	h := x.Table.History
	if !h.HasRoutes() || x.shown == nil {
		return h.Everywhere
	}
	return h.On(x.shown.Key(x.Method))
}

func (x *Exchange) changesWire() bool { return x.Table.History != nil && x.Table.History.ChangesWire }

// foresee translates a request before its version is known for good.
func (x *Exchange) foresee(c Context, route engine.Route, isFirst bool) {
	timeline, r := x.Timeline(), c.Request()
	oldest := timeline.Wire(0)
	if oldest == nil {
		return
	}
	if result, ok := x.Table.Engine.NamedExactly(r, x.Segment, route); ok {
		translate(c, wire.Exactly(timeline.Wire(result.Version().Index())), isFirst)
		return
	}
	if !oldest.Concerns(r) { // so the app's functions need not be asked
		return
	}
	guess := x.Table.Engine.Guess(r, x.Segment, route, true)
	if guess.Version == engine.None || guess.IsOpen && !guess.IsAppsAnswer {
		translate(c, wire.Reading{Possible: oldest}, isFirst)
		return
	}
	translate(c, wire.Exactly(timeline.Wire(guess.Version)), isFirst)
}

// conclude translates a request that has got its version and its route.
func (x *Exchange) conclude(c Context) {
	var changes *wire.Changes
	if x.isServed() {
		changes = x.Timeline().Wire(x.Result.Version().Index())
		x.Answer.Translate(changes)
	}
	reading := wire.Exactly(changes)
	isRouted := x.Tree != nil
	reading.ShowsBound = reading.ShowsBound && isRouted // Middleware has no later chance to take that back
	before := c.Request()
	query, header := before.URL.RawQuery, before.Header
	if translate(c, reading, false) && isRouted && x.Answer.Outer != nil && hasUnseenName(changes, query, header, c.Request()) {
		x.Tree.Router.WarnOfLateNames(x.shown)
	}
}

// hasUnseenName reports that the client's value has only now got a name that a guard may read.
func hasUnseenName(changes *wire.Changes, seenQuery string, seenHeader http.Header, now *http.Request) bool {
	if changes == nil {
		return false
	}
	seen, _ := url.ParseQuery(seenQuery)
	isInQuery := func(n *wire.Name) bool {
		return !seen.Has(n.Today()) && slices.ContainsFunc(n.History, seen.Has) && !n.IsLacking
	}
	isInHeader := func(n *wire.Name) bool { return seenHeader[n.Today()] == nil && now.Header[n.Today()] != nil }
	return slices.ContainsFunc(changes.Query, isInQuery) || slices.ContainsFunc(changes.Headers, isInHeader)
}

// BeforeHandler takes back the names that were shown to middleware in case they are bound.
func BeforeHandler(t *routes.Table, c Context) {
	if t.History == nil || !t.History.RenamesBound {
		return
	}
	if shown, ok := c.Get(translationKey).(*translation); ok {
		translate(c, wire.Reading{Exact: shown.reading.Exact}, false)
	}
}

// Foresee is for a table of Middleware, and comes after Echo's match. isFirst says that no app code has run yet.
func Foresee(t *routes.Table, c Context, isFirst bool) {
	if x := negotiated(c); x != nil && !x.Answer.HasEnded() { // in Pre, where no route was known
		if x.Table == t {
			x.shown = t.PlainEndpoint(c.Path())
			x.conclude(c)
		}
		return
	}
	r := c.Request()
	if !t.History.ChangesWire || Routed(c) != nil || !t.IsBelowMount(r.URL.Path) || engine.IsPreflight(r) {
		return
	}
	x := Exchange{Location: routes.Location{Table: t, Method: r.Method}, shown: t.PlainEndpoint(c.Path())}
	x.Segment, _ = t.Engine.CutSegment(t.BelowMount(r.URL.Path), false)
	if timeline := x.Timeline(); timeline != t.History.Everywhere {
		x.foresee(c, engine.Everywhere, isFirst)
	} else if oldest := timeline.Wire(0); oldest.Concerns(r) {
		// The middleware may not be on this route, so nothing is taken away.
		if guess := t.Engine.Guess(r, x.Segment, engine.Everywhere, true); guess.Version == engine.None || guess.IsOpen || timeline.Wire(guess.Version) != nil {
			translate(c, wire.Reading{Possible: oldest}, isFirst)
		}
	}
}

// Skip shows a request that Middleware passes over as it was sent.
func Skip(t *routes.Table, c Context) {
	if t.History != nil && t.History.ChangesWire && Served(c) == nil && Routed(c) == nil {
		translate(c, wire.Reading{}, false)
	}
}

// translate reports whether it has changed the request. isFirst says that no app code has run yet.
func translate(c Context, reading wire.Reading, isFirst bool) bool {
	earlier, _ := c.Get(translationKey).(*translation)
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
	if isChanged || earlier != nil {
		t := &translation{reading: reading, sentQuery: sentQuery, sentHeader: sentHeader}
		t.show(c, query, header)
	}
	if query != before && (!isFirst || r.Form != nil) {
		refresh(c, before)
	}
	return isChanged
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
		query = r.URL.RawQuery
		if current := r.URL.Query(); correct(current, shown, wanted) {
			query = current.Encode()
		}
	}
	headerIn := func(reading wire.Reading) http.Header {
		if header := reading.Header(t.sentHeader); header != nil {
			return header
		}
		return t.sentHeader
	}
	if header = maps.Clone(r.Header); !correct(header, headerIn(t.reading), headerIn(reading)) {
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
	if into[name] = values; len(values) == 0 {
		delete(into, name)
	}
}
