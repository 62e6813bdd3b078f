package engine

import (
	"net/http"
	"slices"
	"strings"
)

// Header names in canonical form, so that they can index a Header directly.
const (
	headerAccept      = "Accept"
	headerContentType = "Content-Type"
	headerVary        = "Vary"

	HeaderVersion     = "Api-Version"
	HeaderSupported   = "Api-Supported-Versions"
	HeaderDeprecated  = "Api-Deprecated-Versions"
	HeaderDeprecation = "Deprecation"
	HeaderSunset      = "Sunset"
	HeaderLink        = "Link"
	HeaderRetryAfter  = "Retry-After"
)

func (e *Engine) vary(r *http.Request) *string {
	if mayHaveBody(r) {
		return &e.varyBody
	}
	return &e.varyBodiless
}

// add gives a header one more line, unless it has it. The lines are copied, as
// whoever set them may share the slice between requests.
func add(header http.Header, name, line string) {
	if line == "" {
		return
	}
	if lines := header[name]; !slices.Contains(lines, line) {
		header[name] = append(slices.Clip(lines), line)
	}
}

// addVary joins our header names with any others into one Vary line. Lines are
// equivalent to a list (RFC 9110 §5.3), but nginx 1.22 heeds only the last.
func addVary(header http.Header, ours string) {
	lines := header[headerVary]
	if ours == "" || len(lines) == 1 && lines[0] == ours {
		return
	}
	var room [8]string
	names := room[:0]
	for _, line := range slices.Concat(lines, []string{ours}) {
		for name := range strings.SplitSeq(line, ",") {
			names = appendName(names, strings.TrimSpace(name))
		}
	}
	header[headerVary] = []string{varyLine(names)}
}

func varyLine(names []string) string {
	if slices.Contains(names, "*") { // which covers the rest, and caches expect alone
		return "*"
	}
	return strings.Join(names, ", ")
}

// appendName adds a header name to a list that lacks it.
func appendName(names []string, name string) []string {
	if name == "" || slices.ContainsFunc(names, func(known string) bool { return strings.EqualFold(known, name) }) {
		return names
	}
	return append(names, name)
}

// announce sets a notice's headers.
func (n *Notice) announce(header http.Header) {
	if n == nil {
		return
	}
	if n.deprecationHeader != "" {
		header[HeaderDeprecation] = []string{n.deprecationHeader}
	}
	if n.sunsetHeader != "" {
		header[HeaderSunset] = []string{n.sunsetHeader}
	}
	n.addLinks(header)
}

func (n *Notice) addLinks(header http.Header) {
	for _, link := range n.linkHeaders {
		add(header, HeaderLink, link)
	}
}

// report lists in headers the versions that a route can serve now, and returns
// them oldest first.
func (e *Engine) report(header http.Header, route Route, clock *Clock) (live []int) {
	live = make([]int, 0, e.Versions.Len())
	var supported, deprecated strings.Builder
	for index := range e.Versions.Len() {
		_, state, ok := e.availability(route, index, clock)
		if !ok {
			continue
		}
		live = append(live, index)
		list := &supported
		if state == StateDeprecated {
			list = &deprecated
		}
		if list.Len() > 0 {
			list.WriteString(", ")
		}
		list.WriteString(e.Versions.At(index).String())
	}
	add(header, HeaderSupported, supported.String())
	add(header, HeaderDeprecated, deprecated.String())
	return live
}
