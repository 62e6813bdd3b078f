// Package quote puts client text into messages.
package quote

import "strings"

// Append adds the start of client text in quotes, so that it stays text in a log line,
// a header or a page, whatever an app's error handler does with it.
func Append(message []byte, text string) []byte {
	const maxBytes, hex = 32, "0123456789abcdef"
	message = append(message, '"')
	for i := range min(len(text), maxBytes) {
		if c := text[i]; c < ' ' || c > '~' || strings.IndexByte("\"'`<>&\\", c) >= 0 {
			message = append(message, '\\', 'x', hex[c>>4], hex[c&0xf])
		} else {
			message = append(message, c)
		}
	}
	if len(text) > maxBytes {
		message = append(message, "..."...)
	}
	return append(message, '"')
}
