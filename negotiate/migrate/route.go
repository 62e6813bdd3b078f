package migrate

// Changes outside bodies, and changes on one route.

import (
	"errors"
	"strconv"

	"github.com/apiver/apiver/internal/history"
)

// On confines changes of any kind to one route. Without it they hold for every route of the
// API. The path is as given to the API's groups, with their prefixes and below the mount
// point. The names of its parameters do not matter. Changes on a GET also hold for its HEAD.
func On(method, path string, changes ...Change) Change {
	route := history.Route{Method: method, Path: path}
	var confined Change
	for _, change := range changes {
		for _, step := range change.list() {
			if step.Route != (history.Route{}) || method == "" {
				step.Mistake = errors.New("give On one method and path, and no other On inside it")
			}
			step.Route = route
			confined.steps = append(confined.steps, step)
		}
	}
	if len(changes) == 0 {
		return changeOf(history.Step{Mistake: errors.New(" on " + route.String() + "; list in On what has changed there")})
	}
	return confined
}

// QueryRenamed says that a query parameter was called old. Handlers, and middleware after routing,
// see new. An older client may send new too, as in a link that the handler wrote, and that counts first.
func QueryRenamed(old, new string) Change { //nolint:revive // the plainest names
	return changeOf(history.Step{Kind: history.QueryRenamed, Field: new, OldName: old})
}

// QueryAdded says that a query parameter is new. It is dropped from older requests.
func QueryAdded(name string) Change {
	return changeOf(history.Step{Kind: history.QueryAdded, Field: name})
}

// QueryDefaulted says that a query parameter had another default, or has become required.
// An older request that lacks it gets old.
func QueryDefaulted(name, old string) Change {
	return changeOf(history.Step{Kind: history.QueryDefaulted, Field: name, OldValue: old})
}

// HeaderRenamed says that a header was called old, in requests and in responses. If a request
// has both names, new counts.
func HeaderRenamed(old, new string) Change { //nolint:revive // the plainest names
	return changeOf(history.Step{Kind: history.HeaderRenamed, Field: new, OldName: old})
}

// Status says that older clients get old where a handler answers new, or returns an error with
// that status. An old 204 has no body.
func Status(old, new int) Change { //nolint:revive // the plainest names
	return changeOf(history.Step{Kind: history.StatusChanged, Value: strconv.Itoa(new), OldValue: strconv.Itoa(old)})
}
