package negotiate

import (
	"strconv"
	"time"
)

// Config describes an API's versions. Versions and Sources are required.
type Config struct {
	// Versions is every version that clients may ask for, in any order: all
	// numbers ("1", "1.2", "v1.2.3") or all dates ("2024-01-15"), each with an
	// optional pre-release label ("2.0-beta"). "1", "1.0" and "v1" are the same
	// version, which prints as it is written here unless it has a spelling.
	Versions []string

	// Sources are the places where a client can name a version. All that a
	// request uses must agree, unless FirstSourceWins is set.
	Sources []Source

	// Default is the version or alias served to a request that names none, or "*"
	// for the newest live release that has the request's route. If it is empty,
	// such a request is refused.
	Default string

	// DefaultFrom is a [Custom] source that is asked ahead of Default, for a
	// default that depends on the caller: an account's pinned version, say.
	DefaultFrom Source

	// Aliases maps further names, in any letter case, to a version or to
	// "latest". That one is built in: the newest version that is neither a
	// pre-release nor retired.
	Aliases map[string]string

	// Rewrite, if set, turns a client's text into a version before it is parsed,
	// such as "4.3.9.RELEASE" into "4.3.9". It gets at most 64 bytes, and should
	// return text it does not know, aliases included, as it is. An empty result
	// is a malformed version. Requests call it concurrently.
	Rewrite func(text string) string

	// RoundDown serves an undeclared version with the newest declared release
	// at or below it, instead of refusing it.
	RoundDown bool

	// ClientRanges lets a client send "1.x", "1.*", "*", "^1.1" or "~1.1.0" and
	// get the newest release in that range that the route serves.
	ClientRanges bool

	// FirstSourceWins lets the first of Sources that names a version decide,
	// whatever the later ones say.
	FirstSourceWins bool

	// AllowUnusedRanges lets a range hold no declared version, as when code is
	// merged ahead of its release. Such a range serves nothing.
	AllowUnusedRanges bool

	// ReportVersions sends Api-Supported-Versions and Api-Deprecated-Versions
	// with every answer, not only with version errors.
	ReportVersions bool

	// Deprecations announce and retire versions. No two may share a version.
	Deprecations []Deprecation

	// Now is the clock for Deprecations. If nil, it is [time.Now].
	Now func() time.Time

	// Spellings maps declared versions to the names that clients know them by, such
	// as "2024-09-30" to "2024-09-30.acacia". Clients ask for such a version by its
	// spelling alone, in any letter case, and it shows as that everywhere. The
	// declared form gives the order, and is what ranges name.
	Spellings map[string]string

	// VersionHeader is the response header that tells the version served.
	// If it is empty, it is Api-Version.
	VersionHeader string
}

// A Deprecation tells clients that versions, or routes in them, are going away.
// Its headers are sent from the start, so a date may lie in the future.
type Deprecation struct {
	// Versions is the range concerned, such as "<2". For a group of routes it
	// may be empty, which means every version of the group.
	Versions string

	// Since is when the deprecation takes effect (the Deprecation header,
	// RFC 9745), and Sunset when service is expected to end (the Sunset header,
	// RFC 8594). With neither, only the links are sent, and nothing is deprecated.
	Since, Sunset time.Time

	// Link and SunsetLink are the URLs of a migration guide and of the sunset
	// policy, sent as Link headers. They may be relative.
	Link, SunsetLink string

	// Retire answers 410 Gone from Sunset on.
	Retire bool

	// Brownouts rehearse the retirement. They lie between Since and Sunset.
	Brownouts []Brownout
}

// A Brownout is a time, from Start until End, in which a deprecated version
// answers 410 Gone with Retry-After, so that forgotten clients show up.
type Brownout struct{ Start, End time.Time }

// UpTo returns the versions "1" to n, for [Config.Versions].
func UpTo(n int) []string {
	var versions []string
	for i := range n {
		versions = append(versions, strconv.Itoa(i+1))
	}
	return versions
}
