package dispatch

import (
	"bytes"
	"io"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/response"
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
	Answer  *response.Answer
}

// MarshalJSON returns the problem document and labels the response as one.
func (p *Problem) MarshalJSON() ([]byte, error) {
	p.Answer.LabelProblem()
	return p.Refused.MarshalJSON()
}

// String keeps the text of the Echo error around p short.
func (p *Problem) String() string { return p.Refused.Code }

// Write sends what a json.Encoder would, which would first check all of it again.
func (p *Problem) Write(w io.Writer, buffers *jsonbytes.Pool) error {
	p.Answer.LabelProblem()
	buffer := buffers.Get()
	defer buffers.Put(buffer)
	buffer.Grow(bytes.MinRead)
	_, err := w.Write(append((*engine.Error)(p.Refused).AppendJSON(buffer.AvailableBuffer()), '\n'))
	return err
}
