package routes

// An Action is what an adapter does with a request.
type Action uint8

// The actions. The last three are Echo's own answers.
const (
	Leave   Action = iota // Echo's own match stands
	Enter                 // run the mount's middleware of Claim, then [Exchange.Dispatch]
	Recheck               // call [Exchange.Resettle] once Echo's middleware has run
	Plain                 // run the plain route Shown, and the Exchange's writer if there is one
	Serve                 // run Claim's handler, writing to the Exchange
	Refuse                // return Err
	NotFound
	MethodNotAllowed // with Allow
	ListMethods      // Allow, as the answer to OPTIONS
)

// A Decision is the outcome of a step.
type Decision struct {
	Action Action
	// IsEchosMatch is set if Echo's router has led to Claim by itself, with its path.
	IsEchosMatch bool
	// Shown, if set, is the route to put on the context.
	Shown    *Endpoint
	Claim    *Claim
	Exchange *Exchange
	// Path is what the context has for a path that lacks the method.
	Path  string
	Allow string
	// Err is a *negotiate.Error, or came from a custom source.
	Err error

	at *location
}

// AppendValues adds the values of Shown's parameters.
func (d *Decision) AppendValues(values []string) []string { return d.at.appendValues(values, d.Shown) }
