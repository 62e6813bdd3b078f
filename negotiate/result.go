package negotiate

import (
	"context"
	"log/slog"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/sources"
)

// A Result is the version that a request got, and how. Its values all come from
// the [Config], never from the client, so they are safe as metric labels.
// The zero Result is that of a request with no version.
type Result engine.Result

// An Origin is the kind of place that a version came from.
type Origin string

// The origins. If several sources named the version, the first in the Config counts.
const (
	OriginAccept      = Origin(sources.OriginAccept)      // "accept"
	OriginContentType = Origin(sources.OriginContentType) // "content-type"
	OriginHeader      = Origin(sources.OriginHeader)      // "header"
	OriginQuery       = Origin(sources.OriginQuery)       // "query"
	OriginPath        = Origin(sources.OriginPath)        // "path"
	OriginCustom      = Origin(sources.OriginCustom)      // "custom"
	OriginDefaultFrom = Origin(sources.OriginDefaultFrom) // "default-from"
	OriginDefault     = Origin(sources.OriginDefault)     // "default"
)

// Version returns the version served.
func (r Result) Version() Version { return Version((*engine.Result)(&r).Version()) }

// Origin returns the kind of place that the version came from.
func (r Result) Origin() Origin {
	if source := (*engine.Result)(&r).Source(); source != nil {
		return Origin(source.Origin)
	}
	return ""
}

// SourceName returns the name or template that the version's [Source] was made
// with, such as "X-API-Version". It is empty for [Config.Default].
func (r Result) SourceName() string {
	if source := (*engine.Result)(&r).Source(); source != nil {
		return source.Name
	}
	return ""
}

// MediaType returns the type negotiated through Accept, such as
// "application/vnd.acme.app-1.1+xml". It is empty if Accept named no version.
func (r Result) MediaType() string { return (*engine.Result)(&r).MediaType() }

// IsDeprecated reports whether a [Deprecation] of the version or of the route
// had taken effect when the request came.
func (r Result) IsDeprecated() bool { return (*engine.Result)(&r).IsDeprecated() }

// LogValue implements [slog.LogValuer] with the attributes version, origin and
// deprecated. The zero Result is an empty group, which slog leaves out.
func (r Result) LogValue() slog.Value {
	if r.Version().IsZero() {
		return slog.GroupValue()
	}
	return slog.GroupValue(
		slog.String("version", r.Version().String()),
		slog.String("origin", string(r.Origin())),
		slog.Bool("deprecated", r.IsDeprecated()),
	)
}

type contextKey struct{}

// NewContext returns a copy of ctx that carries result.
func NewContext(ctx context.Context, result Result) context.Context {
	return context.WithValue(ctx, contextKey{}, result)
}

// FromContext returns the Result that ctx carries, or the zero Result.
func FromContext(ctx context.Context) Result {
	result, _ := ctx.Value(contextKey{}).(Result)
	return result
}
