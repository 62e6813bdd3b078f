package engine

import (
	"net/url"
	"strings"
)

// CutSegment takes a version or an alias off the front of a path that starts at
// the mount point. If the first segment is neither, text is empty.
func (e *Engine) CutSegment(path string, isEscaped bool) (text, rest string) {
	if e.Path == nil || path == "" || path[0] != '/' {
		return "", path
	}
	segment := path[1:]
	if end := strings.IndexByte(segment, '/'); end >= 0 {
		segment, rest = segment[:end], segment[end:]
	}
	if isEscaped {
		if plain, err := url.PathUnescape(segment); err == nil {
			segment = plain
		}
	}
	text = e.Path.SlotText(segment)
	if e.Path.LooksLikeVersion(text) {
		return text, rest
	}
	if _, isSpelling := e.Versions.BySpelling(text); isSpelling {
		return text, rest
	}
	if _, isAlias := e.alias(segment); isAlias {
		return segment, rest
	}
	return "", path
}

// IsDeclared reports that text names a declared version just as that is written.
func (e *Engine) IsDeclared(text string) bool {
	_, ok := e.Versions.AsWritten(text)
	return ok && e.Rewrite == nil
}
