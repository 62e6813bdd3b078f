package sources

import (
	"iter"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/apiver/apiver/internal/version"
)

// Slips: text in which a template can be made out, though it is broken.
// Each search is one pass, and looks at a bounded stretch after each find.

// A Slip says what is wrong with some text, in words that follow "has". It is empty if
// the text is no try at naming a version.
type Slip string

const (
	slipPlaceholder Slip = "a placeholder, or nothing, in place of the version"
	slipQuotes      Slip = "a stray quote"
	slipWeight      Slip = "a weight (q) that is not a number from 0 to 1 with a decimal point" //nolint:gosec // "weight" is no password
	slipEscape      Slip = "a percent escape where none belongs"
	slipSpace       Slip = "a space where a plus sign or a semicolon belongs"
	slipComma       Slip = "a comma where a semicolon belongs"
	slipSyntax      Slip = "a mistake in its punctuation"
	slipAmpersand   Slip = "an ampersand that was escaped for HTML"
	slipSeparator   Slip = "another sign in place of the ampersand before it"
)

// EntrySlip looks for a media type source's template in an entry that it does not fit.
func (s *Source) EntrySlip(entry *Entry, isVersion func(string) bool) Slip {
	var value string
	var ok bool
	searched := tidy(s.withoutOtherParams(entry.Text))
	if s.param == "" {
		value, ok = s.findVendor(searched, isVersion)
	} else {
		value, ok = s.findParam(searched, isVersion)
	}
	switch {
	case !ok:
		return ""
	case isPlaceholder(value):
		return slipPlaceholder
	case entry.isCut:
		return slipWeight
	case strings.Contains(entry.Text, "'") || strings.Count(entry.Text, `"`)%2 == 1 || strings.HasPrefix(entry.Text, `"`):
		return slipQuotes
	case containsFold(entry.Text, "q="):
		return slipWeight
	case !strings.Contains(entry.Text, "/") && s.param != "" && !strings.Contains(entry.Text, "%"):
		return slipComma
	case strings.Contains(entry.Text, "%"):
		return slipEscape
	case strings.Contains(entry.Text, `"`):
		return slipQuotes
	case strings.Contains(strings.ReplaceAll(entry.Text, "; ", ";"), " "):
		return slipSpace
	default:
		return slipSyntax
	}
}

// tidy undoes escapes and letter case, and drops quotes.
func tidy(text string) string {
	for range 2 { // some clients escape twice
		if plain, err := url.PathUnescape(text); err == nil {
			text = plain
		}
	}
	return strings.Map(func(c rune) rune {
		if strings.ContainsRune("\"'`\\‘’“”", c) {
			return -1
		}
		return unicode.ToLower(c)
	}, text)
}

// finds yields each place where a word starts with name, and what follows the name.
func finds(text, name string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for from := 0; name != ""; {
			i := strings.Index(text[from:], name)
			if i < 0 {
				return
			}
			start := from + i
			from = start + len(name)
			if (start == 0 || !isNameByte(text[start-1])) && !yield(start, text[from:min(len(text), from+2*version.MaxLength)]) {
				return
			}
		}
	}
}

func isNameByte(c byte) bool {
	return 'a' <= c && c <= 'z' || '0' <= c && c <= '9' || c == '-' || c == '_'
}

func cutValue(text string) string {
	if end := strings.IndexAny(text, ";,&"); end >= 0 {
		text = text[:end]
	}
	return strings.TrimSpace(text)
}

// isPlaceholder knows the unfilled variables of shells, templates and printf.
func isPlaceholder(value string) bool {
	return value == "" || strings.IndexByte("${<[(%:#@", value[0]) >= 0 ||
		slices.Contains([]string{"undefined", "null", "none", "nil"}, value)
}

func firstWord(text string) string {
	if end := strings.IndexAny(text, "+ \t"); end >= 0 {
		return text[:end]
	}
	return text
}

func (s *Source) findVendor(text string, isVersion func(string) bool) (value string, ok bool) {
	stem := s.stem()
	for _, rest := range finds(text, stem) {
		if value, ok = strings.CutPrefix(rest, s.before[len(stem):]); ok {
			// With nothing between stem and slot, an empty slot is the unversioned type.
			value = firstWord(cutValue(value))
			if isVersion(value) || isPlaceholder(value) && (value != "" || stem != s.before) {
				return value, true
			}
		}
		// Another separator counts only before a number, and "app2-1.0" is another product.
		value = firstWord(cutValue(strings.TrimLeft(rest, separators+"+/ ")))
		_, isNumber := version.Parse(value)
		isPartOfName := wholeDigits(value) > s.maxDigits // as in vnd.acme.1099
		if isNumber && !isPartOfName {
			return value, true
		}
	}
	return "", false
}

// wholeDigits counts the digits of a whole number, which may have a label. It is 0 for
// what is written as only a version would be: with a "v", with a dot, or as a date.
func wholeDigits(text string) int {
	number, label, _ := strings.Cut(text, "-")
	isWhole := strings.Trim(number, "0123456789") == "" && !version.StartsWithDigit(label)
	if !isWhole {
		return 0
	}
	return len(number)
}

func (s *Source) findParam(text string, isVersion func(string) bool) (value string, ok bool) {
	for _, rest := range finds(text, s.param) {
		rest = strings.TrimLeft(rest, " \t")
		if rest == "" || rest[0] != '=' && rest[0] != ':' {
			continue
		}
		value, ok = strings.CutPrefix(cutValue(strings.TrimLeft(rest, "=:")), s.before)
		value = strings.TrimSuffix(value, s.after)
		if ok && (isVersion(value) || isVersion(firstWord(value)) || isPlaceholder(value)) {
			return value, true
		}
	}
	return "", false
}
