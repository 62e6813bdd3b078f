package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// Changes are the checked releases of an API. They are safe for concurrent use.
type Changes history.Handle

// New follows each type back from today's struct through the releases, which may come
// in any order. The error joins the mistakes that it found, each saying how to mend it.
func New(n *negotiate.Negotiator, releases ...Release) (*Changes, error) {
	if n == nil {
		return nil, errors.New("migrate: the Negotiator is nil; make one with negotiate.New, and check its error")
	}
	e := (*engine.Handle)(n).Engine()
	versions := e.Versions
	var known []history.Release
	var mistakes []error
	for _, release := range releases {
		v, ok := n.Lookup(release.version)
		if !ok {
			mistakes = append(mistakes, fmt.Errorf("version %q is not declared; add it to Config.Versions, or use one of: %s", release.version, versions))
			continue
		}
		var steps []history.Step
		for _, change := range release.changes {
			steps = append(steps, change.list()...)
		}
		known = append(known, history.Release{Version: version.Version(v), Summary: release.summary, Steps: steps})
	}
	h, more := history.New(versions, e.Sources, known)
	mistakes = append(mistakes, more...)
	if mistakes == nil {
		return (*Changes)(h.Handle(history.Scope{Context: context.Background()})), nil
	}
	for i, mistake := range mistakes {
		mistakes[i] = fmt.Errorf("migrate: %w", mistake)
	}
	return nil, errors.Join(mistakes...)
}

// MustNew is like [New] but panics on a mistake. It is for package-level variables.
func MustNew(n *negotiate.Negotiator, releases ...Release) *Changes {
	changes, err := New(n, releases...)
	if err != nil {
		panic(err)
	}
	return changes
}

func (c *Changes) history() *history.History { return (*history.Handle)(c).History() }

// era is nil if today's types are the version's.
func (c *Changes) era(v negotiate.Version) (*history.Era, error) {
	index, err := c.history().IndexOf(version.Version(v))
	if err != nil {
		return nil, err
	}
	return c.history().On(c.scope().Route.Key()).Era(index), nil
}

// asError shows a client's mistake as an [*Error].
func asError(err error) error {
	if bad, ok := errors.AsType[*history.BodyError](err); ok {
		return (*Error)(bad.Report())
	}
	return err
}

// Marshal is [json.Marshal] in the shape of a version, for bodies that do not pass
// through c.JSON: webhooks, streams and net/http handlers. The zero Version is an error.
func (c *Changes) Marshal(v negotiate.Version, value any) ([]byte, error) {
	era, err := c.era(v)
	if err != nil {
		return nil, fmt.Errorf("migrate: %w", err)
	}
	data, err := era.Marshal(c.scope().Context, value)
	if err != nil && era != nil {
		return nil, fmt.Errorf("migrate: %w", asError(err))
	}
	return data, err
}

// Unmarshal is [json.Unmarshal] for data in the shape of a version. If the data is
// wrong, the error is an [*Error]. What target holds is treated as by c.Bind in a PUT.
func (c *Changes) Unmarshal(v negotiate.Version, data []byte, target any) error {
	return c.unmarshal(v, data, target, history.Replace)
}

// UnmarshalPatch is [Changes.Unmarshal] for a partial body, such as that of a PATCH.
// It gives no field a default.
func (c *Changes) UnmarshalPatch(v negotiate.Version, data []byte, target any) error {
	return c.unmarshal(v, data, target, history.Patch)
}

func (c *Changes) unmarshal(v negotiate.Version, data []byte, target any, intent history.Intent) error {
	era, err := c.era(v)
	if err != nil {
		return fmt.Errorf("migrate: %w", err)
	}
	write := history.Write{Context: c.scope().Context, Intent: intent, Decode: history.DecodeJSON, DecodePart: history.DecodeJSON}
	return asError(era.Up(data, target, write))
}

// Preserve is for a handler that binds a PUT into a new value and saves that. It gives sent
// what the version's clients cannot see of stored, and the exact values of which they sent
// back a rounded form. Call it right after c.Bind. Both must point at one type, and only sent
// is changed.
//
// A list's element is known by its fields tagged migrate:"key", or else its id, or else by
// looking unchanged to the client. Any other is new, and inherits nothing.
//
// If one PUT route has changes of its own to the type, they count. On another, use [Changes.On].
func (c *Changes) Preserve(v negotiate.Version, stored, sent any) error {
	era, err := c.era(v)
	if err != nil {
		return fmt.Errorf("migrate: %w", err)
	}
	from, into := reflect.ValueOf(stored), reflect.ValueOf(sent)
	if from.Kind() != reflect.Pointer || reflect.TypeOf(sent) != from.Type() || from.IsNil() || into.IsNil() {
		return fmt.Errorf("migrate: Preserve was given a %T and a %T; pass two pointers of one type, neither nil", stored, sent)
	}
	if c.scope().Route == (history.Route{}) {
		h, index := c.history(), version.Version(v).Index()
		switch puts := h.PutsOf(from.Type(), index); {
		case len(puts) > 1:
			return fmt.Errorf("migrate: several PUT routes have changes of their own to %s; say which is meant, as in changes.On(http.MethodPut, path).Preserve", from.Type())
		case len(puts) == 1:
			era = h.On(puts[0]).Era(index)
		}
	}
	if err := cmp.Or(era, c.history().Today).Preserve(c.scope().Context, from, into); err != nil {
		return fmt.Errorf("migrate: the stored value: %w", asError(err))
	}
	return nil
}

// FieldPath turns the path of a field of root's type, such as a validator reports,
// into the path that a version's clients know: "address.postcode" into "address.zip".
// ok is false if that version lacks the field.
//
// The path may have JSON or Go names and indexes in brackets, and may start with the
// type's name. A path into a converted or replaced value ends at that value.
func (c *Changes) FieldPath(v negotiate.Version, root any, path string) (clientPath string, ok bool) {
	era, err := c.era(v)
	if err != nil {
		return "", false
	}
	return era.FieldPath(reflect.TypeOf(root), path)
}

// An Error is a body that cannot be read in its version. Find it with [errors.As].
// From c.Bind it comes inside Echo's error for 400.
type Error struct {
	// Field is the path as the client knows it, such as "items[2].name". It is empty
	// if the whole body is wrong. A map's keys in it are client text, as it was sent.
	Field string
	// Detail tells a person what is wrong, and where. Client text in it is cut short and
	// escaped, but for what a change's own function puts in its error.
	Detail string
	// Err is the cause, such as the error of a change's function.
	Err error
}

// Error returns the detail.
func (e *Error) Error() string { return e.Detail }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }
