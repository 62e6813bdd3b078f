package engine

import (
	"net/http"
	"strconv"

	"github.com/apiver/apiver/internal/jsonbytes"
)

// An Error has the fields of negotiate.Error, to which it converts.
type Error struct {
	Status    int
	Code      string
	Detail    string
	Version   string
	Supported []string
}

// AppendJSON adds the problem document. It is written by hand, as encoding/json took
// half of a refusal's time.
func (e *Error) AppendJSON(out []byte) []byte {
	out = jsonbytes.AppendString(append(out, `{"type":"about:blank","title":`...), http.StatusText(e.Status))
	out = strconv.AppendInt(append(out, `,"status":`...), int64(e.Status), 10)
	out = jsonbytes.AppendString(append(out, `,"detail":`...), e.Detail)
	out = jsonbytes.AppendString(append(out, `,"code":`...), e.Code)
	out = append(out, `,"supported":[`...)
	for i, name := range e.Supported {
		if i > 0 {
			out = append(out, ',')
		}
		out = jsonbytes.AppendString(out, name)
	}
	return append(out, "]}"...)
}
