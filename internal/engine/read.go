package engine

// Reading every source but Accept. Each is one pass over the text as it was
// sent: url.ParseQuery would build a map of the whole query, and would drop a
// version with a bad escape in it, so that the default got served.

import (
	"net/url"
	"strings"
)

// read adds to d what one source names. segment is the path's version text.
func (n *negotiation) read(d *demand, source *Source, segment string) *Refusal {
	switch source.Origin {
	case OriginHeader:
		for _, line := range n.request.Header[source.headerKey] {
			if refusal := n.demandList(d, source, line); refusal != nil {
				return refusal
			}
		}
		return nil
	case OriginQuery:
		return n.readQuery(d, source)
	case OriginPath:
		return n.demandText(d, source, segment)
	case OriginAccept:
		return n.readContentType(d, source)
	default:
		text, err := source.read(n.request)
		if err != nil {
			return &Refusal{reason: failed, cause: err, Version: None}
		}
		return n.demandText(d, source, unwrap(text))
	}
}

func (n *negotiation) readQuery(d *demand, source *Source) *Refusal {
	for rest := n.request.URL.RawQuery; rest != ""; {
		var pair string
		pair, rest, _ = strings.Cut(rest, "&")
		key, value, _ := strings.Cut(pair, "=")
		if !isQueryKey(key, source.Name) {
			continue
		}
		if refusal := n.demandList(d, source, unescapeQuery(value)); refusal != nil {
			return refusal
		}
	}
	return nil
}

func isQueryKey(key, name string) bool {
	if len(key) > len(name) && len(key) <= len("%00")*len(name) {
		key = unescapeQuery(key)
	}
	return len(key) == len(name) && strings.EqualFold(key, name)
}

// unescapeQuery leaves text with a bad escape as it is, to be refused as such.
func unescapeQuery(text string) string {
	if plain, err := url.QueryUnescape(text); err == nil {
		return plain
	}
	return text
}

// demandList reads a value that may be several with commas between, which is
// what proxies make of repeated header lines (RFC 9110 §5.3).
func (n *negotiation) demandList(d *demand, source *Source, list string) *Refusal {
	if strings.IndexByte(list, ',') < 0 {
		return n.demandText(d, source, unwrap(list))
	}
	for rest := unwrap(list); rest != ""; {
		var text string
		text, rest, _ = strings.Cut(rest, ",")
		if refusal := n.demandText(d, source, unwrap(text)); refusal != nil {
			return refusal
		}
	}
	return nil
}

// unwrap drops the spaces and the pair of quotes around a value.
func unwrap(text string) string {
	text = strings.TrimSpace(text)
	if last := len(text) - 1; last > 0 && (text[0] == '"' || text[0] == '\'') && strings.IndexByte(text[1:], text[0]) == last-1 {
		return strings.TrimSpace(text[1:last])
	}
	return text
}
