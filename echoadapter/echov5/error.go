package echov5

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"

	"github.com/labstack/echo/v5"

	"github.com/apiver/apiver/internal/dispatch"
	"github.com/apiver/apiver/negotiate"
)

func refuse(c *echo.Context, x *dispatch.Exchange, err error) error {
	res, _ := echo.UnwrapResponse(c.Response())
	if res != nil {
		x.Answer.AttachLate(hostOf(res))
	}
	if errors.Is(err, dispatch.ErrUnvetted) {
		return echo.NewHTTPError(http.StatusBadRequest, err.Error())
	}
	refused, ok := errors.AsType[*negotiate.Error](err)
	if !ok {
		return err
	}
	problem := problemError{&dispatch.Problem{Refused: refused, Answer: &x.Answer}}
	if res != nil {
		res.ResponseWriter = &problemWriter{ResponseWriter: res.ResponseWriter, problem: problem}
	}
	return refusalError{problem}
}

// A refusalError keeps its problem from loggers and error handlers that encode
// whatever error they get: that would label their response as a problem document.
type refusalError struct{ problem problemError }

func (e refusalError) Error() string { return e.problem.Error() }
func (e refusalError) Unwrap() error { return e.problem }

// As spares Echo's error handlers the reflection of going down the chain.
func (e refusalError) As(target any) bool {
	coder, ok := target.(*echo.HTTPStatusCoder)
	if ok {
		*coder = e.problem
	}
	return ok
}

// A problemError is what Echo's two error handlers look for in an error's chain.
type problemError struct{ *dispatch.Problem }

func (e problemError) Error() string   { return e.Refused.Error() }
func (e problemError) StatusCode() int { return e.Refused.Status }

func (e problemError) Unwrap() error {
	return echo.NewHTTPError(e.Refused.Status, e.Refused.Detail).Wrap(e.Refused)
}

func (e problemError) ProblemError() *echo.ProblemError {
	return &echo.ProblemError{Type: "about:blank", Title: http.StatusText(e.Refused.Status), Status: e.Refused.Status, Detail: e.Refused.Detail}
}

// A problemWriter completes the document of echo.ProblemDetailsHTTPErrorHandler,
// whose type has no room for "code" and "supported". Any other body passes unchanged.
type problemWriter struct {
	http.ResponseWriter
	problem problemError
}

func (w *problemWriter) Write(body []byte) (int, error) {
	if !w.isEchoProblem(body) {
		return w.ResponseWriter.Write(body)
	}
	if err := json.NewEncoder(w.ResponseWriter).Encode(w.problem.Refused); err != nil {
		return 0, err
	}
	return len(body), nil
}

// isEchoProblem first rules out our own document, which ends in a list.
func (w *problemWriter) isEchoProblem(body []byte) bool {
	if bytes.HasSuffix(body, []byte("]}\n")) || w.Header().Get(echo.HeaderContentLength) != "" {
		return false
	}
	short, err := json.Marshal(w.problem.ProblemError())
	return err == nil && bytes.Equal(bytes.TrimSpace(body), short)
}

func (w *problemWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
