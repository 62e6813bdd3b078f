package sources

import (
	"iter"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/mediatype"
)

// Media types that nearly fit a template: ours in another format, and our parameter on
// another type.

// An Entry is a media type in a header, sound or not.
type Entry struct {
	mediatype.Entry
	Text    string
	IsSound bool

	// isScrape is set if the header is that of a Prometheus scraper.
	isScrape bool
	// isCut is set if a decimal comma has cut its weight short.
	isCut bool
}

// Entries yields what stands between the commas of an Accept or Content-Type header.
func Entries(lines []string, origin Origin) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		isScrape := slices.ContainsFunc(lines, func(line string) bool {
			return containsFold(line, "openmetrics-text") || containsFold(line, "io.prometheus")
		})
		for _, rest := range lines {
			whole := strings.TrimSpace(rest)
			for rest != "" {
				entry := Entry{isScrape: isScrape}
				entry.Text, rest = cutEntry(rest)
				for parsed, err := range mediatype.ParseAccept(entry.Text) {
					entry.Entry, entry.IsSound = parsed, err == nil
				}
				if origin == OriginContentType {
					entry.Q = 1
					if entry.IsSound && entry.Subtype() == "*" {
						continue
					}
					entry.IsSound = entry.IsSound && len(entry.Text) == len(whole) // it holds no list
				} else if entry.IsSound && entry.Q < 1 && version.StartsWithDigit(strings.TrimSpace(rest)) {
					entry.IsSound, entry.isCut = false, true
				}
				if !yield(entry) {
					return
				}
			}
		}
	}
}

// cutEntry cuts at the first comma outside a quoted value.
func cutEntry(list string) (entry, rest string) {
	for i := 0; i < len(list); i++ {
		switch list[i] {
		case ',':
			return strings.TrimSpace(list[:i]), list[i+1:]
		case '=':
			value := strings.TrimLeft(list[i+1:], spaces)
			afterQuotes := value[quotedLength(value):]
			i = len(list) - len(afterQuotes) - 1
		}
	}
	return strings.TrimSpace(list), ""
}

// MayBeIn is a quick check that spares most headers a closer look.
func (s *Source) MayBeIn(lines []string) bool {
	mark := s.param
	if mark == "" {
		mark = s.stem()
	}
	return slices.ContainsFunc(lines, func(line string) bool { return containsFold(line, mark) || strings.ContainsAny(line, `%"'\`) })
}

func containsFold(text, lower string) bool { return strings.Contains(strings.ToLower(text), lower) }

// stem is the vendor's name in a template, without what sets the slot off from it.
func (s *Source) stem() string {
	if stem := strings.TrimSuffix(s.before, "v"); strings.TrimRight(stem, separators) != stem {
		return strings.TrimRight(stem, separators)
	}
	return strings.TrimRight(s.before, separators)
}

const separators = "-._"

// LooseTexts returns what may be the version in a media type, longest first: with
// "app-2.0.diff", that is "2.0.diff" and "2.0".
func (s *Source) LooseTexts(m mediatype.MediaType) []string {
	if s.param != "" {
		var texts []string
		for name, value := range m.Params() {
			if text := s.SlotText(value); name == s.param && text != "" {
				texts = append(texts, text)
			}
		}
		texts = slices.Compact(texts)
		if len(texts) > 1 {
			return []string{texts[0] + "," + texts[1]} // which passes for neither
		}
		return texts
	}

	text, ok := strings.CutPrefix(m.Subtype(), s.before)
	text, _, _ = strings.Cut(text, "+")
	if !ok || text == "" || !strings.HasPrefix(s.essence, m.Type()+"/") {
		return nil
	}
	if ending, _, _ := strings.Cut(s.after, "+"); len(text) > len(ending) {
		text = strings.TrimSuffix(text, ending)
	}
	const maxEndings = 3
	texts := []string{text}
	for dot := strings.LastIndexByte(text, '.'); dot > 0 && isFormat(text[dot+1:]) && len(texts) <= maxEndings; dot = strings.LastIndexByte(text, '.') {
		text = text[:dot]
		texts = append(texts, text)
	}
	return texts
}

// isFormat tells "diff" in "2.0.diff" from the last part of a version or a range.
func isFormat(ending string) bool { return len(ending) > 1 && !version.StartsWithDigit(ending) }
