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
	tellsVersions := t.knownVersion(before) != ""
	mayBeCatchAll := isSafe(r) && got.served != "" && got.response.StatusCode == http.StatusNotFound
	switch {
	case got.foundNoRoute() && (isSafe(r) || tellsVersions):
		return t.sendOther(got, r, t.sendAsWritten, func(answer) bool { return true })
	case got.isPage():
		return t.sendOther(got, r, t.sendAsWritten, func(plain answer) bool {
			if plain.served != "" {
				return t.isAcceptable(plain, before)
			}
			isFileOfAnyType := tellsVersions && plain.response.StatusCode < http.StatusBadRequest
			return plain.isFile() || isFileOfAnyType
		})
	case mayBeCatchAll:
		return t.sendOther(got, r, t.sendAsWritten, answer.isFile)
	default:
		return got, nil
	}
}

// sendPathOrLink takes the 3 in "/3/people" for an ID. If no route has that, the URL is a
// link in the version that an alias stands for, provided that this is 3.
func (t *Transport) sendPathOrLink(r *http.Request, path apiPath, before trail) (answer, error) {
	got, err := t.sendNamed(t.withSegment(r, path.base, path.below))
	if err != nil {
		return got, err
	}
	hasMissed := got.foundNoRoute() || got.isPage()
	isLink := isSameVersion(path.slot, t.knownVersion(before))
	mayBeLink := isSafe(r) && version.StartsWithDigit(version.TrimV(path.slot)) && t.asked.accepts(path.slot)
	if !hasMissed || !isLink && !mayBeLink {
		return got, nil
	}
	return t.sendOther(got, t.withSegment(r, path.base, path.rest), t.sendNamed, func(asLink answer) bool {
		isSurelyMeant := isLink && (!got.isPage() || asLink.isFile())
		return isSurelyMeant || isSameVersion(path.slot, asLink.served)
	})
}

// sendOther sends the other form of a request. The first answer stands unless the second is the one meant.
func (t *Transport) sendOther(first answer, other *http.Request, send func(*http.Request) (answer, error), isMeant func(answer) bool) (answer, error) {
	isHeld := first.hold()
	// A page of any length can be let go, as it can be asked for again.
	canRepeat := first.isPage() && !hasBody(first.request)
	if !isHeld && !canRepeat {
		return first, nil
	}
	other, ok := rewound(other)
	if !ok {
		return first, nil
	}
	if !isHeld {
		first.discard()
	}
	second, err := send(other)
	if err != nil || isMeant(second) {
		return second, err
	}
	second.discard()
	if !isHeld {
		return t.sendNamed(first.request)
	}
	return first, nil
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

func hasBody(r *http.Request) bool { return r.Body != nil && r.Body != http.NoBody }

// rewound returns a request that has been sent, ready to be sent again if its body allows.
func rewound(r *http.Request) (again *http.Request, ok bool) {
	if !hasBody(r) {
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
