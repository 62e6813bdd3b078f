package client

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/apiver/apiver/internal/response"
)

// A Notice is a server's word that a version, or a route in it, is going away. Any of the
// dates and links may be missing.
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

var (
	linkValue = regexp.MustCompile(`<([^>]*)>((?:\s*;(?:[^,;"]|"[^"]*")*)*)`)
	linkRel   = regexp.MustCompile(`(?i);\s*rel\s*=\s*(?:"([^"]*)"|([^\s;]+))`)
)

func (n *notices) read(header http.Header, base *url.URL, version string) (notice Notice, isNew bool) {
	if seconds, err := strconv.ParseInt(strings.TrimPrefix(header.Get(response.HeaderDeprecation), "@"), 10, 64); err == nil {
		notice.Since = time.Unix(seconds, 0).UTC()
	}
	if sunset, err := http.ParseTime(header.Get(response.HeaderSunset)); err == nil {
		notice.Sunset = sunset.UTC()
	}
	for _, link := range linkValue.FindAllStringSubmatch(strings.Join(header.Values(response.HeaderLink), ", "), -1) {
		var relations []string
		if rel := linkRel.FindStringSubmatch(link[2]); rel != nil {
			relations = strings.Fields(strings.ToLower(rel[1] + rel[2]))
		}
		if slices.Contains(relations, "deprecation") {
			notice.Link = link[1]
		}
		if slices.Contains(relations, "sunset") {
			notice.SunsetLink = link[1]
		}
	}
	if notice == (Notice{}) {
		return notice, false
	}
	if notice.Version = version; !n.add(notice) {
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
