package apitest

// What a failure says: the version, the route, the field, who breaks, and the line to paste.

import (
	"fmt"
	"slices"
	"strings"
)

// An effect is what a finding means for a version's clients.
type effect string

const (
	breaks   effect = ", which breaks its clients"
	harmless effect = ", which breaks no client"
	unknown  effect = ""
)

func breaksIf(isBreaking bool) effect {
	if isBreaking {
		return breaks
	}
	return harmless
}

// A place is where in an API a finding is. Its later parts may be empty.
type place struct {
	version, route string
	// part is a status, or "request".
	part string
}

func (p place) in(part string) place {
	p.part = part
	return p
}

const requestPart = "request"

type finding struct {
	place

	what   string
	effect effect
	mend   string
}

func (f finding) String() string {
	where := slices.DeleteFunc([]string{"version " + f.version, f.route, f.part}, func(part string) bool { return part == "" || part == "version " })
	return strings.TrimPrefix(strings.Join(where, ", ")+": ", ": ") + f.what + string(f.effect) + "."
}

// describe puts each mend once, below the findings that it is for.
func describe(findings []finding) string {
	const maxLines = 12
	var mends []string
	lines := map[string][]string{}
	for _, f := range findings {
		if lines[f.mend] == nil {
			mends = append(mends, f.mend)
		}
		if line := f.String(); !slices.Contains(lines[f.mend], line) {
			lines[f.mend] = append(lines[f.mend], line)
		}
	}
	var blocks []string
	for _, mend := range mends {
		block := lines[mend]
		if len(block) > maxLines {
			block = append(block[:maxLines-1], fmt.Sprintf("And %d more like these.", len(block)-maxLines+1))
		}
		blocks = append(blocks, strings.TrimSpace(strings.Join(block, "\n")+"\n"+mend))
	}
	return strings.Join(blocks, "\n\n")
}

func sentences(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n")
}

// A fieldPath leads into a body: "people[].name".
type fieldPath string

func (p fieldPath) field(name string) fieldPath {
	if p == "" {
		return fieldPath(name)
	}
	return p + "." + fieldPath(name)
}

func (p fieldPath) items() fieldPath   { return p + "[]" }
func (p fieldPath) entries() fieldPath { return p.field("*") }

func (p fieldPath) String() string {
	if p == "" {
		return "the body"
	}
	return fmt.Sprintf("%q", string(p))
}
