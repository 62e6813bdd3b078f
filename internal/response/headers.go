// Package response writes the headers that versioning adds to an answer, and keeps
// them right whatever handlers, proxies and other middleware do to them.
package response

import (
	"net/http"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/lifecycle"
)

// Header names in canonical form, so that they can index a Header directly.
const (
	HeaderVary        = "Vary"
	HeaderVersion     = "Api-Version"
	HeaderSupported   = "Api-Supported-Versions"
	HeaderDeprecated  = "Api-Deprecated-Versions"
	HeaderDeprecation = "Deprecation"
	HeaderSunset      = "Sunset"
	HeaderLink        = "Link"
	HeaderRetryAfter  = "Retry-After"
)

// IsTaken reports that a header, in canonical form, means something other than a version.
func IsTaken(name string) bool {
	return strings.HasPrefix(name, "Content-") && name != "Content-Version" || slices.Contains([]string{
		HeaderVary, HeaderSupported, HeaderDeprecated, HeaderDeprecation, HeaderSunset, HeaderLink, HeaderRetryAfter,
		"Accept", "Allow", "Cache-Control", "Connection", "Date", "Etag", "Location", "Set-Cookie", "Transfer-Encoding",
	}, name)
}

// Add gives a header one more line, unless it has it. The lines are copied, as
// whoever set them may share the slice between requests.
func Add(header http.Header, name, line string) {
	if line == "" {
		return
	}
	if lines := header[name]; !slices.Contains(lines, line) {
		header[name] = append(slices.Clip(lines), line)
	}
}

// addVary joins lines of header names with those that are there, into one line.
// Lines are equivalent to a list (RFC 9110 §5.3), but nginx 1.22 heeds only the last.
func addVary(header http.Header, more ...string) {
	var room [8]string
	names := room[:0]
	for _, lines := range [][]string{header[HeaderVary], more} {
		for _, line := range lines {
			for name := range strings.SplitSeq(line, ",") {
				names = AppendName(names, strings.TrimSpace(name))
			}
		}
	}
	header[HeaderVary] = []string{VaryLine(names)}
}

// VaryLine returns the Vary value for a list of header names.
func VaryLine(names []string) string {
	if slices.Contains(names, "*") { // which covers the rest, and caches expect alone
		return "*"
	}
	return strings.Join(names, ", ")
}

// AppendName adds a header name to a list that lacks it.
func AppendName(names []string, name string) []string {
	if name == "" || slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(known, name) }) {
		return names
	}
	return append(names, name)
}

// announce sets the headers of a notice, which may be nil.
func announce(header http.Header, n *lifecycle.Notice) {
	if n == nil {
		return
	}
	if n.DeprecationValue != "" {
		header[HeaderDeprecation] = []string{n.DeprecationValue}
	}
	if n.SunsetValue != "" {
		header[HeaderSunset] = []string{n.SunsetValue}
	}
	addLinks(header, n)
}

// retract undoes announce.
func retract(header http.Header, n *lifecycle.Notice) {
	if n == nil {
		return
	}
	delete(header, HeaderDeprecation)
	delete(header, HeaderSunset)
	lines := header[HeaderLink]
	delete(header, HeaderLink)
	for _, line := range lines {
		if !slices.Contains(n.LinkValues, line) {
			Add(header, HeaderLink, line)
		}
	}
}

func addLinks(header http.Header, n *lifecycle.Notice) {
	for _, link := range n.LinkValues {
		Add(header, HeaderLink, link)
	}
}

// dropRepeats undoes what a reverse proxy does with the answer of another versioned
// API: it adds that one's lines after ours. Ours describe what the client called.
func dropRepeats(header http.Header, versionKey string) {
	for _, name := range []string{versionKey, HeaderSupported, HeaderDeprecated, HeaderDeprecation, HeaderSunset} {
		if lines := header[name]; len(lines) > 1 {
			header[name] = lines[:1:1]
		}
	}
	if lines := header[HeaderLink]; len(lines) > 1 {
		delete(header, HeaderLink)
		for _, line := range lines {
			Add(header, HeaderLink, line)
		}
	}
}
