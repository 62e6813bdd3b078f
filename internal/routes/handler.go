package routes

import (
	"fmt"
	"reflect"
	"runtime"
	"strconv"
	"strings"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

// A Handler serves some versions of a route.
type Handler struct {
	Endpoint

	id          int // counts registrations from 0
	belowParts  pattern.Pattern
	handlerName string
	rangeTexts  []string
	annotations []negotiate.Annotation
	callers     [8]uintptr

	Route    *Route // nil if the range is unused
	versions version.Range
	start    int                 // the first version, singled pre-releases aside; or -1
	notices  []*lifecycle.Notice // by version; nil if only the version's own apply

	viaAny, isOptional bool
	// removes is set for a removal, whose versions lack the route.
	removes bool
}

func (t *Table) newHandler(reg Registration) *Handler {
	handler := &Handler{
		Endpoint:    newEndpoint(reg.Method, pattern.WithLeadingSlash(t.prefix+reg.Scope.prefix+reg.Path), reg.Name, reg.Native),
		id:          len(t.handlers),
		handlerName: reg.HandlerName,
		rangeTexts:  reg.Scope.ranges,
		annotations: reg.Scope.annotations,
		viaAny:      reg.ViaAny,
		isOptional:  reg.IsOptional,
		removes:     reg.Removes,
	}
	handler.Handler, handler.shape = handler, history.ShapeBelowMount(t.below(handler.Path))
	if t.Engine.Path != nil {
		handler.belowParts = pattern.Parse(t.below(handler.Path))
	}
	const ownFrames = 3 // Callers, newHandler and Register
	runtime.Callers(ownFrames, handler.callers[:])
	return handler
}

// Registration is the number that the API's table has for the handler.
func (h *Handler) Registration() int { return h.id }

func (h *Handler) isUnused() bool { return h.isRanged() && h.versions.Versions.IsEmpty() }

func (h *Handler) isRanged() bool { return len(h.rangeTexts) > 0 }

// takes reports whether h rightly gets a version that other's range holds too.
func (t *Table) takes(h, other *Handler, index int) bool {
	mine, theirs := &h.versions, &other.versions
	switch {
	case theirs.Singled.Has(index):
		return false
	case mine.Singled.Has(index):
		return !theirs.NamesPreRelease || theirs.IsBaseline && other.start < index
	case !theirs.IsBaseline:
		return false
	case h.start != other.start:
		return h.start > other.start
	default:
		// "1+" beside "2+" once version 1 is no longer declared: "1+" is unused.
		return t.Engine.AllowUnusedRanges && mine.IsBaseline &&
			!mine.NamesPreRelease && !theirs.NamesPreRelease && mine.From.Compare(theirs.From) > 0
	}
}

func (h *Handler) describe() string {
	ranges := "no range"
	if h.isRanged() {
		quoted := make([]string, len(h.rangeTexts))
		for i, text := range h.rangeTexts {
			quoted[i] = strconv.Quote(text)
		}
		ranges = "range " + strings.Join(quoted, " and ")
	}
	if h.removes {
		return fmt.Sprintf("the removal of %s %s with %s (registered at %s)", h.Method, h.Path, ranges, h.site())
	}
	return fmt.Sprintf("%s %s with %s (registered at %s)", h.Method, h.Path, ranges, h.site())
}

// site returns the file and line of the first caller that is not an adapter's.
func (h *Handler) site() string {
	module, _, _ := strings.Cut(reflect.TypeFor[Handler]().PkgPath(), "internal/")
	frames := runtime.CallersFrames(h.callers[:])
	for {
		frame, more := frames.Next()
		isAdapter := strings.HasPrefix(frame.Function, module+"echoadapter") && (strings.Contains(frame.Function, ".(*Group).") || strings.Contains(frame.Function, ".(*api)."))
		if !isAdapter || !more {
			return frame.File + ":" + strconv.Itoa(frame.Line)
		}
	}
}
