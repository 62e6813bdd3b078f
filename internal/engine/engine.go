// Package engine takes a request to a version, or to a refusal. Package negotiate
// validates a Config into an Engine and is its public face; package routes calls
// it for a route table.
//
// A version is known here by its index in the declared list.
package engine

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

// Targets of an alias or the default that are not an index.
const (
	// Latest is looked up for each request, because versions retire.
	Latest = -1
	// None is the absence of a version.
	None = -2
	// Newest is the newest live release that has the request's route.
	Newest = -3
)

// Settings is a validated configuration.
type Settings struct {
	Versions      *version.List
	Sources       []*sources.Source
	Aliases       map[string]Alias // by lower-case name, "latest" included
	Default       int
	VersionHeader string
	DefaultFrom   *sources.Source
	Notices       []*lifecycle.Notice // by version; nil where there is none
	Rewrite       func(string) string
	Now           func() time.Time

	RoundDown, ClientRanges, FirstSourceWins, AllowUnusedRanges, ReportVersions bool
}

// CheckUsed refuses a range that holds no declared version, unless that is allowed.
func (s *Settings) CheckUsed(r version.Range) error {
	if r.Versions.IsEmpty() && !s.AllowUnusedRanges {
		return fmt.Errorf("the range holds none of the declared versions (%s); correct it, add the version to Config.Versions, or set Config.AllowUnusedRanges", s.Versions)
	}
	return nil
}

// ParseUsed reads a range that stands alone, and checks it as [Settings.CheckUsed] does.
func (s *Settings) ParseUsed(ranges *version.RangeParser, text string) (version.Range, error) {
	r, err := ranges.Parse(text)
	if err != nil {
		return r, err
	}
	return r, s.CheckUsed(r)
}

// An Alias is a name for a version, or for [Latest].
type Alias struct {
	Name   string
	Target int
}

// An Engine never changes after [New], but for IsGuarded, so requests share it without a lock.
type Engine struct {
	Settings

	// IsGuarded is set once a test guards an API of the engine, whose requests may then have a witness.
	IsGuarded atomic.Bool

	// Path is the path source, if there is one.
	Path *sources.Source

	media              []*sources.Source
	fallback           *sources.Source // what a Result names when the default was served
	allLive            *liveVersions
	hasCustom          bool
	bodiless, withBody response.Policy
}

// New derives from settings what requests need ready.
func New(settings Settings) *Engine {
	e := &Engine{Settings: settings, fallback: &sources.Source{Origin: sources.OriginDefault}}
	var position int32
	for _, source := range e.Sources {
		source.Position = position
		switch source.Origin {
		case sources.OriginAccept:
			source.Body.Position, source.Loose.Position = position, position
			e.media = append(e.media, source)
		case sources.OriginPath:
			e.Path = source
		case sources.OriginCustom:
			e.hasCustom = true
		}
		position++
	}
	e.bodiless = response.Policy{VersionKey: http.CanonicalHeaderKey(e.VersionHeader), ReportVersions: e.ReportVersions}
	e.withBody = e.bodiless
	e.bodiless.Vary, e.withBody.Vary = response.VaryLine(e.RequestHeaders(false)), response.VaryLine(e.RequestHeaders(true))
	unannounced := &lifecycle.Notice{}
	e.allLive = e.newLiveVersions(func(int) (*lifecycle.Notice, Presence) { return unannounced, Present }, new(lifecycle.NewClock(nil)))
	return e
}

// RequestHeaders lists the headers that can pick the version of a request with
// or without a body.
func (e *Engine) RequestHeaders(hasBody bool) []string {
	var names []string
	add := func(more ...string) {
		for _, name := range more {
			names = response.AppendName(names, name)
		}
	}
	for _, source := range e.Sources {
		add(source.Vary...)
		if hasBody && source.Body != nil {
			add(source.Body.Vary...)
		}
	}
	if e.DefaultFrom != nil {
		add(e.DefaultFrom.Vary...)
	}
	return names
}

// ServesBareURLs reports whether a URL without a version segment can be served.
func (e *Engine) ServesBareURLs() bool {
	return e.Path == nil || len(e.Sources) > 1 || e.Default != None || e.DefaultFrom != nil
}

// Clock returns a clock that has not been read.
func (e *Engine) Clock() lifecycle.Clock { return lifecycle.NewClock(e.Now) }

// HasLateSources reports whether the app's own functions can name a version.
func (e *Engine) HasLateSources() bool { return e.hasCustom || e.DefaultFrom != nil }

// Follow returns the index that a target stands for now, or None. If every
// release has retired, Latest is the newest of them, so that clients are told so.
func (e *Engine) Follow(target int, clock *lifecycle.Clock) int {
	if target != Latest && target != Newest {
		return target
	}
	newest := None
	for index := e.Versions.Len() - 1; index >= 0; index-- {
		if e.Versions.At(index).IsPreRelease() {
			continue
		}
		if e.Notices[index].State(clock) != lifecycle.StateRetired {
			return index
		}
		newest = max(newest, index)
	}
	return newest
}

// IsPreflight reports whether r is a CORS preflight, which browsers send without
// the headers that would name its version.
func IsPreflight(r *http.Request) bool {
	return r.Method == http.MethodOptions &&
		r.Header.Get("Origin") != "" && r.Header.Get("Access-Control-Request-Method") != ""
}

func mayHaveBody(r *http.Request) bool {
	return r.Method != http.MethodGet && r.Method != http.MethodHead
}

// A Handle carries an Engine without showing it. negotiate.Negotiator is defined
// on it, so this module can convert one back and users cannot.
type Handle struct{ engine *Engine }

// Handle wraps e.
func (e *Engine) Handle() *Handle { return &Handle{e} }

// Engine unwraps h. It panics if h was not made by [Engine.Handle].
func (h *Handle) Engine() *Engine {
	if h == nil || h.engine == nil {
		panic("apiver: the Negotiator is nil or empty; make one with negotiate.New, and check its error")
	}
	return h.engine
}
