package migrate

// Old fields that must be looked up.

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime/debug"

	"github.com/apiver/apiver/internal/history"
)

// Omit is the error by which the get of [RemovedContext] leaves the field out.
//
//nolint:revive,staticcheck // an answer, as fs.SkipDir is
var Omit = errors.New("migrate: leave the field out")

// RemovedContext is [Removed] for a field that must be looked up, or is not always there. Its
// functions get the request's context, or that of [Changes.WithContext]. They may be called
// several times for one request, so they must change nothing but the T that set is given.
//
// An error is a 500 whose text the client does not see. One that is an [*Error] is a 400 with
// its Detail.
func RemovedContext[T, V any](field string, get func(context.Context, T) (V, error), set func(context.Context, *T, V) error) Change {
	step := history.Step{Kind: history.Removed, Type: reflect.TypeFor[T](), Field: field, Old: reflect.TypeFor[V](), HasContext: true}
	if get == nil {
		step.Mistake = errNoGet
	}
	step.Get = func(ctx context.Context, whole reflect.Value) (value reflect.Value, err error) {
		err = look(field, func() error {
			result, err := get(ctx, as[T](whole))
			if err == nil {
				value = reflect.ValueOf(&result).Elem()
			}
			if errors.Is(err, Omit) {
				return nil
			}
			return err
		})
		return value, err
	}
	if set != nil {
		step.Set = func(ctx context.Context, target, value reflect.Value) error {
			return look(field, func() error { return set(ctx, as[*T](target.Addr()), as[V](value)) })
		}
	}
	return changeOf(step)
}

// look runs a function with a context, and tells whose its error is.
func look(field string, function func() error) (err error) {
	defer func() {
		if problem := recover(); problem != nil {
			err = &history.AppError{Err: fmt.Errorf("the function for field %q panicked: %v\n%s", field, problem, debug.Stack())}
		}
	}()
	if err = function(); err == nil {
		return nil
	}
	if shown, ok := errors.AsType[*Error](err); ok {
		return &history.BodyError{Problem: shown.Detail, Cause: err, IsOwnWords: true}
	}
	return &history.AppError{Err: fmt.Errorf("field %q: %w", field, err)}
}

// WithContext returns the changes with a context for the functions of [RemovedContext], for use
// outside c.JSON and c.Bind. Without one, those get [context.Background].
func (c *Changes) WithContext(ctx context.Context) *Changes {
	scope := c.scope()
	scope.Context = ctx
	return (*Changes)(c.history().Handle(scope))
}

// On returns the changes as they hold on one route, those of [On] included, for use outside
// c.JSON and c.Bind.
func (c *Changes) On(method, path string) *Changes {
	scope := c.scope()
	scope.Route = history.Route{Method: method, Path: path}
	return (*Changes)(c.history().Handle(scope))
}

func (c *Changes) scope() history.Scope { return (*history.Handle)(c).Scope() }
