package pattern

import "strings"

// StaticStart returns a shape up to its first parameter.
func StaticStart(shape string) string {
	for i := range len(shape) {
		if shape[i] == ParamMark || shape[i] == WildcardMark {
			return shape[:i]
		}
	}
	return shape
}

// Overlap returns a URL path that two shapes are likely both to match. ok is false
// if there is none, a last parameter that takes slashes aside.
func Overlap(a, b string) (path string, ok bool) {
	common := 0
	for common < min(len(a), len(b)) && a[common] == b[common] {
		common++
	}
	start, a, b := a[:common], a[common:], b[common:]
	if b != "" && (a == "" || b[0] > a[0]) { // the marks are the highest bytes
		a, b = b, a
	}
	switch {
	case a == "":
		return fillMarks(start), true
	case a[0] == WildcardMark:
		return fillMarks(start + b), true
	case a[0] != ParamMark || b == "" || b[0] == '/':
		return "", false
	}
	aEnd, bEnd := segmentEnd(a), segmentEnd(b)
	verb := a[1:aEnd]
	rest, ok := Overlap(a[aEnd:], b[bEnd:])
	if !ok {
		return "", false
	}
	return fillMarks(start+strings.TrimSuffix(b[:bEnd], verb)+verb) + rest, true
}

func segmentEnd(shape string) int {
	segment, _, _ := strings.Cut(shape, "/")
	return len(segment)
}

func fillMarks(shape string) string {
	return strings.NewReplacer(string([]byte{ParamMark}), "x", string([]byte{WildcardMark}), "x").Replace(shape)
}
