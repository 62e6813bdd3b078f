package mediatype

import (
	"fmt"
	"strings"
)

const (
	slot = "{version}"
	// marker stands for the slot while a template is parsed as a media type:
	// braces are not token characters, and no registered type has a backquote.
	marker = "`"
)

// A Template is a media type with one {version} slot, either in the subtype or
// in a parameter's value:
//
//	application/vnd.acme.app-{version}+json
//	application/json; version={version}
//
// It is safe for concurrent use.
type Template struct {
	pattern       MediaType // holds marker where the slot is
	param         string    // the parameter with the slot; empty if the subtype has it
	before, after string    // what stands around the slot
	required      []param
}

type param struct{ name, value string }

// ParseTemplate reads a template. Its error says how to mend the text.
func ParseTemplate(text string) (*Template, error) {
	t, mistake := parseTemplate(text)
	if mistake != "" {
		return nil, fmt.Errorf(`media type template %q %s; write it like "application/vnd.acme.app-{version}+json" or "application/json; version={version}"`, text, mistake)
	}
	return t, nil
}

func parseTemplate(text string) (t *Template, mistake string) {
	if strings.Count(text, slot) != 1 {
		return nil, "needs exactly one " + slot
	}
	pattern, err := Parse(strings.Replace(text, slot, marker, 1))
	if err != nil || strings.Contains(text, marker) {
		return nil, "is not a media type"
	}
	if strings.Contains(pattern.typ+pattern.subtype, "*") {
		return nil, "has a wildcard"
	}

	t = &Template{pattern: pattern}
	before, after, inSubtype := strings.Cut(pattern.subtype, marker)
	if inSubtype {
		if before == "" || strings.Contains(pattern.Suffix(), marker) {
			return nil, "needs its slot after the vendor name and before any +suffix"
		}
		t.before, t.after = before, after
	}
	seen := map[string]bool{}
	for name, value := range pattern.Params() {
		if seen[name] {
			return nil, "has the parameter " + name + " twice"
		}
		seen[name] = true
		before, after, hasSlot := strings.Cut(value, marker)
		switch {
		case name == "q":
			return nil, `has a parameter "q", which in Accept is the weight`
		case hasSlot:
			t.param, t.before, t.after = name, before, after
		case name != "charset": // clients leave it out
			t.required = append(t.required, param{name, value})
		}
	}
	if !inSubtype && t.param == "" {
		return nil, "needs its slot in the subtype or in a parameter's value"
	}
	return t, ""
}

// Match reports whether m fits the template, and returns the text in the slot
// as it was written, which is never empty. Letter case does not matter, and
// m may have further parameters.
//
// A slot in a parameter also fits the wildcards that cover the template's type,
// as in "*/*; version=2". If that parameter is repeated with another value,
// the text is both values with a comma between, so it passes for neither.
func (t *Template) Match(m MediaType) (version string, ok bool) {
	if t.param == "" {
		if version, ok = t.slotText(m.subtype); !ok || !equalFold(m.typ, t.pattern.typ) {
			return "", false
		}
	} else if version, ok = t.matchParam(m); !ok {
		return "", false
	}
	for _, want := range t.required {
		if got, has := m.Param(want.name); !has || !equalFold(got, want.value) {
			return "", false
		}
	}
	return version, true
}

func (t *Template) matchParam(m MediaType) (version string, ok bool) {
	covered := m.params != "" &&
		(equalFold(m.subtype, t.pattern.subtype) || m.subtype == "*") &&
		(equalFold(m.typ, t.pattern.typ) || m.typ == "*" && m.subtype == "*")
	if !covered {
		return "", false
	}
	for name, value := range m.rawParams {
		if !equalFold(name, t.param) {
			continue
		}
		if text, fits := t.slotText(unquote(value)); fits {
			if ok && text != version {
				return version + "," + text, true
			}
			version, ok = text, true
		}
	}
	return version, ok
}

func (t *Template) slotText(s string) (string, bool) {
	start, end := len(t.before), len(s)-len(t.after)
	if start >= end || !equalFold(s[:start], t.before) || !equalFold(s[end:], t.after) {
		return "", false
	}
	return s[start:end], true
}

// Format returns the media type with version in the slot, or "" if version has
// characters that cannot stand there.
func (t *Template) Format(version string) string {
	token, rest := cutToken(version)
	if t.param == "" && rest != "" || token == "" {
		return ""
	}
	for i := range len(rest) {
		if isControl(rest[i]) {
			return ""
		}
	}
	var text strings.Builder
	text.WriteString(t.pattern.Type() + "/" + strings.Replace(t.pattern.Subtype(), marker, version, 1))
	for name, value := range t.pattern.Params() {
		text.WriteString("; " + name + "=" + quote(strings.Replace(value, marker, version, 1)))
	}
	return text.String()
}

// String returns the template in canonical form.
func (t *Template) String() string {
	return strings.Replace(t.pattern.String(), marker, slot, 1)
}

// equalFold puts the two common outcomes ahead of [strings.EqualFold].
func equalFold(a, b string) bool {
	return len(a) == len(b) && (a == b || strings.EqualFold(a, b))
}
