package history

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/sources"
)

// A Kind is a sort of Step, named as the changelog does.
type Kind string

// The kinds that change a type.
const (
	Renamed      Kind = "renamed"
	Added        Kind = "added"
	Removed      Kind = "removed"
	Converted    Kind = "converted"
	Replaced     Kind = "replaced"
	Moved        Kind = "moved"
	Defaulted    Kind = "defaulted"
	ValueRenamed Kind = "value-renamed"
	ValueAdded   Kind = "value-added"
)

// The kinds that change no body.
const (
	QueryRenamed   Kind = "query-renamed"
	QueryAdded     Kind = "query-added"
	QueryDefaulted Kind = "query-defaulted"
	HeaderRenamed  Kind = "header-renamed"
	StatusChanged  Kind = "status"
)

// A Step is one change.
type Step struct {
	Kind Kind
	// Route is the one that it is confined to, or the zero Route.
	Route Route
	// Type is nil unless it changes a body.
	Type reflect.Type
	// Field is the name as of the release, and OldName the one before a renaming or a move.
	Field, OldName string
	// Value and OldValue are a value's or a status's JSON, as of the release and before it. For
	// QueryDefaulted, OldValue is plain text.
	Value, OldValue string

	// Down turns a New into an Old, and Up turns it back. For Replaced, New is Type.
	Old, New reflect.Type
	Down     func(reflect.Value) reflect.Value
	Up       func(reflect.Value) (reflect.Value, error)
	// Get makes a removed field's Old from a Type, and is invalid to leave it out. Set may be nil.
	Get func(ctx context.Context, whole reflect.Value) (reflect.Value, error)
	Set func(ctx context.Context, target, value reflect.Value) error
	// HasContext is set if those two are the app's functions with a context.
	HasContext bool

	// Default is the JSON of a field's value for older clients, or nil.
	Default []byte
	// Mistake is one that could be seen when the step was made.
	Mistake error

	release *Release
}

// An AppError comes from a change's function, and is not for the client to see.
type AppError struct{ Err error }

func (e *AppError) Error() string { return e.Err.Error() }
func (e *AppError) Unwrap() error { return e.Err }

func (s *Step) String() string {
	text := "version " + s.release.Version.Declared() + ", "
	if s.Route != (Route{}) {
		text += "on " + s.Route.String() + ", "
	}
	switch s.Kind {
	case Replaced:
		return text + fmt.Sprintf("%s %s", s.Type, s.Kind)
	case StatusChanged:
		return text + fmt.Sprintf("status %s changed to %s", s.OldValue, s.Value)
	case QueryRenamed, QueryAdded, QueryDefaulted, HeaderRenamed:
		place, happened, _ := strings.Cut(string(s.Kind), "-")
		return text + fmt.Sprintf("%s name %q %s", place, s.Field, happened)
	case ValueRenamed, ValueAdded:
		return text + fmt.Sprintf("value %s of field %q of %s %s", s.Value, s.Field, s.Type, strings.TrimPrefix(string(s.Kind), "value-"))
	default:
		return text + fmt.Sprintf("field %q of %s %s", s.Field, s.Type, s.Kind)
	}
}

func (s *Step) changesValues() bool { return s.Kind == ValueRenamed || s.Kind == ValueAdded }

// check finds the mistakes that a step has by itself. reserved are the API's own sources.
func (s *Step) check(reserved []*sources.Source) error {
	if err := s.Route.check(); err != nil {
		return err
	}
	if s.Type == nil {
		return s.checkWire(reserved)
	}
	isRenaming := s.Kind == Renamed || s.Kind == Moved
	switch kind := s.Type.Kind(); {
	case kind == reflect.Pointer || kind == reflect.Interface:
		return errors.New("name the type itself, not a pointer or an interface; it is found behind those")
	case s.Kind == Replaced:
		return nil
	case kind != reflect.Struct:
		return errors.New("only a struct has fields; use Replaced")
	case jsonfields.EncodesItself(s.Type) || jsonfields.DecodesItself(s.Type):
		return errors.New("the type encodes or decodes itself, so its fields say nothing of its JSON; use Replaced")
	case s.Field == "" || isRenaming && (s.OldName == "" || s.OldName == s.Field):
		return errors.New("give the field's JSON name, and for Renamed two that differ")
	case s.Kind == Moved && slices.Contains(strings.Split(s.Field+"."+s.OldName, "."), ""):
		return errors.New(`a path has an empty part; write JSON names with dots between, as in "limits.cpu"`)
	case s.changesValues() && s.Value == s.OldValue:
		return errors.New("give two values that differ")
	}
	return nil
}

func (s *Step) checkWire(reserved []*sources.Source) error {
	if s.Kind == StatusChanged {
		isFinal := func(status string) bool { return len(status) == 3 && status >= "200" && status <= "599" }
		if !isFinal(s.Value) || !isFinal(s.OldValue) || s.Value == s.OldValue {
			return errors.New("give two statuses from 200 to 599 that differ")
		}
		return nil
	}
	names, origin := []string{s.Field}, sources.OriginQuery
	if s.Kind == QueryRenamed || s.Kind == HeaderRenamed {
		names = append(names, s.OldName)
	}
	isSameHeader := s.Kind == HeaderRenamed && strings.EqualFold(s.Field, s.OldName)
	if slices.Contains(names, "") || s.Field == s.OldName || isSameHeader {
		return errors.New("give its name, and for a renaming two that differ")
	}
	if s.Kind == HeaderRenamed {
		origin = sources.OriginHeader
	}
	for _, name := range names {
		namesVersion := func(source *sources.Source) bool {
			return source.Origin == origin && strings.EqualFold(source.Name, name)
		}
		switch {
		case slices.ContainsFunc(reserved, namesVersion):
			return fmt.Errorf("%s names the version; list both names in Config.Sources instead", name)
		case origin == sources.OriginHeader && !isOwnHeader(name):
			return fmt.Errorf("%q is no header's name, or has a meaning that HTTP or versioning relies on; only a header of the API's own can be renamed", name)
		}
	}
	return nil
}

func isOwnHeader(name string) bool {
	return sources.IsToken(name) && !slices.Contains([]string{
		"Accept", "Connection", "Content-Encoding", "Content-Length", "Content-Type", "Host", "Transfer-Encoding",
		response.HeaderVary, response.HeaderVersion, response.HeaderSupported, response.HeaderDeprecated,
	}, http.CanonicalHeaderKey(name))
}
