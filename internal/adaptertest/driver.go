// Package adaptertest is the behaviour that every adapter must show. An adapter's
// tests wrap it in an [App] and call [Run].
package adaptertest

import (
	"context"
	"io/fs"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

// An App is a new Echo, and the adapter's ways to version it.
type App interface {
	http.Handler
	// New and Mount are the adapter's. Mount makes an Echo group to mount on.
	New(n *negotiate.Negotiator) Group
	Mount(n *negotiate.Negotiator, prefix string, middleware ...Middleware) (api Group, useOnMount func(Middleware))
	// Negotiate installs the adapter's plain middleware.
	Negotiate(n *negotiate.Negotiator, basePath string, skip func(Context) bool, changes *migrate.Changes)

	// Plain registers a route on Echo itself, and NotFound a not-found route.
	Plain(method, path string, h Handler, middleware ...Middleware)
	NotFound(path string, h Handler)
	// Direct adds a route straight to the router.
	Direct(method, path string, h Handler)
	Use(middleware ...Middleware)
	Pre(middleware ...Middleware)
	// Listed returns the method and path of each entry in Echo's list of routes, and
	// OnAddRoute sets the hook that is told of them.
	Listed() []string
	OnAddRoute(func(method, path string))
	// MirrorGET sets a hook that adds each GET route again for HEAD.
	MirrorGET()
	// Logged returns what has been written to Echo's logger.
	Logged() string
	Reverse(name string, params ...string) string
	SetErrorHandler(func(c Context, err error))
	// SetBinder wraps Echo's default binder.
	SetBinder(func(c Context, bindDefault func() error) error)

	SetSerializer(Serializer)

	// Stock returns Echo's "gzip", "recover" or "body-limit" (1 KiB) middleware.
	Stock(name string) Middleware
	// Timeout is Echo v4's, and on v5 http.TimeoutHandler.
	Timeout(after time.Duration) Middleware
	CORS(allow, expose []string) Middleware
	Static(dir string) Middleware
}

// A Group is the adapter's Group.
type Group interface {
	Version(versions string) Group
	Group(prefix string, middleware ...Middleware) Group
	WithDeprecation(d negotiate.Deprecation) Group
	Use(middleware ...Middleware)
	Add(method, path string, h Handler, middleware ...Middleware)
	AddNamed(name, method, path string, h Handler)
	Any(path string, h Handler)
	Remove(method, path string)
	StaticFS(prefix string, files fs.FS)
	FileFS(path, file string, files fs.FS)
	Migrate(changes *migrate.Changes)
	// Call runs a handler as a unit test does, on a new Echo's context that is put in a version.
	Call(h Handler, version string, w http.ResponseWriter, r *http.Request) error
	Table() negotiate.Table
}

// A Context is Echo's context, and the adapter's functions of it.
type Context interface {
	Request() *http.Request
	Writer() http.ResponseWriter
	SetRequest(r *http.Request)
	QueryParam(name string) string
	Path() string
	Params() map[string]string
	// SetParam changes a parameter's value, or adds the parameter.
	SetParam(name, value string)
	Bind(target any) error
	JSON(status int, body any) error
	JSONPretty(status int, body any) error
	XML(status int, body any) error
	String(status int, body string) error
	// Fail returns Echo's error for a status.
	Fail(status int) error
	// HideWriter puts a writer on top that has no Unwrap method.
	HideWriter()
	// RawWriter is the writer below Echo's response, and Before adds a hook to that response.
	RawWriter() http.ResponseWriter
	Before(hook func())
	// Forward has Echo's router find a path, and runs what it finds.
	Forward(path string) error

	Result() negotiate.Result
	Context() context.Context
	URL(name string, params ...string) (*url.URL, error)
}

// A Serializer is an app's own JSONSerializer.
type Serializer struct {
	Encode func(w http.ResponseWriter, value any) error
	Decode func(r *http.Request, target any) error
}

// A Handler is an Echo handler.
type Handler func(Context) error

// A Middleware calls next to go on.
type Middleware func(c Context, next func() error) error

// suite holds the tests, one method each.
type suite struct{ newApp func() App }

// Run tests an adapter.
func Run(t *testing.T, newApp func() App) {
	s := suite{newApp}
	for name, test := range map[string]func(*testing.T){
		"cases":                 s.cases,
		"own app":               s.ownApp,
		"slips":                 s.slips,
		"schemes":               s.schemes,
		"removal":               s.removal,
		"habits":                s.habits,
		"registration":          s.registration,
		"routing":               s.routing,
		"settling":              s.settling,
		"isolation":             s.isolation,
		"plain routes":          s.plainRoutes,
		"short way":             s.shortWay,
		"parity":                s.parity,
		"writer":                s.writer,
		"middleware":            s.middleware,
		"bodies":                s.bodies,
		"migrations":            s.migrations,
		"wire":                  s.wire,
		"masks by type":         s.masksByType,
		"masks of lists":        s.masksOfLists,
		"masks of moved fields": s.masksOfMovedFields,
		"unit tests":            s.unitTests,
		"errors":                s.errors,
		"links":                 s.links,
		"lifecycle":             s.lifecycle,
		"neighbours":            s.neighbours,
		"load":                  s.load,
	} {
		t.Run(name, test)
	}
}
