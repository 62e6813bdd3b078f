package negotiate

import (
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/sources"
)

// A Source is a place in a request where a client can name a version. Make one
// with [MediaType], [Header], [Query], [Path] or [Custom]; [New] checks it.
type Source sources.Spec

// MediaType reads the version from Accept and, except on GET and HEAD, from
// Content-Type. The template has a {version} slot in its subtype or in a parameter:
//
//	application/vnd.acme.app-{version}+json
//	application/json; version={version}
func MediaType(template string) Source {
	return Source(sources.NewSpec(sources.OriginAccept, template, nil, nil))
}

// Header reads the version from a request header.
func Header(name string) Source { return Source(sources.NewSpec(sources.OriginHeader, name, nil, nil)) }

// Query reads the version from a query parameter, named in any letter case.
func Query(name string) Source { return Source(sources.NewSpec(sources.OriginQuery, name, nil, nil)) }

// Path reads the version from the first path segment below the mount point.
// The segment is a version if it fits the template, such as "v{version}" or
// "{version}", with a digit first in the slot or a spelling there, or if it is an alias.
func Path(template string) Source {
	return Source(sources.NewSpec(sources.OriginPath, template, nil, nil))
}

// Custom reads the version with a function, which returns "" if the request
// names none. An error from it ends the request and reaches the app unchanged.
// Requests call it concurrently. On a URL whose route depends on the version, an Echo
// adapter also asks it before middleware, where an error or a panic counts as no answer.
//
// Errors call the source by name: "version cookie". vary must list every request
// header that read depends on, or caches will serve one caller's version to another.
func Custom(name string, vary []string, read func(r *http.Request) (string, error)) Source {
	return Source(sources.NewSpec(sources.OriginCustom, name, slices.Clone(vary), read))
}
