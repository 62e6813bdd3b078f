package routes

import (
	"bytes"
	"io"
	"net/http"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/sources"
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
	// Response is asked late for its header, which middleware may have swapped since.
	Response interface{ Header() http.Header }
}

// MarshalJSON returns the problem document and labels the response as one.
func (p *Problem) MarshalJSON() ([]byte, error) {
	p.label()
	return p.Refused.MarshalJSON()
}

func (p *Problem) label() {
	header := p.Response.Header()
	if lines := header[sources.HeaderContentType]; len(lines) == 1 && lines[0] == "application/json" {
		header[sources.HeaderContentType] = []string{engine.ProblemType}
	}
}

// String keeps the text of the Echo error around p short.
func (p *Problem) String() string { return p.Refused.Code }

// Write sends what a json.Encoder would, which would first check all of it again.
func (p *Problem) Write(w io.Writer, buffers *jsonbytes.Pool) error {
	p.label()
	buffer := buffers.Get()
	defer buffers.Put(buffer)
	buffer.Grow(bytes.MinRead)
	_, err := w.Write(append((*engine.Error)(p.Refused).AppendJSON(buffer.AvailableBuffer()), '\n'))
	return err
}
