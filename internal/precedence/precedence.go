// Package precedence orders the media ranges of an Accept header that cover one
// offer. The most specific gives the offer its weight (RFC 9110 §12.5.1).
package precedence

import "strings"

// A Rank is higher for a more specific range.
type Rank int32

// Of ranks a range by its type and subtype, and then by how many parameters it has.
func Of(typ, subtype string, params int) Rank {
	const maxParams = 1<<16 - 1
	level := 3
	switch {
	case typ == "*":
		level = 0
	case subtype == "*":
		level = 1
	case strings.HasPrefix(subtype, "*+"):
		level = 2
	}
	return Rank(level<<16 | min(params, maxParams)) //nolint:gosec // under 1<<18
}
