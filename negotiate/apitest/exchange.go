package apitest

// Following one request, and judging it in each version that would have run its handler.

import (
	"bytes"
	"io"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/internal/wire"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

// A request is what the test has sent, from before any middleware.
type request struct {
	method string
	url    url.URL
	// origin is the URL that copies of the request share.
	origin      *url.URL
	header      http.Header
	hasJSON     bool
	isPreflight bool
}

func readRequest(r *http.Request) request {
	hasJSON := r.ContentLength != 0 && isJSON(r.Header.Get("Content-Type"))
	return request{r.Method, *r.URL, r.URL, r.Header.Clone(), hasJSON, engine.IsPreflight(r)}
}

// An exchange is the witness of a request.
type exchange struct {
	contract *contract
	request  request

	lock sync.Mutex
	// ran is the route that was served, and sharing are those with its handler, oldest first.
	ran     negotiate.Route
	sharing []negotiate.Route
	// hasLooked is set if the version was asked for while that could still shape the answer, and
	// hasHandlerLooked if that was not by middleware alone.
	hasLooked, hasHandlerLooked bool
	isInHandler, isShaped       bool
	// isOwn is set if the API has got the very request of the test.
	isOwn bool
	// isRead is set once the handler has read of the request's body.
	isRead atomic.Bool
	bound  []reflect.Type
	sent   *sent // nil if the serializer was not seen
}

// A sent is a value that went through the serializer.
type sent struct {
	root reflect.Type
	// types are root, and those that were found in interfaces.
	types []reflect.Type
	// literal is a Go type that would describe it.
	literal string
	// bodies and failures are by version.
	bodies   map[negotiate.Version][]byte
	failures map[negotiate.Version]error
	// isRepeated is set if it was not the first.
	isRepeated bool
}

// A watchedBody tells an exchange that it is read.
type watchedBody struct {
	io.ReadCloser

	isRead *atomic.Bool
}

func (b watchedBody) Read(into []byte) (int, error) {
	b.isRead.Store(true)
	return b.ReadCloser.Read(into)
}

// isNarrowed reports that a look at the version has kept other versions from being judged.
func (x *exchange) isNarrowed() (route negotiate.Route, is bool) {
	x.lock.Lock()
	defer x.lock.Unlock()
	return x.ran, len(x.judged(x.sent != nil)) < len(x.sharing)
}

func (x *exchange) Serve(r *http.Request, v version.Version, registration int, path string) {
	x.lock.Lock()
	defer x.lock.Unlock()
	x.isOwn = r.URL == x.request.origin
	sharing := x.contract.sharing[registration]
	i := slices.IndexFunc(sharing, func(route negotiate.Route) bool { return route.Version == negotiate.Version(v) && route.Path == path })
	// Middleware may try again.
	x.sharing, x.bound, x.sent = nil, nil, nil
	x.hasLooked, x.hasHandlerLooked, x.isInHandler = false, false, false
	if i >= 0 { // or else it is another API's
		x.ran, x.sharing = sharing[i], sharing
	}
}

func (x *exchange) EnterHandler() {
	x.lock.Lock()
	defer x.lock.Unlock()
	x.isInHandler = true
	x.isRead.Store(false) // middleware may have read it, to log it say
}

func (x *exchange) LookAtVersion() {
	x.lock.Lock()
	defer x.lock.Unlock()
	if !x.isShaped && x.sent == nil {
		x.hasLooked, x.hasHandlerLooked = true, x.isInHandler
	}
}

func (x *exchange) stopLooking() {
	x.lock.Lock()
	defer x.lock.Unlock()
	x.isShaped = true
}

func (x *exchange) Bind(target reflect.Type) {
	x.lock.Lock()
	defer x.lock.Unlock()
	if target != nil && x.request.hasJSON && !takesNoBody(target) && !slices.Contains(x.bound, target) {
		x.bound = append(x.bound, target)
	}
}

func (x *exchange) Serialize(value any, encodeIn func(version.Version) ([]byte, error)) {
	x.lock.Lock()
	routes, handler, isRepeated := x.judged(true), x.ran.Handler, x.sent != nil
	x.lock.Unlock() // the app's serializer may look at the version
	if routes == nil {
		return
	}
	s := &sent{
		root: reflect.TypeOf(value), types: typesIn(value), literal: speller{handler}.value(reflect.ValueOf(value)),
		bodies: map[negotiate.Version][]byte{}, failures: map[negotiate.Version]error{}, isRepeated: isRepeated,
	}
	for _, route := range routes {
		if encodeIn == nil {
			break
		}
		s.bodies[route.Version], s.failures[route.Version] = encodeIn(version.Version(route.Version))
	}
	x.lock.Lock()
	defer x.lock.Unlock()
	x.sent = s
}

// method is the route's, which middleware may have put in the place of the request's.
func (x *exchange) method() string {
	if x.ran.Method == pattern.AnyMethod {
		return x.request.method
	}
	return x.ran.Method
}

// judged returns the routes that the exchange speaks for. After a look by middleware alone, as a
// logger takes, it still speaks for those whose answer is left to the changes.
func (x *exchange) judged(isSerialized bool) []negotiate.Route {
	if !x.hasLooked {
		return x.sharing
	}
	leavesToChanges := x.isInHandler && !x.hasHandlerLooked && isSerialized
	return slices.DeleteFunc(slices.Clone(x.sharing), func(route negotiate.Route) bool {
		isMigrated := leavesToChanges && x.contract.eraOf(route, x.method()) != nil && !isDescribedByVersion(route)
		return route.Version != x.ran.Version && !isMigrated
	})
}

func isDescribedByVersion(route negotiate.Route) bool {
	return slices.ContainsFunc(route.Annotations, func(annotation negotiate.Annotation) bool {
		if pointer, ok := annotation.(*openapi.Operation); ok && pointer != nil {
			annotation = *pointer
		}
		op, _ := annotation.(openapi.Operation)
		return op.Versions != ""
	})
}

func (x *exchange) judge(got answer, isCutShort bool) (findings []finding) {
	x.lock.Lock()
	defer x.lock.Unlock()
	// If not, a plain route has made a request of its own, say for a batch.
	isRoutesAnswer := x.isOwn || got.header.Get(x.contract.versionHeader) != ""
	if x.sharing == nil || x.request.isPreflight || got.isHijacked || !isRoutesAnswer {
		return nil
	}
	body, isKnown := got.plainBody()
	if !isKnown && x.sent != nil {
		body, isKnown = x.sent.bodies[x.ran.Version], true
	}
	isWhole := isKnown && !isCutShort && (!got.isStream || x.sent != nil) && (x.sent == nil || !x.sent.isRepeated)
	undescribed := annotation{method: x.method()}
	for _, route := range x.judged(x.sent != nil) {
		op := x.contract.operation(route, x.method())
		if op == nil {
			continue
		}
		t := trial{exchange: x, route: route, operation: op, got: got, undescribed: &undescribed}
		t.at = place{version: route.Version.String(), route: x.method() + " " + route.Path}
		t.got.status = x.statusIn(route, op, got.status)
		isDropped := t.got.status != got.status && wire.HasNoBody(got.status) // so nothing is known of it
		if t.status() && isWhole && !isDropped && !t.usesNewParameter() {
			t.body(x.bodyIn(route.Version, body))
		}
		if isSuccessful(got.status) {
			t.binding()
		}
		findings = append(findings, t.findings...)
	}
	return append(findings, undescribed.findings(x.ran)...)
}

func isSuccessful(status int) bool {
	return status >= http.StatusOK && status < http.StatusMultipleChoices
}

// statusIn returns what a version would have got where the one that ran has got a status. If the
// handler may have given several, it takes one that is promised.
func (x *exchange) statusIn(route negotiate.Route, op *operation, got int) int {
	ran, other := x.contract.wireOf(x.ran, x.method()), x.contract.wireOf(route, x.method())
	candidates := []int{got}
	if ran != nil {
		candidates = append(candidates, slices.Sorted(maps.Keys(ran.Statuses))...)
	}
	candidates = slices.DeleteFunc(candidates, func(today int) bool { return ran.Status(today) != got })
	for _, today := range candidates {
		if op.answer(other.Status(today)) != nil {
			return other.Status(today)
		}
	}
	return other.Status(append(candidates, got)[0])
}

// bodyIn returns what a version would have got where the one that ran has got body. It is nil
// if that cannot be told, as middleware has rewritten it.
func (x *exchange) bodyIn(v negotiate.Version, body []byte) ([]byte, error) {
	if v == x.ran.Version || x.sent == nil {
		return body, nil
	}
	own, other := x.sent.bodies[x.ran.Version], x.sent.bodies[v]
	switch {
	case len(x.sent.bodies) == 0:
		return nil, nil
	case x.sent.failures[v] != nil:
		return nil, x.sent.failures[v]
	case bytes.Equal(own, other):
		return body, nil
	case bytes.Equal(own, body) || jsonbytes.MeanTheSame(own, body):
		return other, nil
	default:
		return nil, nil
	}
}
