package sources

import (
	"errors"
	"net/http"

	"github.com/apiver/apiver/internal/version"
)

// A Spec is a source as it was configured. It has no exported field because
// negotiate.Source is defined on it.
type Spec struct {
	origin Origin
	name   string
	vary   []string
	read   func(*http.Request) (string, error)
}

// NewSpec checks nothing. vary and read are a custom source's.
func NewSpec(origin Origin, name string, vary []string, read func(*http.Request) (string, error)) Spec {
	return Spec{origin, name, vary, read}
}

// Origin is empty for the zero Spec.
func (s Spec) Origin() Origin { return s.origin }

// Compile checks the source, and that it can carry each of the versions.
func (s Spec) Compile(versions *version.List) (*Source, error) {
	switch s.origin {
	case OriginAccept:
		return newMediaType(s.name, versions)
	case OriginHeader:
		return newHeader(s.name)
	case OriginQuery:
		return newQuery(s.name)
	case OriginPath:
		return newPath(s.name, versions)
	case OriginCustom:
		return newCustom(s.name, s.vary, s.read)
	default:
		return nil, errors.New("it is empty; make it with negotiate.MediaType, Header, Query, Path or Custom")
	}
}
