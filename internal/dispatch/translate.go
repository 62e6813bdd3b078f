package dispatch

// Showing app code an older client's query and headers under today's names. That is done before
// any middleware, so that a guard reads what the handler will. RequestURI keeps what was sent.

import (
	"cmp"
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
func (x *Exchange) foresee(c Context, isFirst bool) {
	if reading := x.earlyReading(c.Request(), x.Presence); reading != (wire.Reading{}) {
		translate(c, reading, isFirst)
	}
}

func (x *Exchange) earlyReading(r *http.Request, route engine.Route) (reading wire.Reading) {
	timeline := x.Timeline()
	oldest := timeline.Wire(0)
	if oldest == nil {
		return reading
	}
	if result, ok := x.Table.Engine.NamedExactly(r, x.Segment, route); ok {
		return wire.Exactly(timeline.Wire(result.Version().Index()))
	}
	if !oldest.Concerns(r) { // so the app's functions need not be asked
		return reading
	}
	guess := x.Table.Engine.Guess(r, x.Segment, route, true)
	if guess.Version != engine.None && (!guess.IsOpen || guess.IsAppsAnswer) {
		reading = wire.Exactly(timeline.Wire(guess.Version))
	}
	if guess.Version == engine.None || guess.IsOpen || guess.IsAppsAnswer { // a function may know better once the request is authenticated
		reading.Possible = oldest
	}
	return reading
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
	// Behind a timeout, other middleware may be reading the query that Echo has parsed.
	if _, hasTimeout := c.Request().Context().Deadline(); hasTimeout {
		return
	}
	if shown, ok := c.Get(translationKey).(*translation); ok && shown.reading.ShowsBound {
		c.Set(vettedKey, c.Request().URL.RawQuery)
		translate(c, wire.Reading{Exact: shown.reading.Exact}, false)
	}
}

// VettedQuery returns the query that middleware has passed, if the handler was shown another.
func VettedQuery(c Context) url.Values {
	query, _ := c.Get(vettedKey).(string)
	values, _ := url.ParseQuery(query)
	return values
}

// Foresee is for the tables of Middleware, and comes after Echo's match. isFirst says that no app
// code has run yet.
func Foresee(tables []*routes.Table, c Context, isFirst bool) {
	if x := negotiated(c); x != nil && !x.Answer.HasEnded() { // in Pre, where no route was known
		if x.shown = x.Table.PlainEndpoint(c.Path()); x.changesWire() {
			x.conclude(c)
		}
		return
	}
	var reading wire.Reading
	r := c.Request()
	for _, t := range tables {
		if !t.History.ChangesWire || Routed(c) != nil || !t.IsBelowMount(r.URL.Path) || engine.IsPreflight(r) {
			continue
		}
		x := Exchange{Location: routes.Location{Table: t, Method: r.Method}, shown: t.PlainEndpoint(c.Path())}
		x.Segment, _ = t.Engine.CutSegment(t.BelowMount(r.URL.Path), false)
		own := x.earlyReading(r, engine.Everywhere)
		if x.Timeline() == t.History.Everywhere { // the middleware may not be on this route, so nothing is taken away
			own = wire.Reading{Possible: cmp.Or(own.Possible, own.Exact)}
		}
		reading = reading.Or(own)
	}
	if reading != (wire.Reading{}) {
		translate(c, reading, isFirst)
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
	correct(c.QueryParams(), old, now, false)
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
	// A value that middleware has been shown as possible is not swapped for another.
	keepsValues := t.reading.Possible != nil
	shownQuery, query := t.reading.Query(t.sentQuery), reading.Query(t.sentQuery)
	if r.URL.RawQuery != shownQuery || keepsValues {
		shown, _ := url.ParseQuery(shownQuery)
		wanted, _ := url.ParseQuery(query)
		current := r.URL.Query()
		switch isChanged := correct(current, shown, wanted, keepsValues); {
		case differing(current, wanted) == nil: // so the order and the bytes can stay
		case isChanged:
			query = current.Encode()
		default:
			query = r.URL.RawQuery
		}
	}
	headerIn := func(reading wire.Reading) http.Header {
		if header := reading.Header(t.sentHeader); header != nil {
			return header
		}
		return t.sentHeader
	}
	if header = maps.Clone(r.Header); !correct(header, headerIn(t.reading), headerIn(reading), keepsValues) {
		return query, nil
	}
	return query, header
}

// correct takes current from shown to wanted, but what middleware has done to a name stands.
func correct(current, shown, wanted map[string][]string, keepsValues bool) (isChanged bool) {
	for _, name := range differing(shown, wanted) {
		isSwap := shown[name] != nil && wanted[name] != nil
		if slices.Equal(current[name], shown[name]) && (!isSwap || !keepsValues) {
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
