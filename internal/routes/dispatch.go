package routes

import (
	"net/http"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/negotiate"
)

// An Exchange is a request that got a version: the writer for its response, and
// what its handler can ask about it.
type Exchange struct {
	engine.Response
	table *Table
}

// Negotiated returns the request's version. x may be nil.
func (x *Exchange) Negotiated() negotiate.Result {
	if x == nil {
		return negotiate.Result{}
	}
	return negotiate.Result(x.Result)
}

// An Action is what an adapter does with a request.
type Action uint8

// The actions. The last three are Echo's own answers.
const (
	Serve  Action = iota // run Claim's handler, writing to the Exchange
	Refuse               // return Err
	NotFound
	MethodNotAllowed // with Allow
	ListMethods      // Allow, as the answer to OPTIONS
)

// A Decision is the outcome of [Table.Dispatch].
type Decision struct {
	Action Action
	Claim  *Claim
	// Values are the parameters below the mount point, if IsRerouted. Otherwise
	// Echo found the right values, though maybe under another version's names.
	Values     []string
	IsRerouted bool
	Allow      string
	// Err is a *negotiate.Error, or came from a custom source.
	Err error
}

// Dispatch fills d for a request that Echo matched to entry, or to a gate if entry
// is nil. It sets the response headers on w, and readies x if the request is served.
func (t *Table) Dispatch(d *Decision, x *Exchange, entry *Route, w http.ResponseWriter, r *http.Request) {
	var l lookup
	l.table, l.request, l.entry, l.method = t, r, entry, r.Method
	if entry != nil && entry.method != AnyMethod && !t.mount.HeadFallsBackToGet {
		l.method = entry.method // as it was routed, whatever middleware did since
	}
	if t.engine.Path != nil {
		// Echo may have matched a version segment to some route's parameter.
		if l.entry = nil; !l.locate() {
			d.Action = NotFound
			return
		}
	}

	if refusal := t.engine.Negotiate(&x.Result, r, l.segment, l.route); refusal != nil {
		if !engine.IsPreflight(r) || !t.engine.Newest(&x.Result, l.preflightRoute) {
			*d = l.refuse(refusal, w)
			return
		}
	}
	x.table = t
	t.engine.Begin(&x.Response, w, r, l.route)

	index := x.Result.Version().Index()
	if d.Claim = l.entry.owner(index); d.Claim == nil {
		s := l.search(index, true)
		d.Claim, d.Values, d.IsRerouted = s.claim, l.decode(s.values), true
	}
}

// Negotiate gives a version to a request that has no route in the table, as
// middleware does. It returns nil and no error for a CORS preflight.
func (t *Table) Negotiate(w http.ResponseWriter, r *http.Request) (*Exchange, error) {
	if engine.IsPreflight(r) {
		return nil, nil
	}
	x := &Exchange{table: t}
	below, _ := t.baseParts.Skip(r.URL.Path)
	if err := asError(t.engine.BeginUnrouted(&x.Response, w, r, below)); err != nil {
		return nil, err
	}
	return x, nil
}

func asError(refused *engine.Error, other error) error {
	if refused != nil {
		return (*negotiate.Error)(refused)
	}
	return other
}

// refuse decides a request that got no version.
func (l *lookup) refuse(refusal *engine.Refusal, w http.ResponseWriter) Decision {
	if engine.IsPreflight(l.request) || !l.isInSomeVersion() {
		return l.echoAnswer()
	}

	if refusal.IsNotRouted() {
		refusal.Allow = allowHeader(l.appendMethods(nil, refusal.Version))
	}
	err := asError(l.table.engine.Refuse(w.Header(), l.request, refusal, l.route))
	if refusal.Allow != "" && l.method == http.MethodOptions {
		return Decision{Action: ListMethods, Allow: refusal.Allow}
	}
	return Decision{Action: Refuse, Err: err}
}

func (l *lookup) isInSomeVersion() bool {
	for index := range l.table.engine.Versions.Len() {
		if l.claim(index) != nil {
			return true
		}
	}
	return false
}

// echoAnswer is what Echo says to a method that it has no route for, if it holds
// the routes of all versions.
func (l *lookup) echoAnswer() Decision {
	var methods []string
	for index := range l.table.engine.Versions.Len() {
		methods = l.appendMethods(methods, index)
	}
	switch {
	case len(methods) == 0:
		return Decision{Action: NotFound}
	case l.method == http.MethodOptions:
		return Decision{Action: ListMethods, Allow: allowHeader(methods)}
	default:
		return Decision{Action: MethodNotAllowed, Allow: allowHeader(methods)}
	}
}
