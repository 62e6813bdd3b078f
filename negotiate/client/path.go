package client

// Naming the version in the path. Unlike a header, a segment changes which route is meant,
// and a URL does not always show whether it needs one.

import (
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
	case t.hasSegment(path) || isSameVersion(path.slot, before.served):
		return t.sendNamed(t.withSegment(r, path.base, path.rest))
	case isSafe(r) && before.served != "":
		return t.followAsWritten(r, path)
	case before.hasMetAPI:
		return t.followWithSegment(r, path)
	default:
		return t.sendPathOrLink(r, path)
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

// followAsWritten takes a redirect for one to a plain route, such as a download, until the
// answer shows otherwise. That needs a server that tells its versions, and a request that
// does no harm in the wrong one.
func (t *Transport) followAsWritten(r *http.Request, path apiPath) (answer, error) {
	got, err := t.sendAsWritten(r)
	if err != nil {
		return answer{}, err
	}
	isOtherVersion := got.served != "" && !t.asked.isExactly(got.served)
	if !isOtherVersion && !got.isRefusal() && !got.foundNoRoute() {
		return got, nil
	}
	again, ok := rewound(r)
	if !ok {
		return got, nil
	}
	got.discard()
	return t.sendNamed(t.withSegment(again, path.base, path.below))
}

// followWithSegment takes a redirect for one within the API, unless that has no such route.
func (t *Transport) followWithSegment(r *http.Request, path apiPath) (answer, error) {
	got, err := t.sendNamed(t.withSegment(r, path.base, path.below))
	if err != nil || !got.foundNoRoute() {
		return got, err
	}
	again, ok := rewound(r)
	if !ok {
		return got, nil
	}
	got.discard()
	return t.sendAsWritten(again)
}

// sendPathOrLink takes the 3 in "/3/people" for an ID. If no route has that, the URL is a
// link in the version that an alias stands for, provided that this is 3.
func (t *Transport) sendPathOrLink(r *http.Request, path apiPath) (answer, error) {
	got, err := t.sendNamed(t.withSegment(r, path.base, path.below))
	if err != nil || !got.foundNoRoute() {
		return got, err
	}
	lastServed, _ := t.lastServed.Load().(string)
	isLink := isSameVersion(path.slot, lastServed)
	mayBeLink := isSafe(r) && version.StartsWithDigit(version.TrimV(path.slot)) && t.asked.accepts(path.slot)
	if !isLink && !mayBeLink {
		return got, nil
	}
	again, ok := rewound(r)
	if !ok {
		return got, nil
	}
	got.hold()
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
