package client

// Reading the Link header (RFC 8288 §3).

import "strings"

type link struct {
	target    string
	relations []string // in lower case
}

// parseLinks returns the links that are about the response. It reads each line on its own,
// so that a broken one does not swallow the next.
func parseLinks(lines []string) (links []link) {
	for _, rest := range lines {
		for rest != "" {
			var target, paramText string
			var hasTarget bool
			target, rest, hasTarget = cutTarget(rest)
			paramText, rest = cutOutsideQuotes(rest, ',')
			params := parseParams(paramText)
			if isAboutAnother := params["anchor"] != ""; hasTarget && !isAboutAnother {
				links = append(links, link{target: target, relations: strings.Fields(strings.ToLower(params["rel"]))})
			}
		}
	}
	return links
}

func cutTarget(text string) (target, rest string, ok bool) {
	inside, isOpened := strings.CutPrefix(strings.TrimLeft(text, " \t"), "<")
	if !isOpened {
		return "", text, false
	}
	return strings.Cut(inside, ">")
}

// parseParams keeps the first value of each name, as a later rel must be ignored.
func parseParams(text string) map[string]string {
	params := map[string]string{}
	for text != "" {
		var param string
		param, text = cutOutsideQuotes(text, ';')
		name, value, _ := strings.Cut(param, "=")
		name = strings.ToLower(strings.TrimSpace(name))
		if _, isRepeated := params[name]; !isRepeated {
			params[name] = unquote(strings.TrimSpace(value))
		}
	}
	return params
}

func cutOutsideQuotes(text string, separator byte) (before, after string) {
	isQuoted := false
	for i := 0; i < len(text); i++ {
		switch {
		case isQuoted && text[i] == '\\':
			i++
		case text[i] == '"':
			isQuoted = !isQuoted
		case !isQuoted && text[i] == separator:
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}

func unquote(value string) string {
	quoted, isQuoted := strings.CutPrefix(value, `"`)
	if !isQuoted {
		return value
	}
	var plain strings.Builder
	for i := 0; i < len(quoted) && quoted[i] != '"'; i++ {
		if quoted[i] == '\\' && i+1 < len(quoted) {
			i++
		}
		plain.WriteByte(quoted[i])
	}
	return plain.String()
}
