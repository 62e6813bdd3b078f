package engine

// Reading every source but Accept. Each is one pass over the text as it was
// sent: url.ParseQuery would build a map of the whole query, and would drop a
// version with a bad escape in it, so that the default got served.

import (
	"strings"

	"github.com/apiver/apiver/internal/sources"
)

// read adds to d what one source names. Like all that read, it returns false
// after a refusal.
func (n *negotiation) read(d *demand, refusal *Refusal, source *sources.Source) bool {
	if n.isLenient {
		return n.readNearMiss(d, refusal, source)
	}
	switch source.Origin {
	case sources.OriginHeader:
		for _, line := range n.request.Header[source.HeaderKey] {
			if !n.demandList(d, refusal, source, line) {
				return false
			}
		}
		return true
	case sources.OriginQuery:
		return n.readQuery(d, refusal, source)
	case sources.OriginPath:
		return n.demandText(d, refusal, source, n.segment)
	case sources.OriginAccept:
		return n.readContentType(d, refusal, source)
	default:
		if n.isEarly {
			text := n.askEarly(source)
			n.isOpen = n.isOpen || text == ""
			return n.demandText(d, refusal, source, text)
		}
		text, err := source.Read(n.request)
		if err != nil {
			*refusal = Refusal{reason: failed, cause: err, Version: None}
			return false
		}
		return n.demandText(d, refusal, source, unwrap(text))
	}
}

// askEarly takes an error or a panic for no answer, as a function may count on middleware.
func (n *negotiation) askEarly(source *sources.Source) string {
	if !n.asksApp {
		return ""
	}
	defer func() { _ = recover() }()
	text, err := source.Read(n.request)
	if err != nil {
		return ""
	}
	return unwrap(text)
}

func (n *negotiation) readQuery(d *demand, refusal *Refusal, source *sources.Source) bool {
	for rest := n.request.URL.RawQuery; rest != ""; {
		var pair string
		pair, rest, _ = strings.Cut(rest, "&")
		key, value, _ := strings.Cut(pair, "=")
		if !source.IsQueryKey(key) {
			continue
		}
		if !n.demandList(d, refusal, source, sources.UnescapeQuery(value)) {
			return false
		}
	}
	return true
}

// demandList reads a value that may be several with commas between, which is
// what proxies make of repeated header lines (RFC 9110 §5.3).
func (n *negotiation) demandList(d *demand, refusal *Refusal, source *sources.Source, list string) bool {
	if strings.IndexByte(list, ',') < 0 {
		return n.demandText(d, refusal, source, unwrap(list))
	}
	for rest := unwrap(list); rest != ""; {
		var text string
		text, rest, _ = strings.Cut(rest, ",")
		if !n.demandText(d, refusal, source, unwrap(text)) {
			return false
		}
	}
	return true
}

// unwrap drops the spaces and the pair of quotes around a value.
func unwrap(text string) string {
	text = strings.TrimSpace(text)
	if last := len(text) - 1; last > 0 && (text[0] == '"' || text[0] == '\'') && strings.IndexByte(text[1:], text[0]) == last-1 {
		return strings.TrimSpace(text[1:last])
	}
	return text
}
