package client

import (
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/apiver/apiver/internal/response"
)

// A Notice is a server's word that a version, or a route in it, is going away. Any of the
// dates and links may be missing, and all are for "Deprecation: true".
type Notice struct {
	// Version is the one that was served, or else asked for.
	Version string
	// Since is when the deprecation takes effect (RFC 9745), and Sunset when service is
	// expected to end (RFC 8594).
	Since, Sunset time.Time
	// Link and SunsetLink are the absolute URLs of a migration guide and of the sunset policy.
	Link, SunsetLink string
}

// maxNotices ends the reports of a server that changes its dates with every answer.
const maxNotices = 256

// notices are those that have been reported, with their links as they were sent.
type notices struct {
	lock sync.Mutex
	seen map[Notice]bool
}

func (n *notices) read(header http.Header, base *url.URL, version string) (notice Notice, isNew bool) {
	var isDeprecated bool
	notice.Since, isDeprecated = parseDeprecation(header.Get(response.HeaderDeprecation))
	notice.Sunset, _ = parseDate(header.Get(response.HeaderSunset))
	for _, link := range parseLinks(header.Values(response.HeaderLink)) {
		if slices.Contains(link.relations, "deprecation") {
			notice.Link = link.target
		}
		if slices.Contains(link.relations, "sunset") {
			notice.SunsetLink = link.target
		}
	}
	if !isDeprecated && notice == (Notice{}) {
		return notice, false
	}
	notice.Version = version
	if !n.add(notice) {
		return notice, false
	}
	notice.Link, notice.SunsetLink = resolve(base, notice.Link), resolve(base, notice.SunsetLink)
	return notice, true
}

func (n *notices) add(notice Notice) bool {
	n.lock.Lock()
	defer n.lock.Unlock()
	if n.seen[notice] || len(n.seen) == maxNotices {
		return false
	}
	if n.seen == nil {
		n.seen = map[Notice]bool{}
	}
	n.seen[notice] = true
	return true
}

// resolve leaves out the request's credentials and query, as links go into logs.
func resolve(base *url.URL, link string) string {
	resolved, err := (&url.URL{Scheme: base.Scheme, Host: base.Host, Path: base.Path}).Parse(link)
	if link == "" || err != nil {
		return ""
	}
	return resolved.String()
}
