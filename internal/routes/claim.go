package routes

import (
	"fmt"
	"reflect"
	"runtime"
	"strconv"
	"strings"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// A Claim is one handler's bid for some versions of a route.
type Claim struct {
	Endpoint

	id          int // counts registrations from 0
	belowParts  pattern.Pattern
	name        string
	handlerName string
	rangeTexts  []string
	annotations []negotiate.Annotation
	callers     [8]uintptr

	route    *Route // nil if the range is unused
	versions version.Range
	start    int                 // the first version, singled pre-releases aside; or -1
	notices  []*lifecycle.Notice // by version; nil if only the version's own apply

	viaAny, isOptional bool
	// removes is set for a claim with no handler, whose versions lack the route.
	removes bool
}

func (t *Table) newClaim(reg Registration) *Claim {
	claim := &Claim{
		Endpoint:    newEndpoint(reg.Method, pattern.WithLeadingSlash(t.prefix+reg.Scope.prefix+reg.Path)),
		id:          len(t.claims),
		name:        reg.Name,
		handlerName: reg.HandlerName,
		rangeTexts:  reg.Scope.ranges,
		annotations: reg.Scope.annotations,
		viaAny:      reg.ViaAny,
		isOptional:  reg.IsOptional,
		removes:     reg.Removes,
	}
	claim.claim, claim.Native = claim, reg.Native
	if t.engine.Path != nil {
		claim.belowParts = pattern.Parse(t.below(claim.Path))
	}
	const ownFrames = 3 // Callers, newClaim and Register
	runtime.Callers(ownFrames, claim.callers[:])
	return claim
}

func (c *Claim) isUnused() bool { return c.isRanged() && c.versions.Versions.IsEmpty() }

func (c *Claim) isRanged() bool { return len(c.rangeTexts) > 0 }

// takes reports whether c rightly gets a version that other's range holds too.
func (t *Table) takes(c, other *Claim, index int) bool {
	mine, theirs := &c.versions, &other.versions
	switch {
	case theirs.Singled.Has(index):
		return false
	case mine.Singled.Has(index):
		return !theirs.NamesPreRelease || theirs.IsBaseline && other.start < index
	case !theirs.IsBaseline:
		return false
	case c.start != other.start:
		return c.start > other.start
	default:
		// "1+" beside "2+" once version 1 is no longer declared: "1+" is unused.
		return t.engine.AllowUnusedRanges && mine.IsBaseline &&
			!mine.NamesPreRelease && !theirs.NamesPreRelease && mine.From.Compare(theirs.From) > 0
	}
}

func (c *Claim) describe() string {
	ranges := "no range"
	if c.isRanged() {
		quoted := make([]string, len(c.rangeTexts))
		for i, text := range c.rangeTexts {
			quoted[i] = strconv.Quote(text)
		}
		ranges = "range " + strings.Join(quoted, " and ")
	}
	if c.removes {
		return fmt.Sprintf("the removal of %s %s with %s (registered at %s)", c.Method, c.Path, ranges, c.site())
	}
	return fmt.Sprintf("%s %s with %s (registered at %s)", c.Method, c.Path, ranges, c.site())
}

// site returns the file and line of the first caller that is not an adapter's.
func (c *Claim) site() string {
	module, _, _ := strings.Cut(reflect.TypeFor[Claim]().PkgPath(), "internal/")
	frames := runtime.CallersFrames(c.callers[:])
	for {
		frame, more := frames.Next()
		isAdapter := strings.HasPrefix(frame.Function, module+"echoadapter") && (strings.Contains(frame.Function, ".(*Group).") || strings.Contains(frame.Function, ".(*api)."))
		if !isAdapter || !more {
			return frame.File + ":" + strconv.Itoa(frame.Line)
		}
	}
}
