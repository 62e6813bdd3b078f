// Package apitest fails an app's tests when a released version changes by accident.
//
// The OpenAPI documents in testdata, one for each version, are the contract. [Guard] holds
// two things to it: what the app declares, and what its tests really send and get. A test
// in the newest version guards every older one that shares its handler.
package apitest

import (
	"cmp"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/witness"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

// Config says where an API's documents are, and how they are built.
type Config struct {
	// Dir holds the committed documents, as <version>.json. It defaults to "testdata".
	Dir string
	// OpenAPI is what the app gives to [openapi.Build]. Its OmitVersion is taken to be set,
	// unless the committed documents were built without it.
	OpenAPI openapi.Config
}

// Guard compares the documents of table with the committed ones, and returns a handler that
// serves through app and checks each exchange against them. Faults are errors of t. Take the
// table after the last route is registered.
//
// The file of a new version is written, unless the environment variable CI is set.
// APIVER_UPDATE=additions accepts the differences that break no client, and APIVER_UPDATE=2,3
// rewrites those versions.
//
// The handler is safe for concurrent use, until t ends. For an app with several APIs, guard
// the result again with the next table and another Dir.
func Guard(t testing.TB, app http.Handler, table negotiate.Table, config Config) http.Handler {
	t.Helper()
	if app == nil || table.Negotiator == nil || len(table.Routes) == 0 {
		t.Fatal("apitest: Guard needs the app and a table with routes; pass the Echo, and api.Table() from after the last route")
		return app
	}
	config.Dir = cmp.Or(config.Dir, "testdata")
	contract, findings, err := openContract(table, config)
	if err != nil {
		t.Fatal("apitest: " + err.Error())
		return app
	}
	g := &guard{t: t, app: app, contract: contract, reported: map[string]bool{}}
	g.report(findings)
	t.Cleanup(g.close)
	(*engine.Handle)(table.Negotiator).Engine().IsGuarded.Store(true)
	return g
}

type guard struct {
	t        testing.TB
	app      http.Handler
	contract *contract

	lock     sync.Mutex
	reported map[string]bool
	isClosed bool
	// answering are the exchanges whose client may have its answer, and that are yet to be judged.
	answering []chan struct{}
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	g.t.Helper()
	isLate := g.hasEnded()
	x := &exchange{contract: g.contract, request: readRequest(r)}
	answer := &recorder{ResponseWriter: w, onStatus: func() func() {
		x.stopLooking()
		return g.await()
	}}
	defer answer.release()
	watched := r.WithContext(witness.NewContext(r.Context(), x))
	if x.request.hasJSON && r.Body != nil {
		watched.Body = watchedBody{r.Body, &x.isRead}
	}
	g.app.ServeHTTP(answer, watched)
	if watched.MultipartForm != nil {
		r.MultipartForm = watched.MultipartForm // whose files net/http removes
	}
	findings := x.judge(answer.finish(), r.Context().Err() != nil)
	if isLate && len(findings) > 0 { // there is no test left to fail
		panic("apitest: the test that made this guard has ended; call Guard in each test.\n" + describe(findings))
	}
	g.report(findings)
	if route, is := x.isNarrowed(); is {
		g.note("apitest: " + route.Method + " " + route.Path + " looks at its version, so it is guarded only in the versions that tests call.")
	}
}

// await keeps the test open until the returned function is called. Behind a real server, a
// client can have the whole answer before the handler returns.
func (g *guard) await() (done func()) {
	judged := make(chan struct{})
	g.lock.Lock()
	defer g.lock.Unlock()
	for len(g.answering) > 0 && isDone(g.answering[0]) {
		g.answering = g.answering[1:]
	}
	g.answering = append(g.answering, judged)
	return sync.OnceFunc(func() { close(judged) })
}

func isDone(signal chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}

// close ends the reports, as an error after its test has ended is a panic.
func (g *guard) close() {
	const patience = 2 * time.Second // a handler may never return
	g.lock.Lock()
	answering := g.answering
	g.lock.Unlock()
	deadline := time.Now().Add(patience)
	for _, judged := range answering {
		select {
		case <-judged:
		case <-time.After(time.Until(deadline)):
		}
	}
	g.lock.Lock()
	defer g.lock.Unlock()
	g.isClosed = true
}

func (g *guard) hasEnded() bool {
	g.lock.Lock()
	defer g.lock.Unlock()
	return g.isClosed
}

// report tells the test of each finding once.
func (g *guard) report(findings []finding) {
	if len(findings) == 0 {
		return
	}
	g.t.Helper()
	g.lock.Lock()
	defer g.lock.Unlock()
	var fresh []finding
	for _, f := range findings {
		if line := f.String(); !g.reported[line] {
			g.reported[line], fresh = true, append(fresh, f)
		}
	}
	if len(fresh) > 0 && !g.isClosed {
		g.t.Errorf("apitest:\n%s", describe(fresh))
	}
}

func (g *guard) note(line string) {
	g.t.Helper()
	g.lock.Lock()
	defer g.lock.Unlock()
	if !g.reported[line] && !g.isClosed {
		g.reported[line] = true
		g.t.Log(line)
	}
}
