package apitest

// Holding an answer to one version's document.

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/wire"
	"github.com/apiver/apiver/mediatype"
	"github.com/apiver/apiver/negotiate"
)

// A trial is an exchange in one version.
type trial struct {
	*exchange

	route     negotiate.Route
	operation *operation
	got       answer
	at        place

	findings    []finding
	undescribed *annotation
}

func (t *trial) add(at place, e effect, mend, format string, args ...any) {
	t.findings = append(t.findings, finding{at, fmt.Sprintf(format, args...), e, mend})
}

// afterword is for a finding that the document should have shown.
func (t *trial) afterword() string {
	var base, look string
	if t.contract.hasBase {
		base = "Or else Config.Base is out of date or wrong: generate it again, or correct it."
	}
	if t.hasLooked && t.route.Version != t.ran.Version {
		look = "If middleware gives that version another answer, let the handler call Version(c), and test each version."
	}
	return sentences(base, look)
}

func (t *trial) answerPlace() place { return t.at.in(strconv.Itoa(t.got.status)) }

// status reports whether the document has it. Any route may redirect or fail.
func (t *trial) status() bool {
	isPartial := t.got.status == http.StatusPartialContent && t.request.header.Get("Range") != ""
	if isPartial || !isSuccessful(t.got.status) || t.operation.answer(t.got.status) != nil {
		return !isPartial
	}
	if t.usesNewParameter() {
		return false
	}
	promised, got := t.operation.successes(), strconv.Itoa(t.got.status)
	mend := sentences(
		t.contract.changeStatus(t.operation, promised, []string{got}),
		"If the route has always given both, describe "+got+" too, and run the tests once with "+updateVariable+" set to the versions that have it.",
		t.afterword(),
	)
	t.add(t.at, breaks, mend, "the status is %s, and the document has %s", got, strings.Join(promised, " or "))
	return false
}

// usesNewParameter reports a request that the version's clients cannot make.
func (t *trial) usesNewParameter() bool {
	changes := t.contract.wireOf(t.route, t.method())
	if changes == nil || t.route.Version == t.ran.Version {
		return false
	}
	query := t.request.url.Query()
	return slices.ContainsFunc(changes.Query, func(n *wire.Name) bool { return n.IsLacking && slices.ContainsFunc(n.History, query.Has) })
}

func (t *trial) body(body []byte, failure error) {
	hasNone := t.request.method == http.MethodHead || wire.HasNoBody(t.got.status)
	isRedirect := t.got.status >= http.StatusMultipleChoices && t.got.status < http.StatusBadRequest
	promised := t.operation.answer(t.got.status)
	switch {
	case hasNone || isRedirect:
	case failure != nil:
		t.add(t.answerPlace(), breaks, "The error is: "+failure.Error(), "the answer would be a 500")
	case t.got.isEmpty || !isJSON(t.got.mediaType()):
		t.otherFormat(promised)
	case body != nil:
		t.jsonBody(promised, body)
	}
}

// otherFormat judges an answer that holds no JSON.
func (t *trial) otherFormat(promised *content) {
	if !isSuccessful(t.got.status) || !promised.hasJSON() {
		return
	}
	// swag labels text and files as JSON, unless it is told otherwise.
	if promised.json.isAny() || promised.json.is(openapi3.TypeString) {
		return
	}
	label, _, _ := strings.Cut(t.got.mediaType(), ";")
	isListed := slices.ContainsFunc(promised.mediaTypes, func(listed string) bool {
		matches, _ := path.Match(strings.ToLower(listed), strings.ToLower(label))
		return matches
	})
	switch {
	case t.got.isEmpty:
		t.add(t.answerPlace(), breaks, keepHandler, "there is no body, and the document has one")
	case label == "":
		t.add(t.answerPlace(), breaks, "Use c.JSON.", "the body has no Content-Type")
	case !isListed && !t.mayHaveAskedFor(label):
		t.add(t.answerPlace(), breaks, keepHandler, "the body is %q, and the document has %s", label, strings.Join(promised.mediaTypes, ", "))
	}
}

// mayHaveAskedFor is generous, as an app has its own ways to offer a format.
func (t *trial) mayHaveAskedFor(label string) bool {
	m, _ := mediatype.Parse(label)
	accept := strings.ToLower(strings.Join(t.request.header.Values("Accept"), ","))
	asked := accept + " " + strings.ToLower(t.request.url.RawQuery)
	words := []string{m.Subtype(), m.Suffix(), m.Type() + "/*", "format", "type", "callback", "output", "export", "download", "raw"}
	return path.Ext(t.request.url.Path) != "" || slices.ContainsFunc(words, func(word string) bool { return word != "" && strings.Contains(asked, word) })
}

func (t *trial) jsonBody(promised *content, body []byte) {
	var value any
	decoder := json.NewDecoder(bytes.NewReader(body))
	err := decoder.Decode(&value)
	isSequence := err == nil && !errors.Is(decoder.Decode(new(json.RawMessage)), io.EOF)
	isError := !isSuccessful(t.got.status)
	switch {
	case isSequence, isError && (err != nil || !promised.hasJSON() || isEchosError(value)):
	case err != nil && promised.hasJSON():
		t.add(t.answerPlace(), breaks, "", "the body is not JSON (%v)", err)
	case promised.hasJSON():
		f := fitter{trial: t}
		misfits := f.fit(site{}, promised.json, value)
		if misfits == nil {
			misfits = f.fitType(promised.json, value)
		}
		f.report(misfits)
		if misfits == nil {
			t.valuesSent(value)
		}
	case value != nil:
		t.undescribed.addAnswer(t.got.status, t.sent)
	}
}

// isEchosError knows the body that Echo gives to any route, for the errors of middleware too.
func isEchosError(value any) bool {
	object, _ := value.(map[string]any)
	_, hasMessage := object["message"].(string)
	for name := range object {
		if !slices.Contains([]string{"message", "error", "field"}, name) {
			return false
		}
	}
	return hasMessage
}
