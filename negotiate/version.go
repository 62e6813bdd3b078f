package negotiate

import "github.com/apiver/apiver/internal/version"

// A Version is one of an API's declared versions. Those of one [Negotiator] can
// be compared with == and used as map keys. The zero Version is no version.
type Version version.Version

// String returns the version as clients know it: its spelling, or else as it was
// declared. It is "" for the zero Version.
func (v Version) String() string { return version.Version(v).String() }

// IsZero reports whether v is no version.
func (v Version) IsZero() bool { return v == Version{} }

// Compare returns -1, 0 or +1 as v is older than, the same as or newer than other.
// A pre-release is older than its release, and the zero Version oldest of all.
func (v Version) Compare(other Version) int {
	return version.Version(v).Compare(version.Version(other))
}

// MarshalText returns [Version.String], for JSON and structured logs.
func (v Version) MarshalText() ([]byte, error) { return []byte(v.String()), nil }
