package client

// Config.PlainContentType.

import (
	"net/http"

	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/mediatype"
)

// hasPlainFormat is false for a template such as "application/vnd.acme.v{version}".
func hasPlainFormat(source *sources.Source) bool {
	plain, _ := mediatype.Parse(source.Plain)
	one, _ := mediatype.Parse(source.Template.Format("1"))
	return one.Plain() == plain.Plain()
}

func (t *Transport) labelAsPlain(res *http.Response) {
	if t.source.Origin != sources.OriginAccept {
		return
	}
	label, _ := mediatype.Parse(res.Header.Get(sources.HeaderContentType))
	if _, isVersioned := t.source.Template.Match(label); isVersioned {
		res.Header = res.Header.Clone() // a cache below may hold the original
		res.Header.Set(sources.HeaderContentType, sources.WithCharsetOf(label, t.source.Plain))
	}
}
