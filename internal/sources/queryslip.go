package sources

// Slips in a query. A pair that starts with our name is ours, whatever version it gives.
// Inside another pair the name is most often data, so only a declared version counts.

import (
	"iter"
	"strings"
)

// maxSightings bounds the look-ups for one query. Past it the name counts as a slip, unread.
const maxSightings = 128

// A sighting is our name where a parameter could start, with the value given to it.
type sighting struct {
	value           string
	isInAnotherPair bool
}

// QuerySlip looks for a query source's name where no parameter has just that name.
// It returns the parameter that has the slip.
func (s *Source) QuerySlip(query string, isVersion, isDeclared func(string) bool) (text string, slip Slip) {
	name := looseName(strings.ToLower(s.Name))
	mayHoldName := strings.Contains(query, "%") || strings.Contains(looseName(tidy(query)), name)
	if !mayHoldName {
		return "", ""
	}
	count := 0
	for pair := range strings.SplitSeq(query, "&") {
		searched := searchedText(pair)
		for seen := range sightings(searched, name, isEscapedWhole(pair)) {
			count++
			if count > maxSightings || seen.isTry(isVersion, isDeclared) {
				return pair, pairSlip(pair, searched)
			}
		}
	}
	return "", ""
}

func (s sighting) isTry(isVersion, isDeclared func(string) bool) bool {
	switch {
	case s.value == "":
		return false
	case s.isInAnotherPair:
		return isDeclared(s.value)
	default:
		return isVersion(s.value) || isPlaceholder(s.value)
	}
}

// looseName makes "api_version" match "api-version", and keeps every offset.
func looseName(text string) string { return strings.ReplaceAll(text, "_", "-") }

// isEscapedWhole knows a query that was escaped as if it were one value.
func isEscapedWhole(pair string) bool { return !strings.Contains(pair, "=") }

// searchedText undoes the escapes in a pair's key. Those in its value are the value's own.
func searchedText(pair string) string {
	key, value, _ := strings.Cut(pair, "=")
	text := tidy(key) + "=" + withoutURLQuery(value)
	return strings.ToLower(strings.ReplaceAll(text, "+", " "))
}

// withoutURLQuery drops the query of a URL in a value, as in next=/items?v=2.
func withoutURLQuery(value string) string {
	_, afterSlash, _ := strings.Cut(value, "/")
	_, query, _ := strings.Cut(afterSlash, "?")
	return strings.TrimSuffix(value, query)
}

// sightings yields each place in a pair where name is set off and given a value.
func sightings(pair, name string, isEscaped bool) iter.Seq[sighting] {
	return func(yield func(sighting) bool) {
		keyStart := len(pair) - len(trimSeparators(pair))
		for start, rest := range finds(looseName(pair), name) {
			rest = pair[start+len(name):][:len(rest)]
			var seen sighting
			var hasValue bool
			if start == keyStart {
				seen.value, hasValue = ownValue(rest)
			} else if endsInSeparator(pair[:start], isEscaped) {
				seen.isInAnotherPair = true
				seen.value, hasValue = innerValue(rest)
			}
			if hasValue && !yield(seen) {
				return
			}
		}
	}
}

// trimSeparators drops what a doubled separator, or one escaped for HTML, leaves before a key.
func trimSeparators(pair string) string {
	for {
		pair = strings.TrimLeft(pair, " ;?&")
		entity, rest, _ := strings.Cut(pair, ";")
		switch entity {
		case "amp", "#38", "#038", "#x26":
			pair = rest
		default:
			return pair
		}
	}
}

func endsInSeparator(text string, isEscaped bool) bool {
	return strings.HasSuffix(text, ";") || strings.HasSuffix(text, "?") || isEscaped && strings.HasSuffix(text, "&")
}

// ownValue reads what follows our name at the start of a pair, however it is joined on.
func ownValue(rest string) (value string, ok bool) {
	rest = strings.TrimPrefix(tidy(rest), "[]")
	rest = strings.TrimLeft(rest, " ")
	isJoined := strings.HasPrefix(rest, "=") || strings.HasPrefix(rest, ":")
	return cutValue(strings.Trim(rest, "=:")), isJoined
}

// innerValue reads what follows our name inside another pair.
func innerValue(rest string) (value string, ok bool) {
	value, isJoined := strings.CutPrefix(tidy(rest), "=")
	isComparison := strings.HasPrefix(value, "=") // a filter's, as in name==x;version==2
	value, _, _ = strings.Cut(value, "?")
	return cutValue(strings.TrimRight(value, "=")), isJoined && !isComparison
}

// pairSlip says what is wrong with a pair that holds a try.
func pairSlip(pair, searched string) Slip {
	switch {
	case strings.HasPrefix(searched, "amp;") || strings.HasPrefix(searched, "#"):
		return slipAmpersand
	case strings.ContainsAny(searched, ";?"):
		return slipSeparator
	case strings.Contains(pair, "%"):
		return slipEscape
	default:
		return slipSyntax
	}
}
