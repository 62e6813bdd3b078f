package wire

// Rewriting a query as text, in linear time. The pairs that no change concerns keep their
// order and their bytes.

import (
	"net/url"
	"slices"
	"strings"
)

// cutPair returns a pair's key as a handler reads it, and all that follows the key.
func cutPair(pair string) (key, rest string) {
	end, isEscaped := 0, false
	for ; end < len(pair) && pair[end] != '='; end++ {
		isEscaped = isEscaped || pair[end] == '%' || pair[end] == '+'
	}
	key, rest = pair[:end], pair[end:]
	if isEscaped {
		key, _ = url.QueryUnescape(key) // net/url passes over one that fails
	}
	return key, rest
}

func appendPair(query *strings.Builder, parts ...string) {
	if query.Len() > 0 {
		query.WriteByte('&')
	}
	for _, part := range parts {
		query.WriteString(part)
	}
}

// rewrite returns a query as today's handler is to see it.
func (names Names) rewrite(sent string) string {
	if len(names) == 0 {
		return sent
	}
	var room [16]rank
	best := slices.Grow(room[:0], len(names))[:len(names)]
	isAffected := false
	for pair := range strings.SplitSeq(sent, "&") {
		key, rest := cutPair(pair)
		i, r := names.find(key)
		if i < 0 {
			continue
		}
		isAffected = isAffected || r != byTodaysName || names[i].IsLacking
		if isReadable(rest) {
			best[i] = max(best[i], r)
		}
	}
	needsDefault := func(i int) bool {
		n := names[i]
		return n.Default != nil && (n.IsLacking || best[i] == unnamed && !HasKey(sent, n.Aliases))
	}
	for i := range names {
		isAffected = isAffected || needsDefault(i)
	}
	if !isAffected {
		return sent
	}

	const roomForLongerNames = 32
	var query strings.Builder
	query.Grow(len(sent) + roomForLongerNames)
	for pair := range strings.SplitSeq(sent, "&") {
		key, rest := cutPair(pair)
		switch i, r := names.find(key); {
		case pair == "":
		case i < 0:
			appendPair(&query, pair)
		case r == best[i] && !names[i].IsLacking:
			appendPair(&query, url.QueryEscape(names[i].Today()), rest)
		}
	}
	for i, n := range names {
		if needsDefault(i) {
			appendPair(&query, url.QueryEscape(n.Today()), "=", url.QueryEscape(*n.Default))
		}
	}
	return query.String()
}

// HasKey reports that a query has a value that can be read under one of some keys.
func HasKey(query string, keys []string) bool {
	if keys == nil {
		return false
	}
	for pair := range strings.SplitSeq(query, "&") {
		key, rest := cutPair(pair)
		if slices.ContainsFunc(keys, func(name string) bool { return strings.EqualFold(name, key) }) && isReadable(rest) {
			return true
		}
	}
	return false
}

// Defaulted returns the parameter with a name if a query gets its Default, or else nil. c may be nil.
func (c *Changes) Defaulted(today, sent string) *Name {
	if c == nil {
		return nil
	}
	n := c.Query.OfToday(today)
	if n == nil || n.Default == nil || !n.IsLacking && HasKey(sent, slices.Concat(n.History, n.Aliases)) {
		return nil
	}
	return n
}

// widen adds today's name beside each older one, where the query lacks it.
func (names Names) widen(sent string) string {
	for _, n := range names {
		alone, best := Names{{History: n.History}}, unnamed
		var added strings.Builder
		for pair := range strings.SplitSeq(sent, "&") {
			key, rest := cutPair(pair)
			_, r := alone.find(key)
			if r == unnamed || r < best || !isReadable(rest) {
				continue
			}
			if r > best {
				added.Reset()
			}
			best = r
			appendPair(&added, url.QueryEscape(n.Today()), rest)
		}
		if best != unnamed && best != byTodaysName {
			sent += "&" + added.String()
		}
	}
	return sent
}

// withLostPairs adds to a query those that were sent under a key which it lacks.
func withLostPairs(query, sent string) string {
	if query == sent {
		return query
	}
	isThere := map[string]bool{}
	for pair := range strings.SplitSeq(query, "&") {
		key, _ := cutPair(pair)
		isThere[key] = true
	}
	var all strings.Builder
	all.WriteString(query)
	for pair := range strings.SplitSeq(sent, "&") {
		if key, _ := cutPair(pair); pair != "" && !isThere[key] {
			appendPair(&all, pair)
		}
	}
	return all.String()
}

// IsTooLong reports a query of which net/url reads nothing, as it has too many pairs.
func IsTooLong(query string) bool {
	const few = 1000 // far below its limit
	if len(query) < few || strings.Count(query, "&") < few {
		return false
	}
	values, err := url.ParseQuery(query)
	return err != nil && len(values) == 0
}

// isReadable reports that net/url does not pass over a pair with that end.
func isReadable(rest string) bool {
	_, err := url.QueryUnescape(rest)
	return err == nil && !strings.Contains(rest, ";")
}

// isIn reports that a query has one of the names, or gets a default.
func (names Names) isIn(query string) bool {
	if len(names) == 0 {
		return false
	}
	if slices.ContainsFunc(names, func(n *Name) bool { return n.Default != nil }) {
		return true
	}
	for pair := range strings.SplitSeq(query, "&") {
		key, _ := cutPair(pair)
		if i, _ := names.find(key); i >= 0 {
			return true
		}
	}
	return false
}
