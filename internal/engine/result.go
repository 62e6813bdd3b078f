package engine

import "github.com/apiver/apiver/internal/version"

// A Result is a negotiated version. It points only into the Engine, never at
// client text, and has no exported field because negotiate.Result is defined on it.
type Result struct {
	version      version.Version
	source       *Source
	offer        *Source // the template asked for in Accept
	link         *Source
	notice       *Notice
	isDeprecated bool
}

// Version returns the version served.
func (r Result) Version() version.Version { return r.version }

// Source returns where the version came from, and nil for the zero Result.
func (r Result) Source() *Source { return r.source }

// Link returns the path or query source that named the version, if one did.
func (r Result) Link() *Source { return r.link }

// IsDeprecated reports whether the version or route was deprecated when served.
func (r Result) IsDeprecated() bool { return r.isDeprecated }

// MediaType returns the type negotiated through Accept, or "".
func (r Result) MediaType() string {
	if r.offer == nil {
		return ""
	}
	return r.offer.MediaType(r.version.Index())
}
