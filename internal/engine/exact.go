package engine

// The short way, for the usual request: one header or the path names a declared version
// just as it is written, and nothing else in the request can name any. It must give what
// the long way would, and leaves every other request to that.

import (
	"net/http"

	"github.com/apiver/apiver/internal/sources"
)

// NamedExactly returns false for a request that needs [Engine.Negotiate].
func (e *Engine) NamedExactly(r *http.Request, segment string, route Route) (Result, bool) {
	source, text := e.soleSource(r, segment)
	if source == nil || e.Rewrite != nil {
		return Result{}, false
	}
	index, isDeclared := e.Versions.AsWritten(text)
	if !isDeclared || e.Notices[index] != nil {
		return Result{}, false
	}
	notice, presence := route(index)
	if notice != nil || presence != Present {
		return Result{}, false
	}
	result := Result{source: source}
	result.served.Version = e.Versions.At(index)
	if source.Origin == sources.OriginPath {
		result.link = source.Position + 1
	}
	return result, true
}

// soleSource returns nil unless just one source has anything to say.
func (e *Engine) soleSource(r *http.Request, segment string) (sole *sources.Source, text string) {
	for _, source := range e.Sources {
		named, isSimple := simpleText(source, r, segment)
		if !isSimple || named != "" && sole != nil {
			return nil, ""
		}
		if named != "" {
			sole, text = source, named
		}
	}
	return sole, text
}

// simpleText returns what a source names, if that takes no parsing.
func simpleText(source *sources.Source, r *http.Request, segment string) (text string, isSimple bool) {
	switch source.Origin {
	case sources.OriginHeader:
		lines := r.Header[source.HeaderKey]
		if len(lines) == 1 {
			return lines[0], true
		}
		return "", len(lines) == 0
	case sources.OriginPath:
		return segment, true
	case sources.OriginQuery:
		return "", r.URL.RawQuery == ""
	case sources.OriginAccept:
		lines := r.Header[sources.HeaderAccept]
		acceptsAny := len(lines) == 0 || len(lines) == 1 && lines[0] == "*/*"
		return "", acceptsAny && !mayHaveBody(r)
	default:
		return "", false
	}
}
