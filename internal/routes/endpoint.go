package routes

import (
	"iter"
	"reflect"
	"runtime"
	"strconv"
	"strings"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/pattern"
)

// An Endpoint is a handler's place: a plain route, or one handler of a versioned one.
type Endpoint struct {
	// Method and Path are as registered, with the mount point in front.
	Method, Path string
	ParamNames   []string
	Native       Native
	Handler      *Handler // nil for a plain route

	name  string // if middleware can read it
	parts pattern.Pattern
	// shape is that of its path below the mount point, by which changes are confined to it.
	shape string
}

// Native is an adapter's record of an Endpoint, with the handler in its Echo's types.
type Native interface {
	// Name returns the route's name, which Echo v4's users set after registration.
	Name() string
}

func newEndpoint(method, path, name string, native Native) Endpoint {
	parts := pattern.Parse(path)
	return Endpoint{Method: method, Path: path, ParamNames: parts.Names(), Native: native, name: name, parts: parts}
}

// EndpointAt returns an endpoint with nothing but a path.
func EndpointAt(path string) *Endpoint { return new(newEndpoint("", path, "", nil)) }

// Key returns the route as changes know it, for a request's method.
func (e *Endpoint) Key(method string) history.RouteKey {
	if e.Method != "" && e.Method != pattern.AnyMethod {
		method = e.Method
	}
	return history.RouteKey{Method: method, Shape: e.shape}
}

// IsPlain reports a route that the app registered on Echo itself. e may be nil.
func (e *Endpoint) IsPlain() bool { return e != nil && e.Handler == nil }

// IsVersioned reports a handler of an API. e may be nil.
func (e *Endpoint) IsVersioned() bool { return e != nil && e.Handler != nil }

// LooksLike reports that middleware cannot tell two endpoints apart by path or name.
func (e *Endpoint) LooksLike(other *Endpoint) bool {
	return e == other || e.Path == other.Path && e.name == other.name
}

func (e *Endpoint) label() string {
	if e.name == "" {
		return e.Path
	}
	return e.Path + " (named " + strconv.Quote(e.name) + ")"
}

// SamplePaths yields URL paths that fit a route's, to ask Echo's router for its
// handler. Others can hide a wildcard, so there are several.
func SamplePaths(path string) iter.Seq[string] {
	return func(yield func(string) bool) {
		const unusual = "\x00"
		for _, rest := range []string{unusual, "", strings.Repeat(unusual+"/", 32)} {
			sample := pattern.Parse(pattern.WithLeadingSlash(path)).Fill(func(part pattern.Part) string {
				if part.Kind == pattern.Wildcard {
					return rest
				}
				return unusual
			})
			if !yield(sample) {
				return
			}
		}
	}
}

// HandlerName returns the name that Echo gives a handler, and "" for nil.
func HandlerName[C any, H ~func(C) error](handler H) string {
	if handler == nil {
		return ""
	}
	return runtime.FuncForPC(reflect.ValueOf(handler).Pointer()).Name()
}

// IsSameFunc reports that two functions share their code, as all values of one method do.
func IsSameFunc[A, B any](a A, b B) bool {
	return reflect.ValueOf(a).Pointer() == reflect.ValueOf(b).Pointer()
}

// Chain puts middleware around a handler, the first outermost.
func Chain[H any, M ~func(H) H](handler H, middleware []M) H {
	for i := len(middleware) - 1; i >= 0; i-- {
		handler = middleware[i](handler)
	}
	return handler
}
