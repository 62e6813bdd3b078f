// Package bodies stands between an adapter and the app's binder and serializer, so that
// they speak the request's version.
package bodies

import (
	"context"
	"fmt"
	"net/http"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/internal/history"
)

// A Fault is a body that cannot be migrated, for an adapter to put in its Echo's error.
type Fault struct {
	Status  int
	Message string
	Err     error
}

func (f *Fault) Error() string { return f.Message }

func serverFault(err error) error {
	return &Fault{http.StatusInternalServerError, http.StatusText(http.StatusInternalServerError), fmt.Errorf("apiver: %w", err)}
}

// Migrates reports that the request's version lies before some change. x may be nil.
func Migrates(x *dispatch.Exchange) bool { return eraOf(x) != nil }

func eraOf(x *dispatch.Exchange) *history.Era {
	if x == nil || x.Table.History == nil || x.IsCoding || x.Result.Source() == nil {
		return nil
	}
	return eraIn(x, x.Result.Version().Index())
}

func eraIn(x *dispatch.Exchange, index int) *history.Era {
	if x.Table.History == nil {
		return nil
	}
	return x.Timeline().Era(index)
}

func contextOf(x *dispatch.Exchange, r *http.Request) context.Context {
	if r == nil { // as in a unit test
		return context.Background()
	}
	return x.ContextIn(r, x.Result.Version().Index())
}

// isOver reports that a timeout may have given the context of r to another request. Reading
// a body can take any time, so nothing is put on a context after that without this check.
func isOver(r *http.Request) bool { return dispatch.MayHaveLostContext(r) }
