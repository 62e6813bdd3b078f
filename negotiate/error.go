package negotiate

import (
	"encoding/json"
	"net/http"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/response"
)

// The values of [Error.Code].
const (
	CodeMissingVersion      = engine.CodeMissingVersion      // "missing_version": none named, and no default
	CodeMalformedVersion    = engine.CodeMalformedVersion    // "malformed_version": not a version
	CodeUnsupportedVersion  = engine.CodeUnsupportedVersion  // "unsupported_version": not declared, or refused with q=0
	CodeConflictingVersions = engine.CodeConflictingVersions // "conflicting_versions": different ones named
	CodeRetiredVersion      = engine.CodeRetiredVersion      // "retired_version": past its sunset, or in a brownout
	CodeRouteNotInVersion   = engine.CodeRouteNotInVersion   // "route_not_in_version": only other versions have the path
	CodeMethodNotInVersion  = engine.CodeMethodNotInVersion  // "method_not_in_version": only other versions have the method
	CodeHeaderTooLarge      = engine.CodeHeaderTooLarge      // "header_too_large": Accept or Content-Type is over its limits
)

// An Error is a request refused over its version. Find it with [errors.As].
type Error struct {
	// Status is the HTTP status, always a 4xx.
	Status int
	// Code is one of the Code constants, for programs to act on.
	Code string
	// Detail tells a person what was wrong and what to send. Client text in it
	// is cut short and escaped. Its wording may change.
	Detail string
	// Version is the declared version that is retired or lacks the route.
	// For other codes it is empty.
	Version string
	// Supported is the live versions of this method and path, oldest first.
	Supported []string
}

// Error returns the code and the detail.
func (e *Error) Error() string { return e.Code + ": " + e.Detail }

// MarshalJSON returns an RFC 9457 problem document with the further members
// "code" and "supported".
func (e *Error) MarshalJSON() ([]byte, error) { return (*engine.Error)(e).AppendJSON(nil), nil }

// ServeHTTP answers with the status and the problem document.
func (e *Error) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", response.ProblemType)
	w.WriteHeader(e.Status)
	_ = json.NewEncoder(w).Encode(e) // fails only if the client has gone
}
