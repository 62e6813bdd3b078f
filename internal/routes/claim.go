package routes

import (
	"fmt"
	"reflect"
	"runtime"
	"strconv"
	"strings"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// A Claim is one handler's bid for some versions of a route.
type Claim struct {
	// ID counts registrations from 0. Adapters keep the handler under it.
	ID int
	// Method is as registered, and Path has the mount point in front.
	Method, Path string
	// PathInMount is the path as the mount's group must be given it.
	PathInMount string
	// ParamNames are those of Path.
	ParamNames []string
	// Name is for the adapter to point at the route's name. Echo v4's users set
	// that after registration.
	Name *string

	handlerName string
	rangeTexts  []string
	annotations []negotiate.Annotation
	callers     [7]uintptr

	route    *Route // nil if the range is unused
	versions version.Range
	start    int              // the first version, singled pre-releases aside; or -1
	notices  []*engine.Notice // by version; nil if only the version's own apply
	viaAny   bool
}

func (t *Table) newClaim(reg Registration) *Claim {
	claim := &Claim{
		ID:          len(t.claims),
		Method:      reg.Method,
		PathInMount: reg.Scope.prefix + reg.Path,
		handlerName: reg.HandlerName,
		rangeTexts:  reg.Scope.ranges,
		annotations: reg.Scope.annotations,
		viaAny:      reg.ViaAny,
	}
	claim.Path = withLeadingSlash(t.mount.Prefix + claim.PathInMount)
	claim.ParamNames = pattern.Parse(claim.Path).Names()
	const ownFrames = 3 // Callers, newClaim and Register
	runtime.Callers(ownFrames, claim.callers[:])
	return claim
}

func (c *Claim) isRanged() bool { return len(c.rangeTexts) > 0 }

// withLeadingSlash mends a path as Echo does.
func withLeadingSlash(path string) string {
	if strings.HasPrefix(path, "/") {
		return path
	}
	return "/" + path
}

// HandlerName returns the name that Echo gives a handler, and "" for nil.
func HandlerName[C any, H ~func(C) error](handler H) string {
	if handler == nil {
		return ""
	}
	return runtime.FuncForPC(reflect.ValueOf(handler).Pointer()).Name()
}

// Chain puts middleware around a handler, the first outermost.
func Chain[H any, M ~func(H) H](handler H, middleware []M) H {
	for i := len(middleware) - 1; i >= 0; i-- {
		handler = middleware[i](handler)
	}
	return handler
}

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
	return fmt.Sprintf("%s %s with %s (registered at %s)", c.Method, c.Path, ranges, c.site())
}

// site returns the file and line of the first caller that is not an adapter's Group.
func (c *Claim) site() string {
	module, _, _ := strings.Cut(reflect.TypeFor[Claim]().PkgPath(), "internal/")
	frames := runtime.CallersFrames(c.callers[:])
	for {
		frame, more := frames.Next()
		isAdapter := strings.HasPrefix(frame.Function, module+"echoadapter") && strings.Contains(frame.Function, ".(*Group).")
		if !isAdapter || !more {
			return frame.File + ":" + strconv.Itoa(frame.Line)
		}
	}
}
