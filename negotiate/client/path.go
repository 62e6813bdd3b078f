package client

// Naming the version in the path. Unlike a header, a segment changes which route is meant,
// and a URL does not always show whether it needs one.

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/apiver/apiver/internal/version"
)

// An apiPath is an escaped path, cut where the version's segment belongs.
type apiPath struct {
	base, below string
	first, rest string // the first segment of below, and what follows it
	slot        string // what first has in the template's slot
}

func (t *Transport) splitPath(address *url.URL) (path apiPath, isBelowBase bool) {
	path.base = (&url.URL{Path: t.config.BasePath}).EscapedPath()
	path.below, isBelowBase = strings.CutPrefix(address.EscapedPath(), path.base)
	if !isBelowBase || path.below != "" && path.below[0] != '/' {
		return apiPath{}, false
	}
	segments := strings.TrimPrefix(path.below, "/")
	path.first, _, _ = strings.Cut(segments, "/")
	path.slot = t.source.SlotText(path.first)
	path.rest = segments[len(path.first):]
	return path, true
}

func (t *Transport) sendByPath(r *http.Request, before trail) (answer, error) {
	path, isBelowBase := t.splitPath(r.URL)
	switch {
	case !isBelowBase:
		return t.sendAsWritten(r)
	case t.hasSegment(path):
		return t.sendNamed(t.withSegment(r, path.base, path.rest))
	case before.hasMetAPI && !isSameVersion(path.slot, before.served):
		return t.follow(r, path, before)
	default:
		return t.sendPathOrLink(r, path, before)
	}
}

// hasSegment is true of most of the server's links, and in clients made from a document.
// With no prefix in the template, another number is more likely an ID.
func (t *Transport) hasSegment(path apiPath) bool {
	if strings.EqualFold(path.first, url.PathEscape(t.filled)) {
		return true
	}
	hasPrefix := path.slot != path.first
	return t.source.LooksLikeVersion(path.slot) && (hasPrefix || t.asked.kind != byAlias && t.asked.accepts(path.slot))
}

// knownVersion returns the one that the server has last told, or "".
func (t *Transport) knownVersion(before trail) string {
	lastServed, _ := t.lastServed.Load().(string)
	return cmp.Or(before.served, lastServed)
}

// follow takes a redirect for one within the API. If that has no such route, it is one to a plain
// route, such as a download.
func (t *Transport) follow(r *http.Request, path apiPath, before trail) (answer, error) {
	got, err := t.sendNamed(t.withSegment(r, path.base, path.below))
	if err != nil {
		return got, err
	}
	// Only where the server tells its versions does the lack of one show that no handler has run.
	isUnrouted := got.foundNoRoute() && (isSafe(r) || t.knownVersion(before) != "")
	mayBeCatchAll := isSafe(r) && got.served != "" && got.response.StatusCode == http.StatusNotFound
	if !isUnrouted && !mayBeCatchAll || !got.hold() {
		return got, nil
	}
	again, ok := rewound(r)
	if !ok {
		return got, nil
	}
	plain, err := t.sendAsWritten(again)
	if err != nil || isUnrouted || plain.isFile() {
		return plain, err
	}
	plain.discard()
	return got, nil
}

// sendPathOrLink takes the 3 in "/3/people" for an ID. If no route has that, the URL is a
// link in the version that an alias stands for, provided that this is 3.
func (t *Transport) sendPathOrLink(r *http.Request, path apiPath, before trail) (answer, error) {
	got, err := t.sendNamed(t.withSegment(r, path.base, path.below))
	if err != nil || !got.foundNoRoute() {
		return got, err
	}
	isLink := isSameVersion(path.slot, t.knownVersion(before))
	mayBeLink := isSafe(r) && version.StartsWithDigit(version.TrimV(path.slot)) && t.asked.accepts(path.slot)
	if !isLink && !mayBeLink || !got.hold() {
		return got, nil
	}
	again, ok := rewound(r)
	if !ok {
		return got, nil
	}
	asLink, err := t.sendNamed(t.withSegment(again, path.base, path.rest))
	if err != nil || isLink || isSameVersion(path.slot, asLink.served) {
		return asLink, err
	}
	asLink.discard()
	return got, nil
}

func (t *Transport) withSegment(r *http.Request, base, below string) *http.Request {
	named := r.Clone(r.Context())
	if named.Header == nil {
		named.Header = http.Header{}
	}
	address := named.URL
	address.RawPath = base + "/" + url.PathEscape(t.filled) + below
	address.Path, _ = url.PathUnescape(address.RawPath) // its parts were just escaped
	if address.RawPath == (&url.URL{Path: address.Path}).EscapedPath() {
		address.RawPath = ""
	}
	return named
}

func isSafe(r *http.Request) bool {
	return r.Method == "" || r.Method == http.MethodGet || r.Method == http.MethodHead
}

// rewound returns a request that has been sent, ready to be sent again if its body allows.
func rewound(r *http.Request) (again *http.Request, ok bool) {
	if r.Body == nil || r.Body == http.NoBody {
		return r, true
	}
	if r.GetBody == nil {
		return nil, false
	}
	body, err := r.GetBody()
	if err != nil {
		return nil, false
	}
	again = r.Clone(r.Context())
	again.Body = body
	return again, true
}
