// Package jsonbytes reads and writes pieces of JSON text, where going through
// encoding/json would take most of a request's time.
package jsonbytes

import "encoding/json"

// plainBytes holds a '1' at the offset of each byte that encoding/json writes as it is.
const plainBytes = "" +
	"00000000000000000000000000000000" + // controls
	"11011101111111111111111111110101" + // all but " & < >
	"11111111111111111111111111110111" + // all but the backslash
	"11111111111111111111111111111111"

// AppendString adds a string as encoding/json writes it.
func AppendString(out []byte, text string) []byte {
	start, copied := len(out), 0
	out = append(out, '"')
	for i := range len(text) {
		c := text[i]
		if int(c) < len(plainBytes) && plainBytes[c] == '1' {
			continue
		}
		if c != '"' && c != '\\' {
			encoded, _ := json.Marshal(text) // a string always can be
			return append(out[:start], encoded...)
		}
		out, copied = append(append(out, text[copied:i]...), '\\'), i
	}
	return append(append(out, text[copied:]...), '"')
}
