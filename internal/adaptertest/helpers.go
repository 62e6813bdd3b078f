package adaptertest

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

const (
	notFound   = "echo_route_not_found"
	get, post  = http.MethodGet, http.MethodPost
	vendorJSON = "application/vnd.acme.app-{version}+json"
)

func version(text string) string { return "X-API-Version: " + text }
func accept(text string) string  { return "Accept: application/vnd.acme.app-" + text + "+json" }

// negotiator fills in the versions 1 to 3 and a header source where config has none.
func negotiator(t require.TestingT, config negotiate.Config) *negotiate.Negotiator {
	if config.Versions == nil {
		config.Versions = negotiate.UpTo(3)
	}
	if config.Sources == nil {
		config.Sources = sources(negotiate.Header("X-API-Version"))
	}
	n, err := negotiate.New(config)
	require.NoError(t, err)
	return n
}

func sources(list ...negotiate.Source) []negotiate.Source { return list }

func (s suite) start(t require.TestingT, config negotiate.Config) (App, Group) {
	app := s.newApp()
	return app, app.New(negotiator(t, config))
}

// A reply is what the handlers of these tests and problem documents put in a body.
type reply struct {
	Handler   string            `json:"handler,omitempty"`
	Version   string            `json:"version,omitempty"`
	Path      string            `json:"path,omitempty"`
	Params    map[string]string `json:"params,omitempty"`
	Body      map[string]string `json:"body,omitempty"`
	Code      string            `json:"code,omitempty"`
	Detail    string            `json:"detail,omitempty"`
	Supported []string          `json:"supported,omitempty"`
}

func replyOf(c Context, name string) reply {
	return reply{Handler: name, Version: c.Result().Version().String(), Path: c.Path(), Params: c.Params()}
}

func named(name string) Handler {
	return func(c Context) error { return c.JSON(http.StatusOK, replyOf(c, name)) }
}

// mark is middleware that leaves its name in the response's Trail header.
func mark(name string) Middleware {
	return func(c Context, next func() error) error {
		c.Writer().Header().Add("Trail", name)
		return next()
	}
}

type response struct {
	reply
	request string
	status  int
	header  http.Header
	text    string
}

// send makes a request from a line such as "GET /items" and header lines.
func send(app http.Handler, line string, headers ...string) response {
	return sendBody(app, line, "", headers...)
}

func sendBody(app http.Handler, line, body string, headers ...string) response {
	method, target, _ := strings.Cut(line, " ")
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ":")
		r.Header.Add(name, strings.TrimSpace(value))
	}
	w := httptest.NewRecorder()
	app.ServeHTTP(w, r)
	sent := w.Result()
	res := response{request: fmt.Sprint(line, " ", headers), status: w.Code, header: sent.Header, text: w.Body.String()}
	_ = json.Unmarshal(w.Body.Bytes(), &res.reply) // not every body is JSON
	return res
}

// list returns the items of a comma-separated header.
func (r response) list(name string) []string {
	var items []string
	for _, line := range r.header.Values(name) {
		for item := range strings.SplitSeq(line, ",") {
			items = append(items, strings.TrimSpace(item))
		}
	}
	return items
}

func (r response) served(t *testing.T, handler, version string) {
	t.Helper()
	assert.Equal(t, fmt.Sprintln(http.StatusOK, handler, version), fmt.Sprintln(r.status, r.Handler, r.Version), "%s: %s", r.request, r.text)
}

// refused checks a status and a code. Echo's own answers have no code.
func (r response) refused(t *testing.T, status int, code string) {
	t.Helper()
	assert.Equal(t, fmt.Sprintln(status, code), fmt.Sprintln(r.status, r.Code), "%s: %s", r.request, r.text)
}

// A Log keeps the start of what a logger writes.
type Log struct {
	lock sync.Mutex
	text []byte
}

func (l *Log) Write(line []byte) (int, error) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if len(l.text) < 1<<14 {
		l.text = append(l.text, line...)
	}
	return len(line), nil
}

func (l *Log) String() string {
	l.lock.Lock()
	defer l.lock.Unlock()
	return string(l.text)
}

// panicText returns what f panics with, or "".
func panicText(f func()) (text string) {
	defer func() {
		if value := recover(); value != nil {
			text = fmt.Sprint(value)
		}
	}()
	f()
	return ""
}
