package client

// Writing the version into a request.

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
)

// name is for every source but a path: see sendByPath.
func (t *Transport) name(r *http.Request) {
	if r.Header == nil {
		r.Header = http.Header{}
	}
	switch t.source.Origin {
	case sources.OriginHeader:
		r.Header.Set(t.source.Name, t.config.Version)
	case sources.OriginQuery:
		t.nameInQuery(r.URL)
	default:
		t.nameInAccept(r.Header)
		t.nameInContentType(r.Header)
	}
}

// nameInQuery keeps the other parameters as they were written.
func (t *Transport) nameInQuery(address *url.URL) {
	pairs := slices.DeleteFunc(strings.Split(address.RawQuery, "&"), func(pair string) bool {
		key, _, _ := strings.Cut(pair, "=")
		return pair == "" || t.source.IsQueryKey(key)
	})
	address.RawQuery = strings.Join(append(pairs, url.Values{t.source.Name: {t.config.Version}}.Encode()), "&")
}

// isOurFormat reports that a media type is the template's plain format, or fits it.
func (t *Transport) isOurFormat(m mediatype.MediaType) bool {
	_, fits := t.source.Template.Match(m)
	return fits || t.source.IsPlain(m)
}

// nameInAccept puts the versioned type where the plain one stood. Beside other formats
// it comes last, where it names the version and leaves the choice to the server.
func (t *Transport) nameInAccept(header http.Header) {
	var entries []string
	isNamed := false
	for entry, err := range mediatype.ParseAccept(header.Values(sources.HeaderAccept)...) {
		switch {
		case err != nil:
		case entry.Q > 0 && (t.isOurFormat(entry.MediaType) || entry.Type() == "*" && len(entries) == 0):
			if q, hasWeight := entry.Param("q"); !isNamed && hasWeight {
				entries = append(entries, t.filled+"; q="+q)
			} else if !isNamed {
				entries = append(entries, t.filled)
			}
			isNamed = true
			if entry.Type() == "*" {
				entries = append(entries, "*/*")
			}
		default:
			entries = append(entries, entry.String())
		}
	}
	if len(entries) == 0 {
		entries = []string{t.filled}
	} else if !isNamed {
		entries = append(entries, t.filled+"; q=0.001")
	}
	header.Set(sources.HeaderAccept, strings.Join(entries, ", "))
}

func (t *Transport) nameInContentType(header http.Header) {
	if m, err := mediatype.Parse(header.Get(sources.HeaderContentType)); err == nil && t.isOurFormat(m) {
		header.Set(sources.HeaderContentType, sources.WithCharsetOf(m, t.filled))
	}
}
