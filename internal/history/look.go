package history

// Finding the record's element that looks to the client as one that it has sent.

import (
	"hash/maphash"
	"reflect"
	"time"

	"github.com/apiver/apiver/internal/jsonbytes"
)

func (a *applier) findByLook(items []edit, p *Plan, record reflect.Value, keyless []int, origins []origin) error {
	w := writer{Era: a.Era, ctx: a.context()}
	shown, byText := make([]string, record.Len()), queues[string]{}
	for _, index := range keyless {
		w.out = w.out[:0]
		if err := w.encode(p.Elem, record.Index(index)); err != nil {
			return err
		}
		shown[index] = string(w.out)
		byText.put(shown[index], index)
	}
	isTaken := make([]bool, record.Len())
	for i := range items {
		if origins[i].index < 0 {
			origins[i].index, origins[i].isUnchanged = byText.take(string(items[i].text), isTaken)
		}
	}

	seed, byLook := maphash.MakeSeed(), queues[uint64]{}
	for _, index := range keyless {
		if !isTaken[index] {
			byLook.put(lookOf(seed, p.Elem, &jsonbytes.Scanner{In: []byte(shown[index])}), index)
		}
	}
	for i := range items {
		if origins[i].index < 0 && len(byLook) > 0 {
			origins[i].index, origins[i].looksUnchanged = byLook.take(lookOf(seed, p.Elem, &jsonbytes.Scanner{In: items[i].text}), isTaken)
		}
	}
	return nil
}

// lookOf hashes sound JSON, so that what a client's own JSON library does to it makes no
// difference: order, spelling, members that the era lacks, and empty ones left out.
func lookOf(seed maphash.Seed, p *Plan, s *jsonbytes.Scanner) (look uint64) {
	type member struct {
		name  string
		value uint64
	}
	for p != nil && p.isTransparent() {
		p = p.Elem
	}
	switch first := s.Peek(); first {
	case '[':
		_ = s.Open()
		for more, _ := s.More(']', true); more; more, _ = s.More(']', false) {
			look = maphash.Comparable(seed, [2]uint64{look, lookOf(seed, p.elem(), s)})
		}
		return look
	case '{':
		_ = s.Open()
		members := map[string]uint64{}
		for key, _ := s.NextKey(true); key != nil; key, _ = s.NextKey(false) {
			name, inner, isKnown := p.memberFor(key)
			if value := lookOf(seed, inner, s); isKnown {
				members[name] = value
			}
		}
		for name, value := range members {
			if value != 0 || p != nil && p.Type.Kind() == reflect.Map {
				look += maphash.Comparable(seed, member{name, value})
			}
		}
		return look
	default:
		value, _ := s.Value()
		text := plainText(value)
		if text == "" || first != '"' && (text == "0" || text == "false" || text == "null") {
			return 0
		}
		return maphash.String(seed, plainTime(text))
	}
}

// plainTime is the same for all ways to write a time, to the millisecond, as JavaScript has it.
func plainTime(text string) string {
	if len(text) <= len(time.DateOnly) || text[len(time.DateOnly)] != 'T' {
		return text
	}
	moment, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return text
	}
	return moment.UTC().Truncate(time.Millisecond).Format(time.RFC3339Nano)
}

// memberFor returns the name and plan of a member of an object. p may be nil.
func (p *Plan) memberFor(key []byte) (name string, inner *Plan, isKnown bool) {
	name = string(jsonbytes.Unquote(key))
	if p == nil || p.Members == nil || p.isOpaque {
		return name, p.elem(), true
	}
	if m := p.match(key, 0); m != nil {
		return m.Name, m.Plan, true
	}
	return name, nil, p.Inlines != nil
}
