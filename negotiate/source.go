package negotiate

import (
	"errors"
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/version"
)

// A Source is a place in a request where a client can name a version. Make one
// with [MediaType], [Header], [Query], [Path] or [Custom]; [New] checks it.
type Source struct {
	origin engine.Origin
	name   string
	vary   []string
	read   func(*http.Request) (string, error)
}

// MediaType reads the version from Accept and, except on GET and HEAD, from
// Content-Type. The template has a {version} slot in its subtype or in a parameter:
//
//	application/vnd.acme.app-{version}+json
//	application/json; version={version}
func MediaType(template string) Source { return Source{origin: engine.OriginAccept, name: template} }

// Header reads the version from a request header.
func Header(name string) Source { return Source{origin: engine.OriginHeader, name: name} }

// Query reads the version from a query parameter, named in any letter case.
func Query(name string) Source { return Source{origin: engine.OriginQuery, name: name} }

// Path reads the version from the first path segment below the mount point.
// The segment is a version if it fits the template, such as "v{version}" or
// "{version}", with a digit first in the slot, or if it is an alias.
func Path(template string) Source { return Source{origin: engine.OriginPath, name: template} }

// Custom reads the version with a function, which returns "" if the request
// names none. An error from it ends the request and reaches the app unchanged.
// Requests call it concurrently.
//
// Errors call the source by name: "version cookie". vary must list every request
// header that read depends on, or caches will serve one caller's version to another.
func Custom(name string, vary []string, read func(r *http.Request) (string, error)) Source {
	return Source{origin: engine.OriginCustom, name: name, vary: slices.Clone(vary), read: read}
}

func (s Source) compile(versions *version.List) (*engine.Source, error) {
	switch s.origin {
	case engine.OriginAccept:
		return engine.MediaTypeSource(s.name, versions)
	case engine.OriginHeader:
		return engine.HeaderSource(s.name)
	case engine.OriginQuery:
		return engine.QuerySource(s.name)
	case engine.OriginPath:
		return engine.PathSource(s.name)
	case engine.OriginCustom:
		return engine.CustomSource(s.name, s.vary, s.read)
	default:
		return nil, errors.New("it is empty; make it with negotiate.MediaType, Header, Query, Path or Custom")
	}
}
