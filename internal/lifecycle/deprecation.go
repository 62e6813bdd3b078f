package lifecycle

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"
)

// A Deprecation has the fields of negotiate.Deprecation, which converts to it.
// W is negotiate.Brownout, which this package cannot import.
type Deprecation[W ~struct{ Start, End time.Time }] struct {
	Versions         string
	Since, Sunset    time.Time
	Link, SunsetLink string
	Retire           bool
	Brownouts        []W
}

// Notice checks everything but Versions, and returns every mistake.
func (d Deprecation[W]) Notice() (*Notice, []error) {
	n := Notice{Since: d.Since, Sunset: d.Sunset, Link: d.Link, SunsetLink: d.SunsetLink}
	if d.Retire {
		n.RetiredFrom = d.Sunset
	}
	for _, window := range d.Brownouts {
		n.Brownouts = append(n.Brownouts, Window(window))
	}
	notice := n.withHeaders()

	var mistakes []error
	switch {
	case d.Since.IsZero() && d.Sunset.IsZero() && d.Link == "" && d.SunsetLink == "":
		mistakes = append(mistakes, errors.New("it has no date and no link; set Since to when the deprecation takes effect"))
	case d.Sunset.IsZero() && (d.Retire || len(d.Brownouts) > 0):
		mistakes = append(mistakes, errors.New("it has no Sunset, which Retire and Brownouts need; set it to when the version stops"))
	case !d.Sunset.IsZero() && d.Sunset.Before(d.Since): // RFC 9745 §4
		mistakes = append(mistakes, fmt.Errorf("its Sunset (%s) is before its Since (%s); swap or correct them", Stamp(d.Sunset), Stamp(d.Since)))
	}
	for _, link := range []string{d.Link, d.SunsetLink} {
		if link != "" && !isWebURL(link) {
			mistakes = append(mistakes, fmt.Errorf(`the link %q is not a URL; write it escaped, like "https://example.com/migrate" or "/docs/migrate"`, link))
		}
	}
	return notice, append(mistakes, notice.checkBrownouts()...)
}

func (n *Notice) checkBrownouts() (mistakes []error) {
	for i, window := range n.Brownouts {
		var mistake string
		switch {
		case window.Start.IsZero() || !window.End.After(window.Start):
			mistake = "is empty; give it a Start and a later End"
		case window.Start.Before(n.Since) || !n.Sunset.IsZero() && window.End.After(n.Sunset):
			mistake = "is not between Since and Sunset; move it there"
		case i > 0 && window.Start.Before(n.Brownouts[i-1].End):
			mistake = "overlaps the one before it; join them"
		default:
			continue
		}
		mistakes = append(mistakes, fmt.Errorf("the brownout from %s to %s %s", Stamp(window.Start), Stamp(window.End), mistake))
	}
	return mistakes
}

// Stamp writes a time for a message.
func Stamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

// isWebURL admits only what can stand between a Link header's angle brackets. It may
// be relative (RFC 8288 §3.1), but "example.com/migrate" has more likely lost its scheme.
func isWebURL(link string) bool {
	u, err := url.Parse(link)
	if err != nil || strings.ContainsFunc(link, func(c rune) bool { return c <= ' ' || c > '~' || strings.ContainsRune(`<>"\`, c) }) {
		return false
	}
	if u.Scheme != "" || strings.HasPrefix(link, "//") {
		return (u.Scheme == "http" || u.Scheme == "https" || u.Scheme == "") && u.Hostname() != ""
	}
	first, _, hasMore := strings.Cut(u.Path, "/")
	return !hasMore || !strings.Contains(strings.Trim(first, "."), ".")
}
