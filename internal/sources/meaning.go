package sources

// Whose version an entry gives: other formats and vendors use the same words as we do.

import (
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/mediatype"
)

// A Meaning says whose version a template's words give in an entry.
type Meaning uint8

// The meanings.
const (
	MeansOurs   Meaning = iota
	MeansEither         // the format has versions of its own, so the value decides
	MeansTheirs
)

// MeaningIn judges an entry by its type. media is all of the app's templates, as a
// type of any of them is ours. Where in doubt, so is the version.
func (s *Source) MeaningIn(entry *Entry, media []*Source) Meaning {
	if s.contradicts(entry) {
		return MeansTheirs
	}
	m, isKnown := s.soleType(entry)
	if !isKnown {
		return MeansOurs
	}
	subtype := m.Subtype()
	isOurType := slices.ContainsFunc(media, func(source *Source) bool { return source.owns(subtype) })
	switch {
	case s.isTakenBy(m, entry):
		return MeansTheirs
	case isOurType, s.hasOwnParam(), isCommonFormat(subtype):
		return MeansOurs
	case hasOwnVersions(subtype):
		return MeansEither
	case isVendorType(subtype):
		return MeansTheirs
	default:
		return MeansOurs
	}
}

// MayBeFormatVersion reports that text from the slot is written as formats number
// themselves. None uses a date, a "v", or what a template puts around its slot.
func (s *Source) MayBeFormatVersion(text string) bool {
	isBareSlot := s.before == "" && s.after == ""
	isDate := strings.Count(text, "-") >= 2
	return isBareSlot && version.StartsWithDigit(text) && IsURLWord(text) && !isDate
}

// contradicts reports that an entry gives a template's fixed parameter another value.
func (s *Source) contradicts(entry *Entry) bool {
	for _, want := range s.required {
		if got, has := entry.Param(want[0]); has && !strings.EqualFold(got, want[1]) {
			return true
		}
	}
	return false
}

// soleType reads an entry's type, even if its parameters are broken. It fails where a
// lost comma has joined two types, as a parameter may then belong to either.
func (s *Source) soleType(entry *Entry) (m mediatype.MediaType, ok bool) {
	essence, params, _ := strings.Cut(tidy(s.withoutOtherParams(entry.Text)), ";")
	m, err := mediatype.Parse(essence)
	hasSecondType := strings.Contains(params, "/")
	return m, err == nil && !hasSecondType
}

// hasOwnParam reports that the template's parameter has a name, such as api-version or
// acme-version, that no format would choose.
func (s *Source) hasOwnParam() bool {
	return strings.Contains(s.param, "api") || strings.ContainsAny(s.param, separators)
}

// isTakenBy knows the types whose clients send our parameter unasked, with values that
// an API may well declare.
func (s *Source) isTakenBy(m mediatype.MediaType, entry *Entry) bool {
	essence := m.Type() + "/" + m.Subtype()
	if essence == s.essence {
		return false
	}
	switch essence + ";" + s.param {
	case "application/signed-exchange;v",
		"text/vcard;version", "text/x-vcard;version", "text/directory;version", "application/vcard+json;version", "application/vcard+xml;version",
		"application/openapi+json;version", "application/openapi+yaml;version", "application/openmetrics-text;version":
		return true
	case "text/plain;version": // Prometheus's own format
		value, _ := entry.Param(s.param)
		_, hasEscaping := entry.Param("escaping")
		return entry.isScrape || hasEscaping || value == "0.0.4"
	default:
		return false
	}
}
