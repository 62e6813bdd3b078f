package negotiate

import (
	"fmt"

	"github.com/apiver/apiver/internal/version"
)

// A Range is some of an API's versions, for code whose behaviour changed in a release.
// The zero Range holds none.
type Range struct {
	list *version.List
	held version.Set
}

// Range reads a range as an adapter's Group.Version does. Here a baseline such as "2+"
// has no end. It is a mistake if the range holds no declared version, unless
// [Config.AllowUnusedRanges] is set.
func (n *Negotiator) Range(text string) (Range, error) {
	e := n.engine()
	r, err := e.ParseUsed(e.Versions.NewRangeParser(), text)
	if err != nil {
		return Range{}, fmt.Errorf("negotiate: range %q: %w", text, err)
	}
	return Range{e.Versions, r.Versions}, nil
}

// MustRange is like [Negotiator.Range] but panics on a mistake. It is for package-level
// variables.
func (n *Negotiator) MustRange(text string) Range {
	r, err := n.Range(text)
	if err != nil {
		panic(err)
	}
	return r
}

// Contains reports whether the range holds v, without allocating. No range holds the
// zero Version. It panics for a version of another Negotiator, as any answer could be wrong.
func (r Range) Contains(v Version) bool {
	if v.IsZero() || r.list == nil {
		return false
	}
	if !r.list.Owns(version.Version(v)) {
		panic("apiver: version " + v.String() + " is another Negotiator's; make the Range with the API's own")
	}
	return r.held.Has(version.Version(v).Index())
}
