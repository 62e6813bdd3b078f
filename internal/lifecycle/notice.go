// Package lifecycle holds deprecations: their dates and links, and the stage that
// they have reached at a given time.
package lifecycle

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"
)

// A State is a stage in the life of a version, or of a route in a version.
type State string

// The states, as the discovery document names them.
const (
	StateActive     State = "active"
	StateDeprecated State = "deprecated"
	StateBrownout   State = "brownout"
	StateRetired    State = "retired"
)

// IsGone reports whether requests are refused at this stage.
func (s State) IsGone() bool { return s == StateBrownout || s == StateRetired }

// A Clock reads the time at most once, so that a request sees one moment and
// pays for it only if a notice applies.
type Clock struct {
	read   func() time.Time
	moment time.Time
}

// NewClock returns a Clock that has not been read.
func NewClock(read func() time.Time) Clock { return Clock{read: read} }

// Now returns the clock's moment.
func (c *Clock) Now() time.Time {
	if c.read != nil {
		c.moment, c.read = c.read(), nil
	}
	return c.moment
}

// A Window is the time from Start up to, but not including, End.
type Window struct{ Start, End time.Time }

// A Notice is a validated deprecation. A nil Notice announces nothing.
type Notice struct {
	Since, Sunset, RetiredFrom time.Time
	Link, SunsetLink           string
	Brownouts                  []Window // by Start

	// The values of the response headers.
	DeprecationValue, SunsetValue string
	LinkValues                    []string
}

func (n Notice) withHeaders() *Notice {
	if !n.Since.IsZero() {
		n.DeprecationValue = "@" + strconv.FormatInt(n.Since.Unix(), 10) // RFC 9745 §2.1
	}
	if !n.Sunset.IsZero() {
		n.SunsetValue = n.Sunset.UTC().Format(http.TimeFormat) // RFC 8594 §3
	}
	if n.Link != "" {
		n.LinkValues = append(n.LinkValues, "<"+n.Link+`>; rel="deprecation"`)
	}
	if n.SunsetLink != "" {
		n.LinkValues = append(n.LinkValues, "<"+n.SunsetLink+`>; rel="sunset"`)
	}
	slices.SortFunc(n.Brownouts, byStart)
	return &n
}

func byStart(a, b Window) int { return a.Start.Compare(b.Start) }

// Within returns n as it applies inside a wider notice: the earlier of each date,
// the brownouts of both, and n's own links where it has them.
func (n *Notice) Within(outer *Notice) *Notice {
	if n == nil || outer == nil {
		return cmp.Or(n, outer)
	}
	since, sunset := earlier(n.Since, outer.Since), earlier(n.Sunset, outer.Sunset)
	if !since.IsZero() {
		since = earlier(since, sunset) // the sunset may be that of a notice with no Since
	}
	return Notice{
		Since:       since,
		Sunset:      sunset,
		RetiredFrom: earlier(n.RetiredFrom, outer.RetiredFrom),
		Link:        cmp.Or(n.Link, outer.Link),
		SunsetLink:  cmp.Or(n.SunsetLink, outer.SunsetLink),
		Brownouts:   slices.Concat(n.Brownouts, outer.Brownouts),
	}.withHeaders()
}

func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// State returns the stage that the notice has reached.
func (n *Notice) State(clock *Clock) State {
	if n == nil {
		return StateActive
	}
	return n.stateAt(clock.Now())
}

func (n *Notice) stateAt(now time.Time) State {
	switch {
	case !n.RetiredFrom.IsZero() && !now.Before(n.RetiredFrom):
		return StateRetired
	case n.BackAt(now).After(now):
		return StateBrownout
	case now.Before(n.Since) || n.Since.IsZero() && n.Sunset.IsZero(): // a link alone deprecates nothing
		return StateActive
	default:
		return StateDeprecated
	}
}

// BackAt returns the first moment from now on that no brownout covers.
func (n *Notice) BackAt(now time.Time) time.Time {
	for _, window := range n.Brownouts {
		if !now.Before(window.Start) && now.Before(window.End) {
			now = window.End
		}
	}
	return now
}
