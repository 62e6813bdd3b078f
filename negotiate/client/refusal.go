package client

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/negotiate"
)

// Refusal returns why a server refused a request over its version. ok is false for any
// other response. Either way the body can still be read whole, and must be closed.
//
// The error's Version is empty, as problem documents do not have it.
func Refusal(res *http.Response) (refused *negotiate.Error, ok bool) {
	const maxBytes = 1 << 16
	if res.Body == nil || res.StatusCode/100 != 4 || !strings.HasPrefix(res.Header.Get("Content-Type"), response.ProblemType) {
		return nil, false
	}
	start, _ := io.ReadAll(io.LimitReader(res.Body, maxBytes)) // the caller meets the error again
	res.Body = struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(start), res.Body), res.Body}

	var problem struct {
		Code, Detail string
		Supported    []string
	}
	if json.Unmarshal(start, &problem) != nil || problem.Code == "" || problem.Supported == nil {
		return nil, false
	}
	return &negotiate.Error{Status: res.StatusCode, Code: problem.Code, Detail: problem.Detail, Supported: problem.Supported}, true
}
