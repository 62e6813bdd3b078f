package wire

// Renaming headers, whose names are in canonical form here.

import (
	"maps"
	"net/http"
	"slices"
	"strings"
)

// isInHeader reports that a request has one of the names.
func (names Names) isInHeader(header http.Header) bool {
	for _, n := range names {
		for _, name := range n.History {
			if header[name] != nil {
				return true
			}
		}
	}
	return false
}

// widenHeader adds today's name beside each older one, in a copy. It returns nil if it adds none.
func (names Names) widenHeader(sent http.Header) (wide http.Header) {
	for _, n := range names {
		for _, name := range slices.Backward(n.History[1:]) {
			if sent[name] == nil || sent[n.Today()] != nil || wide[n.Today()] != nil {
				continue
			}
			if wide == nil {
				wide = maps.Clone(sent)
			}
			wide[n.Today()] = slices.Clone(sent[name])
		}
	}
	return wide
}

// RenameBack gives a response's headers the names that the version knows, also where caches
// and browsers are told of them.
func (names Names) RenameBack(header http.Header) {
	moved := map[string][]string{}
	for key, values := range header {
		if n := names.OfToday(http.CanonicalHeaderKey(key)); n != nil {
			moved[n.Known()] = values
			delete(header, key)
		}
	}
	maps.Copy(header, moved)
	for _, list := range []string{"Vary", "Access-Control-Expose-Headers"} {
		listed := strings.Join(header[list], ",")
		for _, n := range names {
			if isListed(listed, n.Today()) && !isListed(listed, n.Known()) {
				listed += ", " + n.Known()
				header[list] = []string{listed}
			}
		}
	}
}

func isListed(list, name string) bool {
	for item := range strings.SplitSeq(list, ",") {
		if strings.EqualFold(strings.TrimSpace(item), name) {
			return true
		}
	}
	return false
}

// HasNoBody reports a status that cannot have one.
func HasNoBody(status int) bool {
	return status == http.StatusNoContent || status == http.StatusResetContent || status == http.StatusNotModified
}
