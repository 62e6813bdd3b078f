package routes

import (
	"net/http"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/negotiate"
)

// A Problem is a refusal in the form that Echo's default error handler writes as
// it is: a json.Marshaler.
//
// That handler labels every body application/json, unless a type was set before,
// and a type set before would also stay on the body of an app's own handler. So
// the type is corrected at the last moment, when this body is being encoded.
type Problem struct {
	Refused *negotiate.Error
	Header  http.Header // of the response
}

// MarshalJSON returns the problem document and labels the response as one.
func (p Problem) MarshalJSON() ([]byte, error) {
	if p.Header.Get("Content-Type") == "application/json" {
		p.Header.Set("Content-Type", engine.ProblemType)
	}
	return p.Refused.MarshalJSON()
}

// String keeps the text of the Echo error around p short.
func (p Problem) String() string { return p.Refused.Code }
