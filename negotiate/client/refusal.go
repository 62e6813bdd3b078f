package client

import (
	"encoding/json"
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
	if res.Body == nil || res.StatusCode/100 != 4 || !strings.HasPrefix(res.Header.Get("Content-Type"), response.ProblemType) {
		return nil, false
	}
	var problem struct {
		Code, Detail string
		Supported    []string
	}
	if json.Unmarshal(peek(res), &problem) != nil || problem.Code == "" || problem.Supported == nil {
		return nil, false
	}
	return &negotiate.Error{Status: res.StatusCode, Code: problem.Code, Detail: problem.Detail, Supported: problem.Supported}, true
}
