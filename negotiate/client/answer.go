package client

// Sending one request, and reading what its response tells.

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"net/http"

	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
)

type answer struct {
	request  *http.Request
	response *http.Response
	isNamed  bool   // we wrote the version into the request
	served   string // empty if the response does not tell
}

func (t *Transport) sendNamed(r *http.Request) (answer, error) {
	got, err := t.sendAsWritten(r)
	got.isNamed = true
	return got, err
}

func (t *Transport) sendAsWritten(r *http.Request) (answer, error) {
	res, err := t.next().RoundTrip(r) //nolint:bodyclose // the answer owns it
	if err != nil {
		return answer{}, err
	}
	if res == nil {
		return answer{}, fmt.Errorf("client: Transport: %T returned neither a response nor an error", t.next())
	}
	own := res
	if res.Request == nil { // as from a mock; a redirect needs it to know where it came from
		own = new(*res)
		own.Request = r
	}
	return answer{request: r, response: own, served: t.servedVersion(res.Header)}, nil
}

// servedVersion also looks where servers with another VersionHeader tend to tell it.
func (t *Transport) servedVersion(header http.Header) string {
	if text := header.Get(cmp.Or(t.config.VersionHeader, response.HeaderVersion)); text != "" {
		return text
	}
	switch t.source.Origin {
	case sources.OriginHeader:
		return header.Get(t.source.Name)
	case sources.OriginAccept:
		label, _ := mediatype.Parse(header.Get(sources.HeaderContentType))
		text, _ := t.source.Template.Match(label)
		return text
	default:
		return ""
	}
}

// isRefusal also goes by the headers, as the answer to HEAD has no problem document.
func (a answer) isRefusal() bool {
	if a.served != "" || a.response.StatusCode/100 != 4 {
		return false
	}
	_, hasDocument := Refusal(a.response)
	header := a.response.Header
	return hasDocument || header.Get(response.HeaderSupported) != "" || header.Get(response.HeaderDeprecated) != ""
}

// foundNoRoute reports that no handler of the API has run: its 404 would tell a version. A 405
// shows that the path means something, so a write goes nowhere else after one.
func (a answer) foundNoRoute() bool {
	status := a.response.StatusCode
	return a.served == "" && (status == http.StatusNotFound || status == http.StatusMethodNotAllowed && isSafe(a.request)) && !a.isRefusal()
}

// isPage reports what may be the page of a single-page app, which takes any URL that no route has.
// The answer to a write never counts, as a handler may have acted on that.
func (a answer) isPage() bool {
	isSuccess := a.response.StatusCode/100 == 2
	return isSafe(a.request) && isSuccess && a.served == "" && a.label().Subtype() == "html"
}

func (a answer) label() mediatype.MediaType {
	label, _ := mediatype.Parse(a.response.Header.Get(sources.HeaderContentType))
	return label
}

// isFile reports an answer that is neither the API's nor the page of a single-page app, which
// would take any URL.
func (a answer) isFile() bool {
	label := a.label()
	isPageOrData := label.Subtype() == "html" || label.Subtype() == "json" || label.Suffix() == "json"
	return a.served == "" && a.response.StatusCode < http.StatusBadRequest && !isPageOrData
}

func (a answer) discard() {
	if a.response.Body != nil { // http.Client lets a mock leave it out
		_ = a.response.Body.Close() // unread, so its error says nothing
	}
}

// hold moves a body into memory, to free its connection for another request. It
// reports false for one that is too long, which can still be read whole.
func (a answer) hold() bool {
	if a.response.Body == nil {
		return true
	}
	start := peek(a.response)
	if len(start) == maxPeeked {
		return false
	}
	a.discard()
	a.response.Body = io.NopCloser(bytes.NewReader(start))
	return true
}

const maxPeeked = 1 << 16

// peek returns the start of a body, which can still be read whole.
func peek(res *http.Response) []byte {
	start, _ := io.ReadAll(io.LimitReader(res.Body, maxPeeked)) // the caller meets the error again
	res.Body = struct {
		io.Reader
		io.Closer
	}{io.MultiReader(bytes.NewReader(start), res.Body), res.Body}
	return start
}
