// Package witness lets package apitest follow a request through an API, to see what its
// answer does not show. Outside tests no request has a witness, and none is looked for.
package witness

import (
	"context"
	"net/http"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/apiver/apiver/internal/version"
)

// A Witness is told of one request. A timeout may put the calls on another goroutine.
type Witness interface {
	// Serve comes before the middleware and the handler of a registration.
	Serve(r *http.Request, v version.Version, registration int, path string)
	// EnterHandler comes after all of its middleware.
	EnterHandler()
	// LookAtVersion says that app code has asked for the version.
	LookAtVersion()
	// Bind gives the type of a value that the request is read into.
	Bind(target reflect.Type)
	// Serialize comes after a value was encoded. encodeIn works only during the call, and is
	// nil if the value cannot be encoded again.
	Serialize(value any, encodeIn func(version.Version) ([]byte, error))
}

// A Group is the witnesses of one request: one for each API that is guarded.
type Group []Witness

// Serve implements [Witness].
func (g Group) Serve(r *http.Request, v version.Version, registration int, path string) {
	for _, w := range g {
		w.Serve(r, v, registration, path)
	}
}

// EnterHandler implements [Witness].
func (g Group) EnterHandler() {
	for _, w := range g {
		w.EnterHandler()
	}
}

// LookAtVersion implements [Witness].
func (g Group) LookAtVersion() {
	for _, w := range g {
		w.LookAtVersion()
	}
}

// Bind implements [Witness].
func (g Group) Bind(target reflect.Type) {
	for _, w := range g {
		w.Bind(target)
	}
}

// Serialize implements [Witness].
func (g Group) Serialize(value any, encodeIn func(version.Version) ([]byte, error)) {
	for _, w := range g {
		w.Serialize(value, encodeIn)
	}
}

type contextKey struct{}

type waiting struct {
	group     Group
	isClaimed atomic.Bool
}

// NewContext returns a copy of ctx in which w waits for an API to claim it.
func NewContext(ctx context.Context, w Witness) context.Context {
	var group Group
	if outer, ok := ctx.Value(contextKey{}).(*waiting); ok && !outer.isClaimed.Load() {
		group = slices.Clip(outer.group)
	}
	return context.WithValue(ctx, contextKey{}, &waiting{group: append(group, w)})
}

// Claim returns the witnesses of ctx once. A request that a handler makes with the same
// context gets none, as the test does not see its answer.
func Claim(ctx context.Context) Group {
	if found, ok := ctx.Value(contextKey{}).(*waiting); ok && !found.isClaimed.Swap(true) {
		return found.group
	}
	return nil
}
