package mediatype

import (
	"iter"
	"strings"
)

// An Entry is one member of an Accept list. Its type and subtype may be "*".
type Entry struct {
	MediaType

	// Q is the weight, from 0 (not acceptable) to 1, which is also what an
	// absent weight counts as. The weight stays among the parameters.
	Q float64
}

// ParseAccept yields the entries of an Accept header, given as its lines, in the
// order they were sent. A broken entry yields [ErrSyntax] and the scan goes on
// with the next. Empty entries yield nothing, and a lone "*" is read as "*/*".
func ParseAccept(lines ...string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for _, rest := range lines {
			for rest = skipSeparators(rest); rest != ""; rest = skipSeparators(rest) {
				var entry Entry
				var err error
				rest, err = entry.cut(rest)
				if !yield(entry, err) {
					return
				}
			}
		}
	}
}

func skipSeparators(s string) string {
	for s != "" && (s[0] == ',' || isSpace(s[0])) {
		s = s[1:]
	}
	return s
}

// cut takes the first entry of s into e, which it leaves alone on an error.
func (e *Entry) cut(s string) (rest string, err error) {
	m, rest, ok := cutEssence(s)
	if m.typ == "*" && m.subtype == "" {
		m.subtype = "*"
	}
	ok = ok && m.subtype != "" && (m.typ != "*" || m.subtype == "*")

	params, q := rest, 1.0
	for ok && rest != "" && rest[0] != ',' {
		var name, value string
		name, value, rest, ok = cutParam(rest)
		if ok && (name == "q" || name == "Q") {
			var weight float64
			weight, ok = parseWeight(unquote(value))
			q = min(q, weight) // if repeated, a refusal stands
		}
	}
	if !ok {
		return skipEntry(s), ErrSyntax
	}
	m.params = params[:len(params)-len(rest)]
	e.MediaType, e.Q = m, q
	return rest, nil
}

// skipEntry finds the comma that ends a broken entry. Commas in a sound quoted
// value do not count; a quote that is never closed hides nothing.
func skipEntry(s string) string {
	for {
		i := strings.IndexAny(s, ",=")
		if i < 0 {
			return ""
		}
		if s[i] == ',' {
			return s[i:]
		}
		s = skipSpace(s[i+1:])
		if s != "" && s[0] == '"' {
			if _, rest, ok := cutQuoted(s); ok {
				s = rest
			}
		}
	}
}

// parseWeight reads a qvalue (RFC 9110 §12.4.2). It also admits ".2", which old
// Java clients send, and more than three decimals.
func parseWeight(text string) (q float64, ok bool) {
	const exactDigits = 15 // all that a float64 holds
	digits, scale, afterPoint := 0, 1.0, false
	for i := range len(text) {
		switch c := text[i]; {
		case c == '.' && !afterPoint:
			afterPoint = true
		case c < '0' || c > '9':
			return 0, false
		case !afterPoint:
			q = q*10 + float64(c-'0')
			ok = true
		case digits < exactDigits:
			q, scale, digits = q*10+float64(c-'0'), scale*10, digits+1
			ok = true
		}
	}
	return q / scale, ok && q <= scale
}
