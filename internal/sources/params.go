package sources

// Telling a media type's parameters apart where the text may be broken, so that what
// stands in another parameter is not taken for ours.

import "strings"

const spaces = " \t"

// withoutOtherParams drops each parameter that is not the template's, name and value.
// Text that is no parameter stays, as a slip may be in it.
func (s *Source) withoutOtherParams(text string) string {
	var kept strings.Builder
	for {
		end := strings.IndexAny(text, ";"+spaces)
		if end < 0 {
			return kept.String() + text
		}
		next := len(text) - len(strings.TrimLeft(text[end:], ";"+spaces))
		kept.WriteString(text[:next])
		text = s.skipOtherParam(text[next:])
	}
}

// skipOtherParam returns text as it is unless another parameter starts it.
func (s *Source) skipOtherParam(text string) string {
	end := strings.IndexAny(text, "=;"+spaces)
	if end < 0 {
		return text
	}
	name := strings.ToLower(text[:end])
	value, hasValue := strings.CutPrefix(strings.TrimLeft(text[end:], spaces), "=")
	if !hasValue || !s.isOtherParam(name) {
		return text
	}
	value = strings.TrimLeft(value, spaces)
	if length := quotedLength(value); length > 0 {
		return value[length:]
	}
	// These hold no free text, so more after them is a slip: charset=utf-8&v=2.
	if name == "charset" || name == "q" {
		return text
	}
	// A space ends it too, as it may stand for a semicolon.
	end = strings.IndexAny(value, ";,"+spaces)
	if end >= 0 {
		return value[end:]
	}
	return ""
}

// isOtherParam is false for our name with stray marks, and for what is no plain name.
func (s *Source) isOtherParam(name string) bool {
	word := strings.Trim(name, separators+"*")
	return IsURLWord(word) && word != s.param
}

// quotedLength measures the quoted value that starts text. It is 0 unless the closing
// quote ends the parameter, so a stray quote hides nothing.
func quotedLength(text string) int {
	if !strings.HasPrefix(text, `"`) {
		return 0
	}
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			rest := strings.TrimLeft(text[i+1:], spaces)
			endsParam := rest == "" || rest[0] == ';' || rest[0] == ','
			if !endsParam {
				return 0
			}
			return i + 1
		}
	}
	return 0
}
