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
	"sync/atomic"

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

	// PlainContentType labels a response in a [negotiate.MediaType] source's type with its
	// plain format, such as application/json, once its version is checked. Set it for a
	// client that takes only the types in its document, as ogen's does.
	PlainContentType bool

	// OnNotice, if set, is called for the first response that has each distinct Notice,
	// with the request as it was sent. It may be called concurrently.
	OnNotice func(r *http.Request, n Notice)

	// Transport sends the requests. If nil, it is [http.DefaultTransport].
	//
	// Retries belong here. Around the [Transport] they would take a [*VersionError] for a
	// failed send, and repeat a request that the server has acted on.
	Transport http.RoundTripper
}

// A Transport names a version in a copy of each request, in place of any that the request
// names through that source. It is safe for concurrent use.
//
// A response that tells of another version is closed, and its error is a [*VersionError].
// One that tells of no version passes, as do refusals: see [Refusal]. A redirect to
// another host or port is followed with no version, and its answer is checked too.
//
// With a path source, a redirect or a link may leave it open whether a URL needs a segment.
// If the first form finds no route, the other is sent.
type Transport struct {
	config  Config
	source  *sources.Source
	asked   asked
	filled  string // the path's or the media type's template
	notices notices

	lastServed atomic.Value // a string: the version that the server's links name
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
	if config.PlainContentType && source.Origin == sources.OriginAccept && !hasPlainFormat(source) {
		return nil, fmt.Errorf(`client: PlainContentType: the template %q names no plain format; unset it, or use a template with a suffix like "+json"`, source.Name)
	}
	return t, nil
}

// RoundTrip implements [http.RoundTripper].
func (t *Transport) RoundTrip(r *http.Request) (*http.Response, error) {
	before := t.trailOf(r)
	got, err := t.send(r, before)
	if err != nil {
		return nil, err
	}
	if !got.isNamed && !before.hasMetAPI {
		return got.response, nil
	}
	if !t.isAcceptable(got, before) {
		got.discard()
		return nil, &VersionError{Asked: t.config.Version, Served: got.served}
	}
	if got.isNamed && got.served != "" {
		t.lastServed.Store(got.served)
	}
	if got.isNamed || got.served != "" { // else a file store, say, which speaks for itself
		t.report(got)
	}
	if t.config.PlainContentType {
		t.labelAsPlain(got.response)
	}
	return got.response, nil
}

func (t *Transport) send(r *http.Request, before trail) (answer, error) {
	switch {
	case before.hasLeftHost:
		return t.sendAsWritten(r)
	case t.source.Origin == sources.OriginPath:
		return t.sendByPath(r, before)
	default:
		named := r.Clone(r.Context())
		t.name(named)
		return t.sendNamed(named)
	}
}

func (t *Transport) isAcceptable(got answer, before trail) bool {
	if got.served == "" || t.asked.isExactly(got.served) {
		return true
	}
	// A request with no version gets a default, which an alias or RoundDown would let pass.
	// It must be the version that the server has told for them.
	if !got.isNamed && t.asked.kind != byRange {
		return isSameVersion(got.served, t.knownVersion(before))
	}
	return t.asked.accepts(got.served)
}

func (t *Transport) report(got answer) {
	if t.config.OnNotice == nil {
		return
	}
	if notice, isNew := t.notices.read(got.response.Header, got.request.URL, cmp.Or(got.served, t.config.Version)); isNew {
		t.config.OnNotice(got.request, notice)
	}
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
