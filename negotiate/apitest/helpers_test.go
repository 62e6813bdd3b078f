package apitest_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/labstack/echo/v4"
	echo5 "github.com/labstack/echo/v5"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/echoadapter/echov5"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/apitest"
	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

func TestMain(m *testing.M) {
	_ = os.Unsetenv("CI") // the tests write documents, to folders of their own
	_ = os.Unsetenv("APIVER_UPDATE")
	m.Run()
}

// A spy is a test that keeps its failures to itself.
type spy struct {
	testing.TB

	lock     sync.Mutex
	failures []string
}

func (s *spy) Errorf(format string, args ...any) { s.Fatal(fmt.Sprintf(format, args...)) }

func (s *spy) Fatal(args ...any) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.failures = append(s.failures, fmt.Sprint(args...))
}

func (s *spy) text() string {
	s.lock.Lock()
	defer s.lock.Unlock()
	return strings.Join(s.failures, "\n")
}

// A call is what a handler can do on both Echos.
type call struct {
	context
	version func() negotiate.Version
	service func() negotiate.Version // reads it from a context that has been made already
	writer  http.ResponseWriter
}

type context interface {
	Bind(any) error
	JSON(int, any) error
	JSONBlob(int, []byte) error
	String(int, string) error
	NoContent(int) error
	Redirect(int, string) error
	Request() *http.Request
}

type route struct {
	line, versions string
	operation      openapi.Operation
	handle         func(call) error
}

func answers[T any](status int) openapi.Operation {
	return openapi.Operation{Responses: map[int]openapi.Body{status: openapi.JSON[T]()}}
}

func takes[T any]() openapi.Operation {
	return openapi.Operation{Request: openapi.JSON[T](), Responses: map[int]openapi.Body{http.StatusNoContent: {}}}
}

func sending(value any) func(call) error {
	return func(c call) error { return c.JSON(http.StatusOK, value) }
}

func binding[T any](c call) error {
	if err := c.Bind(new(T)); err != nil {
		return err
	}
	return c.NoContent(http.StatusNoContent)
}

func get[T any](value any) []route {
	return []route{{line: "GET /people/:id", operation: answers[T](http.StatusOK), handle: sending(value)}}
}

func post[Described, Bound any]() []route {
	return []route{{line: "POST /people", operation: takes[Described](), handle: binding[Bound]}}
}

// A release is an app at one time.
type release struct {
	newest  int
	changes []migrate.Release
	routes  []route
	config  openapi.Config
}

func (r release) negotiator() *negotiate.Negotiator {
	return negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(max(1, r.newest)), Sources: []negotiate.Source{negotiate.Header("V")}})
}

type starter func(release) (http.Handler, negotiate.Table)

func startV4(r release) (http.Handler, negotiate.Table) {
	e, n := echo.New(), r.negotiator()
	api := echoadapter.New(e, n)
	if r.changes != nil {
		api.Migrate(migrate.MustNew(n, r.changes...))
	}
	for _, route := range r.routes {
		method, path, _ := strings.Cut(route.line, " ")
		group := api.WithAnnotation(route.operation)
		if route.versions != "" {
			group = group.Version(route.versions)
		}
		group.Add(method, path, func(c echo.Context) error {
			ctx := echoadapter.Context(c)
			service := func() negotiate.Version { return negotiate.FromContext(ctx).Version() }
			return route.handle(call{c, func() negotiate.Version { return echoadapter.Version(c) }, service, c.Response()})
		})
	}
	return e, api.Table()
}

func startV5(r release) (http.Handler, negotiate.Table) {
	e, n := echo5.New(), r.negotiator()
	api := echov5.New(e, n)
	if r.changes != nil {
		api.Migrate(migrate.MustNew(n, r.changes...))
	}
	for _, route := range r.routes {
		method, path, _ := strings.Cut(route.line, " ")
		group := api.WithAnnotation(route.operation)
		if route.versions != "" {
			group = group.Version(route.versions)
		}
		group.Add(method, path, func(c *echo5.Context) error {
			ctx := echov5.Context(c)
			service := func() negotiate.Version { return negotiate.FromContext(ctx).Version() }
			return route.handle(call{c, func() negotiate.Version { return echov5.Version(c) }, service, c.Response()})
		})
	}
	return e, api.Table()
}

// A project is a folder of documents, and the Echo that its releases run on.
type project struct {
	t     *testing.T
	dir   string
	start starter
}

func onBothEchos(t *testing.T, test func(*testing.T, project)) {
	t.Run("v4", func(t *testing.T) { test(t, project{t, t.TempDir(), startV4}) })
	t.Run("v5", func(t *testing.T) { test(t, project{t, t.TempDir(), startV5}) })
}

// test runs a release's tests: requests such as "POST /people {}", in its newest version. It
// returns the failures.
func (p project) test(r release, requests ...string) string {
	app, table := p.start(r)
	s := &spy{TB: p.t}
	app = apitest.Guard(s, app, table, apitest.Config{Dir: p.dir, OpenAPI: r.config})
	for _, line := range requests {
		app.ServeHTTP(httptest.NewRecorder(), newRequest(fmt.Sprint(max(1, r.newest)), line))
	}
	return s.text()
}

// commit releases an app whose tests pass.
func (p project) commit(r release, requests ...string) {
	p.t.Helper()
	require.Empty(p.t, p.test(r, requests...))
}

func newRequest(version, line string) *http.Request {
	parts := append(strings.SplitN(line, " ", 3), "")
	r := httptest.NewRequest(parts[0], parts[1], strings.NewReader(parts[2]))
	r.Header.Set("V", version)
	r.Header.Set("Content-Type", "application/json")
	return r
}

func (p project) file(version string) string {
	text, err := os.ReadFile(filepath.Join(p.dir, version+".json")) //nolint:gosec // the test's own folder
	require.NoError(p.t, err)
	return string(text)
}

// oldPerson is Person as version 1 was released.
type oldPerson struct {
	ID   int    `json:"id"`
	Name string `json:"name"`
}

type Person struct {
	ID       int    `json:"id"`
	FullName string `json:"full_name"`
}

func renamedIn(version string) []migrate.Release {
	return []migrate.Release{migrate.In(version, "", migrate.Renamed[Person]("name", "full_name"))}
}

const getPerson, postPerson = "GET /people/7", `POST /people {"id":1}`
