package version

import (
	"fmt"
	"slices"
	"strings"
)

// Spellings: the names that clients know versions by, where those are not what was declared.

// Spell gives a declared version its spelling. It is for the making of a list.
func (l *List) Spell(form, spelling string) error {
	n, ok := l.Parse(form)
	index, isDeclared := l.Find(n)
	if !ok || !isDeclared {
		return fmt.Errorf("%q is not declared; add it to Versions, or spell one of: %s", form, l)
	}
	v := l.versions[index].declared
	if v.isSpelled {
		return fmt.Errorf("%s is spelled %q already; keep one spelling", v.form, v.text)
	}
	if !IsSendable(spelling) || spelling == "*" {
		return fmt.Errorf(`%q cannot be sent as a version; use up to %d bytes of printable ASCII with no comma, quote or backslash, and no space at either end`, spelling, MaxLength)
	}
	if other, isTaken := l.Lookup(spelling); isTaken && other != index {
		return fmt.Errorf("%q also names version %s, as letter case and the way of writing a number are ignored; choose another spelling", spelling, l.versions[other].Declared())
	}
	if l.bySpelling == nil {
		l.bySpelling = map[string]int{}
	}
	delete(l.byText, v.text)
	v.text, v.isSpelled = spelling, true
	l.byText[spelling], l.bySpelling[strings.ToLower(spelling)] = index, index
	return nil
}

// IsSendable reports whether a header or a query can carry some text as a version.
func IsSendable(text string) bool {
	return text != "" && len(text) <= MaxLength && strings.TrimSpace(text) == text &&
		!strings.ContainsFunc(text, func(c rune) bool { return c < ' ' || c > '~' || strings.ContainsRune(`,"'\`, c) })
}

// BySpelling finds a version by its spelling, in any letter case.
func (l *List) BySpelling(text string) (index int, ok bool) {
	if l.bySpelling == nil || len(text) > MaxLength {
		return 0, false
	}
	index, ok = l.bySpelling[strings.ToLower(text)]
	return index, ok
}

// ShowsV reports whether some version shows with a "v" before its first digit.
func (l *List) ShowsV() bool {
	return slices.ContainsFunc(l.versions, func(v Version) bool { return TrimV(v.String()) != v.String() })
}
