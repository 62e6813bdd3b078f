package dispatch

import (
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/routes"
)

// An Action is what an adapter does with a request.
type Action uint8

// The actions. The last three are Echo's own answers.
const (
	Leave   Action = iota // Echo's own match stands
	Show                  // put Shown on the context, and run the handler that Echo has matched
	Enter                 // run the mount's middleware of Endpoint, then [Exchange.Dispatch]
	Recheck               // call [Exchange.Recheck] once Echo's middleware has run
	Run                   // run Endpoint's handler
	Refuse                // return Err
	Abandon               // return Err and touch nothing more, as the request has timed out
	NotFound
	MethodNotAllowed // with Allow
	ListMethods      // Allow, as the answer to OPTIONS
)

// A Decision is the outcome of a step.
type Decision struct {
	Action   Action
	Endpoint *routes.Endpoint
	// Exchange is nil for a request that no version has a say in. After Dispatch, it is
	// also nil if its answer is attached to the response already.
	Exchange *Exchange
	// Shown, if set, is the route to put on the context.
	Shown *routes.Endpoint
	// Path is what the context has for a path that lacks the method.
	Path  string
	Allow string
	// Err is a *negotiate.Error, or came from a custom source or a timeout.
	Err error

	at *routes.Location
	// replaced is the route that app code has seen in Shown's place, or nil.
	replaced *routes.Endpoint
}

// KeepsRoute reports that Echo has put the settled route on the context by itself, and
// holds its handler.
func (d *Decision) KeepsRoute() bool { return d.Action == Leave || d.Action == Enter && d.Shown == nil }

// keepEchosMatch spares setting the route again. But on its way back to a not-found route,
// Echo's router may have dropped the parameters.
func (d *Decision) keepEchosMatch() {
	if d.Shown.Method != pattern.NotFoundMethod {
		d.Shown = nil
	}
}

// IsLate reports that app code may have changed the parameters, which [Decision.Params] heeds.
func (d *Decision) IsLate() bool { return d.replaced != nil }

// AppendValues adds the values of Shown's parameters, as the URL has them.
func (d *Decision) AppendValues(values []string) []string { return d.at.AppendValues(values, d.Shown) }

// A Param is a path parameter.
type Param struct{ Name, Value string }

// Params returns Shown's parameters, with what app code has done to those of the context. A
// changed value goes to the parameter of its name, or else to the one in its place.
func (d *Decision) Params(current []Param) []Param {
	if d.replaced.Path == d.Shown.Path {
		return current
	}
	before, after := d.paramsOf(d.replaced), d.paramsOf(d.Shown)
	for _, param := range current {
		if slices.Contains(before, param) {
			continue
		}
		hasName := func(other Param) bool { return other.Name == param.Name }
		place, oldPlace := slices.IndexFunc(after, hasName), slices.IndexFunc(before, hasName)
		isRenamed := place < 0 && oldPlace >= 0 && oldPlace < len(after) && after[oldPlace].Value == before[oldPlace].Value
		switch {
		case place >= 0:
			after[place].Value = param.Value
		case isRenamed:
			after[oldPlace].Value = param.Value
		default:
			after = append(after, param)
		}
	}
	return after
}

func (d *Decision) paramsOf(endpoint *routes.Endpoint) (params []Param) {
	for i, value := range d.at.AppendValues(nil, endpoint) {
		params = append(params, Param{endpoint.ParamNames[i], value})
	}
	return params
}

// methodAnswer is Echo's for a path that has only some other methods, or none.
func methodAnswer(method string, others []string) Decision {
	switch {
	case len(others) == 0:
		return Decision{Action: NotFound}
	case method == http.MethodOptions:
		return Decision{Action: ListMethods, Allow: pattern.AllowHeader(others)}
	default:
		return Decision{Action: MethodNotAllowed, Allow: pattern.AllowHeader(others)}
	}
}
