package openapi

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/negotiate"
)

func paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n\n")
}

// deprecate gives the dates, so that the document need not depend on the clock.
func deprecate(op *openapi3.Operation, d *negotiate.Deprecation) {
	if d == nil {
		return
	}
	op.Deprecated = op.Deprecated || !d.Since.IsZero() || !d.Sunset.IsZero()
	var sentences []string
	if !d.Since.IsZero() {
		sentences = append(sentences, "Deprecated from "+d.Since.UTC().Format(time.DateOnly)+".")
	}
	if !d.Sunset.IsZero() {
		day := d.Sunset.UTC().Format(time.DateOnly)
		sentences, op.Extensions = append(sentences, "Sunset on "+day+"."), merged(op.Extensions, map[string]any{"x-sunset": day})
	}
	for _, link := range []string{d.Link, d.SunsetLink} {
		if link != "" {
			sentences = append(sentences, "See <"+link+">.")
		}
	}
	op.Description = paragraphs(op.Description, strings.Join(sentences, " "))
}

// unused returns name, numbered if it is taken.
func unused(name string, taken map[string]bool) string {
	candidate := name
	for n := 2; taken[candidate]; n++ {
		candidate = name + strconv.Itoa(n)
	}
	return candidate
}

func appendNew(list, more []string) []string {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
