package client

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"github.com/apiver/apiver/internal/sources"
)

// A trail is what the redirects that led to a request tell. It is zero if there were none.
type trail struct {
	hasLeftHost bool
	hasMetAPI   bool   // one of them answered a request for the API
	served      string // by the last of them to tell a version
}

func (t *Transport) trailOf(r *http.Request) (before trail) {
	first := r
	for first.Response != nil {
		before.served = cmp.Or(before.served, t.servedVersion(first.Response.Header))
		first = first.Response.Request
		if first == nil { // there is no telling where it came from
			return trail{hasLeftHost: true, hasMetAPI: true, served: before.served}
		}
		before.hasMetAPI = before.hasMetAPI || t.isForAPI(first.URL)
	}
	before.hasLeftHost = !isSameServer(first.URL, r.URL)
	return before
}

func (t *Transport) isForAPI(address *url.URL) bool {
	if t.source.Origin != sources.OriginPath {
		return true
	}
	_, isBelowBase := t.splitPath(address)
	return isBelowBase
}

// isSameServer lets the scheme differ, so that the version outlasts a redirect to HTTPS.
func isSameServer(a, b *url.URL) bool {
	if !strings.EqualFold(a.Hostname(), b.Hostname()) {
		return false
	}
	return portOf(a) == portOf(b) || portOf(a) == defaultPort(a) && portOf(b) == defaultPort(b)
}

func portOf(address *url.URL) string { return cmp.Or(address.Port(), defaultPort(address)) }

func defaultPort(address *url.URL) string {
	if address.Scheme == "https" {
		return "443"
	}
	return "80"
}
