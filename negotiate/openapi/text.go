package openapi

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/apiver/apiver/negotiate"
)

func paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n\n")
}

// deprecationNote gives the dates, so that the document need not depend on the clock.
func deprecationNote(d *negotiate.Deprecation) string {
	if d == nil {
		return ""
	}
	var sentences []string
	if !d.Since.IsZero() {
		sentences = append(sentences, "Deprecated from "+d.Since.UTC().Format(time.DateOnly)+".")
	}
	if !d.Sunset.IsZero() {
		sentences = append(sentences, "Sunset on "+d.Sunset.UTC().Format(time.DateOnly)+".")
	}
	for _, link := range []string{d.Link, d.SunsetLink} {
		if link != "" {
			sentences = append(sentences, "See <"+link+">.")
		}
	}
	return strings.Join(sentences, " ")
}

// unused returns name, numbered if it is taken.
func unused(name string, taken map[string]bool) string {
	candidate := name
	for n := 2; taken[candidate]; n++ {
		candidate = name + strconv.Itoa(n)
	}
	return candidate
}
