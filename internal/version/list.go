package version

import (
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
)

// A Version is a declared version, or none. It has no exported field because
// negotiate.Version is defined on it.
type Version struct{ declared *declared }

type declared struct {
	text      string // as clients know it
	form      string // as declared
	isSpelled bool
	number    Number
	index     int
}

// Declared returns the version as it was declared, which is how ranges name it.
func (v Version) Declared() string { return v.declared.form }

// IsSpelled reports that clients know the version by a spelling, and by that alone.
func (v Version) IsSpelled() bool { return v.declared.isSpelled }

// String returns the version as clients know it, and "" for none.
func (v Version) String() string {
	if v.declared == nil {
		return ""
	}
	return v.declared.text
}

// Index returns the version's place in its list, oldest first.
func (v Version) Index() int { return v.declared.index }

// IsPreRelease reports whether the version has a label.
func (v Version) IsPreRelease() bool { return v.declared != nil && v.declared.number.label != "" }

// Compare orders versions, with none before all others.
func (v Version) Compare(other Version) int {
	if v.declared == nil || other.declared == nil {
		return strings.Compare(v.String(), other.String())
	}
	return v.declared.number.Compare(other.declared.number)
}

// A List is an API's closed list of versions. Other packages know a version by
// its index in it.
type List struct {
	versions []Version
	byText   map[string]int
	byNumber map[Number]int
	// bySpelling has the spellings in lower case.
	bySpelling map[string]int
	isDates    bool
}

// NewList sorts the declared texts. Beside any mistakes it returns a list of the
// sound ones, so that the rest of a config can still be checked.
func NewList(texts []string) (*List, []error) {
	var mistakes []error
	if len(texts) == 0 {
		mistakes = append(mistakes, errors.New(`none is declared; list every version that clients may ask for, such as []string{"1.0", "1.1"}`))
	}
	l := &List{byText: map[string]int{}, byNumber: map[Number]int{}}
	for _, text := range texts {
		n, ok := Parse(text)
		twin, isRepeated := l.byNumber[n]
		switch {
		case !ok:
			mistakes = append(mistakes, fmt.Errorf(`%q is not a version; write up to three numbers ("1.2") or a real date ("2024-01-15"), then any label that starts with a letter ("2.0-beta"), and no +build`, text))
		case isRepeated:
			mistakes = append(mistakes, fmt.Errorf("%q and %q are the same version; keep one", l.versions[twin], text))
		case len(l.versions) > 0 && n.isDate != l.isDates:
			mistakes = append(mistakes, fmt.Errorf("%q and %q mix numbers and dates; use one kind for an API", l.versions[0], text))
		default:
			l.isDates = n.isDate
			l.byNumber[n] = len(l.versions)
			l.versions = append(l.versions, Version{&declared{text: text, form: text, number: n}})
		}
	}
	slices.SortFunc(l.versions, Version.Compare)
	for i, v := range l.versions {
		v.declared.index = i
		l.byText[v.declared.text], l.byNumber[v.declared.number] = i, i
	}
	return l, mistakes
}

// Len returns the number of versions.
func (l *List) Len() int { return len(l.versions) }

// At returns the version with an index.
func (l *List) At(index int) Version { return l.versions[index] }

// Owns reports whether a declared version is of this list.
func (l *List) Owns(v Version) bool { return v.Index() < l.Len() && l.At(v.Index()) == v }

// AsWritten finds a version by just the text that it shows as, without parsing.
func (l *List) AsWritten(text string) (index int, ok bool) {
	index, ok = l.byText[text]
	return index, ok
}

// Parse reads a version of the list's kind, declared or not.
func (l *List) Parse(text string) (Number, bool) {
	n, ok := Parse(text)
	return n, ok && n.isDate == l.isDates
}

// Find returns the index of a declared version.
func (l *List) Find(n Number) (index int, ok bool) {
	index, ok = l.byNumber[n]
	return index, ok
}

// Lookup finds a version as an app may name it: by its spelling, or by any way of
// writing its declared form.
func (l *List) Lookup(text string) (index int, ok bool) {
	if index, ok = l.BySpelling(text); ok {
		return index, true
	}
	n, ok := l.Parse(text)
	if !ok {
		return 0, false
	}
	return l.Find(n)
}

// RoundDown returns the newest release at or below n.
func (l *List) RoundDown(n Number) (index int, ok bool) {
	index = l.search(func(v Number) bool { return v.Compare(n) > 0 }) - 1
	for index >= 0 && l.versions[index].IsPreRelease() {
		index--
	}
	return index, index >= 0
}

// search returns the first index from which on isPast holds.
func (l *List) search(isPast func(Number) bool) int {
	return sort.Search(len(l.versions), func(i int) bool { return isPast(l.versions[i].declared.number) })
}

// String lists the versions for a message.
func (l *List) String() string { return l.Join(l.All()) }

// All returns the set of every version.
func (l *List) All() Set {
	var all Set
	for i := range l.versions {
		all.Add(i)
	}
	return all
}

// Join lists a set's versions, as declared, for a message to the app's author.
func (l *List) Join(set Set) string {
	var texts []string
	for i, v := range l.versions {
		if set.Has(i) {
			texts = append(texts, v.Declared())
		}
	}
	return strings.Join(texts, ", ")
}
