package mediatype

// The lexical rules of RFC 9110 §5.6. Each cut function takes one piece off the
// front of a string and returns the rest.

import "strings"

// tokenChars holds a '1' at the offset of each token character (§5.6.2).
const tokenChars = "" +
	"00000000000000000000000000000000" + // controls
	"01011111001101101111111111000000" + // ! # $ % & ' * + - . 0-9
	"01111111111111111111111111100011" + // A-Z ^ _
	"11111111111111111111111111101010" //   ` a-z | ~

func cutToken(s string) (token, rest string) {
	i := 0
	for i < len(s) && int(s[i]) < len(tokenChars) && tokenChars[s[i]] == '1' {
		i++
	}
	return s[:i], s[i:]
}

func isSpace(c byte) bool   { return c == ' ' || c == '\t' }
func isControl(c byte) bool { return c < ' ' && c != '\t' || c == 0x7f }

func skipSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}

// cutEssence takes "type/subtype", or a type alone, and the space around it.
func cutEssence(s string) (m MediaType, rest string, ok bool) {
	m.typ, rest = cutToken(skipSpace(s))
	if rest != "" && rest[0] == '/' {
		m.subtype, rest = cutToken(rest[1:])
		if m.subtype == "" {
			return m, rest, false
		}
	}
	return m, skipSpace(rest), m.typ != ""
}

// cutParam takes ";name=value" and the space after it. The value keeps its
// quotes. A stray semicolon gives an empty name.
func cutParam(s string) (name, value, rest string, ok bool) {
	if s[0] != ';' {
		return "", "", s, false
	}
	name, rest = cutToken(skipSpace(s[1:]))
	rest = skipSpace(rest)
	if name == "" || rest == "" || rest[0] != '=' {
		return name, "", rest, true
	}
	rest = skipSpace(rest[1:])
	if rest != "" && rest[0] == '"' {
		value, rest, ok = cutQuoted(rest)
		return name, value, rest, ok
	}
	value, rest = cutBare(rest)
	return name, value, rest, true
}

// cutBare takes an unquoted value. It admits more than a token, such as a URL,
// because dropping the entry would drop the version that it asks for.
func cutBare(s string) (value, rest string) {
	i, end := 0, 0
	for ; i < len(s) && s[i] != ';' && s[i] != ',' && s[i] != '"' && !isControl(s[i]); i++ {
		if !isSpace(s[i]) {
			end = i + 1
		}
	}
	return s[:end], s[i:]
}

// cutQuoted takes a quoted string (§5.6.4) that ends its parameter. If anything
// else follows, the closing quote was more likely another entry's opening one.
func cutQuoted(s string) (quoted, rest string, ok bool) {
	escaped := false
	for i := 1; i < len(s) && !isControl(s[i]); i++ {
		if s[i] == '"' && !escaped {
			rest = skipSpace(s[i+1:])
			return s[:i+1], rest, rest == "" || rest[0] == ';' || rest[0] == ','
		}
		escaped = s[i] == '\\' && !escaped
	}
	return "", s, false
}

func unquote(value string) string {
	if value == "" || value[0] != '"' {
		return value
	}
	value = value[1 : len(value)-1]
	if strings.IndexByte(value, '\\') < 0 {
		return value
	}
	text := make([]byte, 0, len(value))
	for i := 0; i < len(value); i++ {
		if value[i] == '\\' {
			i++
		}
		text = append(text, value[i])
	}
	return string(text)
}

func quote(value string) string {
	if token, rest := cutToken(value); token != "" && rest == "" {
		return value
	}
	return `"` + strings.ReplaceAll(strings.ReplaceAll(value, `\`, `\\`), `"`, `\"`) + `"`
}
