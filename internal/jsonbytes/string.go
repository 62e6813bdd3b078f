// Package jsonbytes reads and writes pieces of JSON text, where going through
// encoding/json would take most of a request's time.
package jsonbytes

import "encoding/json"

// AppendString adds a string as encoding/json writes it.
func AppendString(out []byte, text string) []byte {
	start, copied := len(out), 0
	out = append(out, '"')
	for i := range len(text) {
		switch c := text[i]; {
		case c > '>' && c <= '~' && c != '\\': // the letters
		case c == '"' || c == '\\':
			out, copied = append(append(out, text[copied:i]...), '\\'), i
		case c < ' ' || c > '~' || c == '<' || c == '>' || c == '&':
			encoded, _ := json.Marshal(text) // a string always can be
			return append(out[:start], encoded...)
		}
	}
	return append(append(out, text[copied:]...), '"')
}
