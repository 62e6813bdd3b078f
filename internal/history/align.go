package history

// Pairing the elements of three lists of today's type, for a merge.

import (
	"fmt"
	"hash/maphash"
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonbytes"
	"github.com/apiver/apiver/internal/jsonfields"
)

// identify returns, for each element that was sent, the one that came back with its key or
// else looking the same, or -1.
func (e *Era) identify(back, sent reflect.Value) []int {
	places, isTaken := slices.Repeat([]int{-1}, sent.Len()), make([]bool, back.Len())
	pair(back, sent, places, isTaken, uniqueIn(back, e.keyText))
	pair(back, sent, places, isTaken, e.fullText)
	pair(back, sent, places, isTaken, e.looseText(maphash.MakeSeed()))
	return places
}

// align returns, for each element that came back, its index in the record or -1, and the
// indexes of those that the era does not show. A function may have sorted or filtered them.
func (e *Era) align(record, back reflect.Value) (places, unseen []int) {
	places, isTaken := slices.Repeat([]int{-1}, back.Len()), make([]bool, record.Len())
	pair(record, back, places, isTaken, uniqueIn(record, e.keyText))
	if slices.Contains(places, -1) {
		pair(record, back, places, isTaken, e.keptFields(only(record, func(i int) bool { return !isTaken[i] }), only(back, func(i int) bool { return places[i] < 0 })))
	}
	if record.Len() == back.Len() {
		pair(record, back, places, isTaken, func(reflect.Value) string { return "next" })
	}
	if slices.Contains(places, -1) {
		return places, nil
	}
	for index := range isTaken {
		if !isTaken[index] {
			unseen = append(unseen, index)
		}
	}
	return places, unseen
}

// only returns a slice of some elements of a list.
func only(list reflect.Value, isWanted func(index int) bool) reflect.Value {
	some := reflect.Zero(reflect.SliceOf(list.Type().Elem()))
	for index := range list.Len() {
		if isWanted(index) {
			some = reflect.Append(some, list.Index(index))
		}
	}
	return some
}

// pair gives each element of list that has no place the first free one of known with its
// mark. An empty mark matches none.
func pair(known, list reflect.Value, places []int, isTaken []bool, mark func(reflect.Value) string) {
	if !slices.Contains(places, -1) {
		return
	}
	byMark := queues[string]{}
	for index := range known.Len() {
		if !isTaken[index] {
			byMark.put(mark(known.Index(index)), index)
		}
	}
	delete(byMark, "")
	for i := range places {
		if places[i] < 0 && len(byMark) > 0 {
			places[i], _ = byMark.take(mark(list.Index(i)), isTaken)
		}
	}
}

// uniqueIn empties the marks that several elements of a list share.
func uniqueIn(list reflect.Value, mark func(reflect.Value) string) func(reflect.Value) string {
	counts := countMarks(list, mark)
	return func(v reflect.Value) string {
		if text := mark(v); counts[text] == 1 {
			return text
		}
		return ""
	}
}

func countMarks(list reflect.Value, mark func(reflect.Value) string) map[string]int {
	counts := make(map[string]int, list.Len())
	for index := range list.Len() {
		counts[mark(list.Index(index))]++
	}
	return counts
}

// keyText goes by the fields that the era's clients go by, or else by today's.
func (e *Era) keyText(v reflect.Value) string {
	v = shownValue(nil, v)
	if v.Kind() != reflect.Struct {
		return ""
	}
	indexes := e.layoutOf(v.Type()).keys
	if plan, _ := e.Plan(v.Type()); plan != nil && len(plan.keys) > 0 && plan.keys[0].Today != nil {
		indexes = nil
		for _, m := range plan.keys {
			indexes = append(indexes, m.index)
		}
	}
	if !isAnySet(v, indexes) {
		return ""
	}
	return fieldsText(v, indexes)
}

// areTwoKeys reports that both are set, and differ.
func areTwoKeys(a, b string) bool { return a != "" && b != "" && a != b }

// fullText is a value's JSON, and for a struct its simple fields that JSON lacks, as a
// setter may keep what the client sent in those.
func (e *Era) fullText(v reflect.Value) string {
	text := jsonOf(v)
	if text == nil {
		return ""
	}
	return string(text) + e.unwrittenText(v)
}

// looseText is fullText by the look of the JSON (look.go).
func (e *Era) looseText(seed maphash.Seed) func(reflect.Value) string {
	return func(v reflect.Value) string {
		text := jsonOf(v)
		if text == nil {
			return ""
		}
		return fmt.Sprint(lookOf(seed, nil, &jsonbytes.Scanner{In: text}), " ", e.unwrittenText(v))
	}
}

func (e *Era) unwrittenText(v reflect.Value) string {
	v = shownValue(nil, v)
	if v.Kind() != reflect.Struct {
		return ""
	}
	var text strings.Builder
	for i, isWritten := range e.layoutOf(v.Type()).isWritten {
		if !isWritten && jsonfields.IsScalar(v.Field(i).Type()) {
			fmt.Fprintf(&text, "%#v", v.Field(i))
		}
	}
	return text.String()
}

func fieldsText(v reflect.Value, indexes [][]int) string {
	var text strings.Builder
	for _, index := range indexes {
		if field := fieldAt(v, index, false, false); field.IsValid() {
			text.Write(jsonOf(field))
		}
		text.WriteByte(',')
	}
	return text.String()
}

// keptFields returns a mark made of the fields whose values all came back.
func (e *Era) keptFields(record, back reflect.Value) func(reflect.Value) string {
	shape := e.shownShape(nil, record.Type().Elem())
	if shape == nil {
		return e.fullText
	}
	markOf := func(indexes ...[]int) func(reflect.Value) string {
		return func(v reflect.Value) string {
			v = shownValue(nil, v)
			if !v.IsValid() {
				return "null"
			}
			return fieldsText(v, indexes)
		}
	}
	var kept [][]int
	for _, m := range shape.Members {
		counts := countMarks(back, markOf(m.index))
		isNeverSet := counts[markOf(m.index)(reflect.Zero(shape.Type))] == back.Len() // as a field that the era lacks
		if !isNeverSet && isWithin(counts, countMarks(record, markOf(m.index))) {
			kept = append(kept, m.index)
		}
	}
	return markOf(kept...)
}

func isWithin(some, all map[string]int) bool {
	for mark, count := range some {
		if count > all[mark] {
			return false
		}
	}
	return true
}
