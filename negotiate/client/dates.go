package client

// Reading the values of Deprecation and Sunset.

import (
	"net/http"
	"strconv"
	"strings"
	"time"
)

// parseDeprecation also reads "true" and an HTTP date, which servers send that were
// written to the drafts of RFC 9745. since is zero if the value has no date.
func parseDeprecation(value string) (since time.Time, isDeprecated bool) {
	item := bareItem(value)
	if strings.EqualFold(item, "true") || item == "?1" {
		return time.Time{}, true
	}
	if seconds, err := strconv.ParseInt(item, 10, 64); err == nil {
		return time.Unix(seconds, 0).UTC(), true
	}
	return parseDate(value)
}

// parseDate takes either header's form of date, as servers mix them up, and the forms that
// date libraries write in place of an HTTP date.
func parseDate(value string) (date time.Time, ok bool) {
	item := bareItem(value)
	if digits, isStructured := strings.CutPrefix(item, "@"); isStructured {
		seconds, err := strconv.ParseInt(digits, 10, 64)
		if err != nil {
			return time.Time{}, false
		}
		return time.Unix(seconds, 0).UTC(), true
	}
	if date, err := http.ParseTime(item); err == nil {
		return date.UTC(), true
	}
	for _, layout := range []string{"Mon, 2 Jan 2006 15:04:05 GMT", "Mon, 2 Jan 2006 15:04:05 UTC", "Mon, 2 Jan 2006 15:04:05 -0700", time.RFC3339, time.DateOnly} {
		if date, err := time.Parse(layout, item); err == nil {
			return date.UTC(), true
		}
	}
	return time.Time{}, false
}

// bareItem drops quotes, and the parameters that any structured item may have (RFC 9651 §3.3).
func bareItem(value string) string {
	item, _, _ := strings.Cut(value, ";")
	return strings.Trim(item, "\" \t")
}
