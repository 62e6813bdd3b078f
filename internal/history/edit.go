package history

// Reading an older client's JSON into a tree of what it names. That takes one pass and no
// function of the app's, and a key that is repeated adds to one node, so the work stays in
// proportion to the body.

import (
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/apiver/apiver/internal/jsonbytes"
)

// An edit is a value in a request. Pointers and replaced types have none of their own.
type edit struct {
	text []byte // as it was last sent
	*parts

	// What [applier.emit] has found of the record.
	standing
	isHeldBack bool // from the decoder's call for the value around it
}

// parts are nil for a value that was sent once, and has nothing changed in it.
type parts struct {
	form form
	// earlier are a literal's texts before the last.
	earlier [][]byte

	plain   []plainMember
	members []memberEdit
	inlines []edit // by [Plan.Inlines], with no text if none of its members was sent

	items []edit
	keys  [][]byte // of a map's items, in quotes
}

type form uint8

const (
	literal form = iota
	object
	list
	entries
)

// A plainMember needs at most another name. One with no Member has its key in its text.
type plainMember struct {
	*Member
	text []byte
}

type memberEdit struct {
	*Member
	edit
	// before is a removed field as the record had it, ahead of all edits.
	before *view
	// isAnother is set for an object whose key is not that of the record's.
	isAnother bool
}

func (e *edit) is(f form) bool {
	return e.parts == nil && f == literal || e.parts != nil && e.form == f
}
func (e *edit) isNull() bool { return e.text[0] == 'n' }

type reader struct {
	jsonbytes.Scanner
	conversions int
	// plain holds the members of the open objects, so that each gets a slice of just its size.
	plain []plainMember
}

// read adds a value to an edit. takesNull tells whether a null replaces what came before.
func (r *reader) read(p *Plan, takesNull bool, into *edit) (err error) {
	next, start, outer := r.Peek(), r.Pos, r.conversions
	for ; p != nil && p.isTransparent(); p = p.Elem {
		if p.Step != nil {
			r.conversions++
		}
	}
	if r.conversions > maxConversions {
		return errTooManyConversions
	}
	f := p.formOf(next)
	hasWrongValue := into.text != nil && into.is(literal) && !into.isNull() // for the decoder to refuse
	switch {
	case into.text != nil && (next == 'n' && !takesNull || f != literal && hasWrongValue):
		_, err = r.Value()
		r.conversions = outer
		return err
	case f == literal:
		into.keepEarlier()
		_, err = r.Value()
	default:
		if !into.is(f) || f == list { // a repeat adds to a struct or a map, and replaces a list
			into.parts = &parts{form: f}
		}
		err = r.readParts(p, into.parts)
	}
	into.text, r.conversions = r.In[start:r.Pos], outer
	return err
}

func (e *edit) keepEarlier() {
	switch {
	case e.text == nil || !e.is(literal):
		e.parts = nil
	case e.parts == nil:
		e.parts = &parts{earlier: [][]byte{e.text}}
	default:
		e.earlier = append(e.earlier, e.text)
	}
}

// isTransparent reports that the JSON is that of Elem.
func (p *Plan) isTransparent() bool {
	return p.Step != nil || p.Type.Kind() == reflect.Pointer && !p.isOpaqueToRequests
}

// formOf tells how to read JSON that starts with a byte. p may be nil.
func (p *Plan) formOf(first byte) form {
	if p == nil || p.isOpaqueToRequests {
		return literal
	}
	switch kind := p.Type.Kind(); {
	case kind == reflect.Struct && first == '{':
		return object
	case kind == reflect.Map && first == '{' && p.IsChanged():
		return entries
	case (kind == reflect.Slice || kind == reflect.Array) && first == '[':
		return list
	default:
		return literal
	}
}

func (r *reader) readParts(p *Plan, into *parts) error {
	if err := r.Open(); err != nil {
		return err
	}
	switch into.form {
	case object:
		return r.readObject(p, into)
	case entries:
		return r.readEntries(p, into)
	default:
		return r.readList(p, into)
	}
}

func (r *reader) readList(p *Plan, into *parts) error {
	for isFirst := true; ; isFirst = false {
		if more, err := r.More(']', isFirst); !more {
			return err
		}
		var item edit
		if err := r.read(p.Elem, true, &item); err != nil {
			return err
		}
		if p.Type.Kind() != reflect.Array || len(into.items) < p.Type.Len() {
			into.items = append(into.items, item)
		}
	}
}

func (r *reader) readEntries(p *Plan, into *parts) error {
	for isFirst := true; ; isFirst = false {
		key, err := r.NextKey(isFirst)
		if key == nil {
			return err
		}
		var item edit
		if err := r.read(p.Elem, true, &item); err != nil {
			return err
		}
		into.keys, into.items = append(into.keys, key), append(into.items, item)
	}
}

func (r *reader) readObject(p *Plan, into *parts) error {
	firstPlain, next := len(r.plain), 0
	var inlined [][]byte // by inline: its members, each after a comma
	for isFirst := true; ; isFirst = false {
		key, err := r.NextKey(isFirst)
		if err != nil {
			return err
		}
		if key == nil {
			break
		}
		if m := p.match(key, next); m != nil {
			next, err = m.position+1, r.readMember(p, m, into)
		} else {
			inlined, err = r.readUnknown(p, key, inlined)
		}
		if err != nil {
			return err
		}
	}
	into.plain, r.plain = append(into.plain, r.plain[firstPlain:]...), r.plain[:firstPlain]
	return r.readInlines(p, inlined, into)
}

// match finds the era's field as encoding/json would: by its name, or else the first
// whose name differs only in letter case. It is nearly always the next one.
func (p *Plan) match(key []byte, next int) *Member {
	for next < len(p.Members) && p.Members[next].IsLacking {
		next++
	}
	if next < len(p.Members) && p.Members[next].hasKey(key) {
		return p.Members[next]
	}
	name := jsonbytes.Unquote(key)
	if m := p.byName[string(name)]; m != nil {
		return m
	}
	for _, m := range p.Members {
		if !m.IsLacking && strings.EqualFold(m.Name, string(name)) {
			return m
		}
	}
	return nil
}

func (m *Member) hasKey(key []byte) bool { return m.key[:len(m.key)-len(":")] == string(key) }

func (r *reader) readMember(p *Plan, m *Member, into *parts) error {
	if m.isPlain() || m.isReadOnly() {
		text, err := r.Value()
		if m.isPlain() {
			r.plain = append(r.plain, plainMember{m, text})
		}
		return err
	}
	i := slices.IndexFunc(into.members, func(known memberEdit) bool { return known.Member == m })
	if i < 0 {
		if into.members == nil {
			into.members = make([]memberEdit, 0, min(p.edited, 4))
		}
		i, into.members = len(into.members), append(into.members, memberEdit{Member: m})
	}
	if !m.isComputed() {
		return r.read(m.Plan, m.takesNull, &into.members[i].edit)
	}
	r.conversions++
	defer func() { r.conversions-- }()
	return r.read(m.Plan, m.takesNull, &into.members[i].edit)
}

// readUnknown takes a member that is no field of the era's struct. A strict decoder gets to
// refuse it, unless some decoder might take it for a field that the client must not set so.
func (r *reader) readUnknown(p *Plan, key []byte, inlined [][]byte) ([][]byte, error) {
	value, err := r.Value()
	text, name := slices.Concat(key, []byte(":"), value), string(jsonbytes.Unquote(key))
	isName := func(other string) bool { return strings.EqualFold(other, name) }
	if i := slices.IndexFunc(p.Inlines, func(in Inline) bool { return slices.ContainsFunc(in.names, isName) }); i >= 0 {
		if inlined == nil {
			inlined = make([][]byte, len(p.Inlines))
		}
		inlined[i] = append(append(inlined[i], ','), text...)
	} else if !p.looseNames[loosely(name)] {
		r.plain = append(r.plain, plainMember{text: text})
	}
	return inlined, err
}

// loosely is the same for all names that some decoder takes for one: sonic lowers "İ" to
// "i", encoding/json folds "ſ" to "s", and others pass over "_" and "-".
func loosely(name string) string {
	return strings.Map(func(c rune) rune {
		if c == '_' || c == '-' || unicode.IsMark(c) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(unicode.ToLower(c)))
	}, name)
}

// readInlines reads the members that belong to each replaced embedded struct as one object.
func (r *reader) readInlines(p *Plan, inlined [][]byte, into *parts) error {
	outer := r.Scanner
	defer func() { r.Scanner = outer }()
	for i, members := range inlined {
		if members == nil {
			continue
		}
		if into.inlines == nil {
			into.inlines = make([]edit, len(p.Inlines))
		}
		members[0] = '{'
		r.Scanner = jsonbytes.Scanner{In: append(members, '}'), Depth: outer.Depth}
		if err := r.read(p.Inlines[i].Plan, false, &into.inlines[i]); err != nil {
			return err
		}
	}
	return nil
}
