// Package client makes an HTTP client ask for one version of an API, and check that it
// got it. It suits generated clients, which on their own often name no version and so
// get the server's default.
package client

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// Config describes what a [Transport] asks for. Source and Version are required.
type Config struct {
	// Source is one of the server's sources, made in the same way. It cannot be custom.
	Source negotiate.Source

	// Version is a version or its spelling, an alias such as "latest", or a range such as
	// "1.x". A word such as "beta" is taken for an alias, so any version may answer.
	Version string

	// IsSpelling says that a Version that looks like an alias or a range is a spelling,
	// such as "unstable", which the answer must have.
	IsSpelling bool

	// RoundDown accepts an older version than was asked for, from a server that rounds.
	RoundDown bool

	// VersionHeader is the server's [negotiate.Config.VersionHeader].
	VersionHeader string

	// BasePath is what stands before the segment of a [negotiate.Path] source, such as
	// "/api". Requests for other paths are sent as they are.
	BasePath string

	// OnNotice, if set, is called for the first response that has each distinct Notice,
	// with the request as it was sent. It may be called concurrently.
	OnNotice func(r *http.Request, n Notice)

	// Transport sends the requests. If nil, it is [http.DefaultTransport].
	Transport http.RoundTripper
}

// A Transport names a version in a copy of each request, in place of any that the request
// names through that source. It is safe for concurrent use.
//
// A response that tells of another version is closed, and its error is a [*VersionError].
// One that tells of no version passes, as do refusals: see [Refusal]. A redirect to
// another host is followed with no version.
type Transport struct {
	config  Config
	source  *sources.Source
	asked   asked
	filled  string // the path's or the media type's template
	notices notices
}

// NewTransport checks config. Its error says how to mend it.
func NewTransport(config Config) (*Transport, error) {
	none, _ := version.NewList(nil)
	source, err := sources.Spec(config.Source).Compile(none)
	switch {
	case err != nil:
		return nil, fmt.Errorf("client: Source: %w", err)
	case source.Origin == sources.OriginCustom:
		return nil, errors.New("client: Source: a custom source only reads; use another of the server's sources")
	case !version.IsSendable(config.Version):
		return nil, fmt.Errorf(`client: Version: %q cannot be sent; name one like "2.0"`, config.Version)
	case config.VersionHeader != "" && !sources.IsToken(config.VersionHeader):
		return nil, fmt.Errorf(`client: VersionHeader: %q is not a header name; use the server's, like "Acme-Version"`, config.VersionHeader)
	case config.BasePath != "" && config.BasePath[0] != '/':
		return nil, fmt.Errorf(`client: BasePath: %q is not a path; start it with "/"`, config.BasePath)
	}
	config.BasePath = strings.TrimSuffix(config.BasePath, "/")
	t := &Transport{config: config, source: source, asked: askFor(config)}
	switch {
	case source.Origin == sources.OriginPath && t.asked.kind == byAlias:
		t.filled = config.Version
	case source.Origin == sources.OriginPath || source.Origin == sources.OriginAccept:
		t.filled = source.Fill(config.Version, t.asked.kind == bySpelling)
		if t.filled == "" || source.Origin == sources.OriginPath && strings.ContainsAny(t.filled, "/ ") {
			return nil, fmt.Errorf("client: Version: the template %q cannot carry %q; use another source", source.Name, config.Version)
		}
	}
	return t, nil
}

// RoundTrip implements [http.RoundTripper].
func (t *Transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if hasLeftItsHost(r) {
		return t.next().RoundTrip(r)
	}
	sent := r.Clone(r.Context())
	if !t.name(sent) {
		return t.next().RoundTrip(r)
	}
	res, err := t.next().RoundTrip(sent)
	if err != nil {
		return nil, err
	}
	served := t.servedVersion(res.Header)
	if served != "" && !t.asked.accepts(served) {
		_ = res.Body.Close() // unread, so its error says nothing
		return nil, &VersionError{Asked: t.config.Version, Served: served}
	}
	if t.config.OnNotice != nil {
		if notice, isNew := t.notices.read(res.Header, sent.URL, cmp.Or(served, t.config.Version)); isNew {
			t.config.OnNotice(sent, notice)
		}
	}
	return res, nil
}

// CloseIdleConnections is what [http.Client.CloseIdleConnections] calls.
func (t *Transport) CloseIdleConnections() {
	(&http.Client{Transport: t.next()}).CloseIdleConnections()
}

func (t *Transport) next() http.RoundTripper {
	if t.config.Transport == nil {
		return http.DefaultTransport
	}
	return t.config.Transport
}

func hasLeftItsHost(r *http.Request) bool {
	first := r
	for first.Response != nil && first.Response.Request != nil {
		first = first.Response.Request
	}
	// Without the first request, there is no telling where a redirect came from.
	return first.Response != nil || !strings.EqualFold(first.URL.Host, r.URL.Host)
}

// servedVersion also looks where servers with another VersionHeader tend to tell it.
func (t *Transport) servedVersion(header http.Header) string {
	if text := header.Get(cmp.Or(t.config.VersionHeader, response.HeaderVersion)); text != "" {
		return text
	}
	switch t.source.Origin {
	case sources.OriginHeader:
		return header.Get(t.source.Name)
	case sources.OriginAccept:
		return t.versionIn(header.Get(sources.HeaderContentType))
	default:
		return ""
	}
}
