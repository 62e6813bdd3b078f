package engine

import (
	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

// A Result is a negotiated version. It points only into the Engine, never at
// client text, and has no exported field because negotiate.Result is defined on it.
type Result struct {
	served       response.Served
	source       *sources.Source
	link         int32 // see demand.link
	isDeprecated bool
}

func (r *Result) set(v version.Version, source *sources.Source, notice *lifecycle.Notice, state lifecycle.State) {
	r.served.Version, r.source, r.served.Notice, r.isDeprecated = v, source, notice, state == lifecycle.StateDeprecated
}

// Version returns the version served.
func (r *Result) Version() version.Version { return r.served.Version }

// Source returns where the version came from, and nil for the zero Result.
func (r *Result) Source() *sources.Source { return r.source }

// Link returns the path or query source that named the version, if one did.
func (e *Engine) Link(r *Result) *sources.Source {
	if r.link == 0 {
		return nil
	}
	return e.Sources[r.link-1]
}

// IsDeprecated reports whether the version or route was deprecated when served.
func (r *Result) IsDeprecated() bool { return r.isDeprecated }

// MediaType returns the type negotiated through Accept, or "".
func (r *Result) MediaType() string {
	if r.served.Offer == nil {
		return ""
	}
	return r.served.Offer.MediaType(r.served.Version.Index())
}

// Assume returns the result of a request that named a version through the first source.
func (e *Engine) Assume(index int) Result {
	var r Result
	clock, source := e.Clock(), e.Sources[0]
	r.set(e.Versions.At(index), source, e.Notices[index], e.Notices[index].State(&clock))
	switch source.Origin {
	case sources.OriginAccept:
		r.served.Offer = source
	case sources.OriginPath, sources.OriginQuery:
		r.link = source.Position + 1
	default:
	}
	return r
}
