package engine

// The wording of refusals: what was wrong and where, then what to send.

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

func (e *Engine) explain(r *Refusal, live []int) string {
	switch r.reason {
	case tooLarge:
		return fmt.Sprintf("The Accept header is too large. Send at most %d bytes and %d entries.", maxAcceptBytes, maxAcceptEntries)
	case missing:
		return "The request names no version. " + e.advise(live, e.Sources...)
	case conflicting:
		verb := " names "
		if r.other.source.Origin == OriginAccept && r.other.q == 0 {
			verb = " refuses "
		}
		return "The " + r.wish.mention() + " but the " + r.other.source.place() + verb + excerpt(r.other.text) + ". Name one version only."
	}

	sources := []*Source{r.wish.source}
	if r.wish.source.isDefault() {
		sources = e.Sources
	}
	return "The " + e.complain(r, live) + " " + e.advise(live, sources...)
}

func (e *Engine) complain(r *Refusal, live []int) string {
	switch r.reason {
	case malformed:
		return r.wish.mention() + ", which is not a version."
	case undeclared:
		return r.wish.mention() + ", which this API does not have."
	case vetoed:
		return "Accept header refuses " + excerpt(r.wish.text) + " with q=0 and asks for no other version."
	}

	subject := r.wish.mention() + ", and version " + e.Versions.At(r.Version).String()
	switch {
	case r.reason == notRouted && r.Allow != "":
		return subject + " does not have this method on this path."
	case r.reason == notRouted:
		return subject + " does not have this path."
	case r.notice != e.Notices[r.Version]:
		subject += " of this route"
	}
	if r.reason == retired {
		subject += " was retired at " + stamp(r.notice.RetiredFrom) + "."
	} else {
		subject += " is switched off until " + stamp(r.notice.backAt(r.clock.now())) + " to rehearse its sunset at " + stamp(r.notice.Sunset) + "."
	}
	if len(live) == 0 {
		return subject
	}
	names := make([]string, len(live))
	for i, index := range live {
		names[i] = e.Versions.At(index).String()
	}
	return subject + " Move to one of: " + strings.Join(names, ", ") + "."
}

// advise shows how to ask each source for the newest live version, a release if
// there is one.
func (e *Engine) advise(live []int, sources ...*Source) string {
	if len(live) == 0 {
		return "No version serves this request now."
	}
	newest := live[len(live)-1]
	for _, index := range slices.Backward(live) {
		if !e.Versions.At(index).IsPreRelease() {
			newest = index
			break
		}
	}
	examples := make([]string, len(sources))
	for i, source := range sources {
		examples[i] = e.Example(source, newest)
	}
	return "Send a supported version, such as " + strings.Join(examples, " or ") + "."
}

// Example says in words how a request names a version through a source.
func (e *Engine) Example(s *Source, index int) string {
	text := e.Versions.At(index).String()
	switch s.Origin {
	case OriginAccept:
		return "Accept: " + s.MediaType(index)
	case OriginContentType:
		return "Content-Type: " + s.MediaType(index)
	case OriginHeader:
		return s.Name + ": " + text
	case OriginQuery:
		return "?" + s.Name + "=" + text
	case OriginPath:
		return "/" + s.Segment(text) + " in the path"
	default:
		return text + " in the " + s.Name
	}
}

func (w wish) mention() string { return w.source.place() + " names " + excerpt(w.text) }

func (s *Source) place() string {
	switch s.Origin {
	case OriginAccept:
		return "Accept header"
	case OriginContentType:
		return "Content-Type header"
	case OriginHeader:
		return s.Name + " header"
	case OriginQuery:
		return s.Name + " query parameter"
	case OriginPath:
		return "path"
	case OriginDefault:
		return "default"
	default:
		return s.Name
	}
}

// excerpt quotes the start of client text so that it stays text in a log line,
// a header or a page, whatever an app's error handler does with it.
func excerpt(text string) string {
	const maxBytes = 32
	if len(text) > maxBytes {
		text = text[:maxBytes] + "..."
	}
	quoted := []byte{'"'}
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || strings.IndexByte("\"'`<>&\\", c) >= 0 {
			quoted = append(quoted, `\x`+strconv.FormatUint(0x100|uint64(c), 16)[1:]...)
		} else {
			quoted = append(quoted, c)
		}
	}
	return string(append(quoted, '"'))
}
