package jsonbytes

import "bytes"

// A Path is the place of a value in some text. The zero Path is its start.
type Path struct {
	prefix []byte // what stands before the JSON
	steps  []step
}

// A step is a member's name, or else an index.
type step struct {
	name  []byte
	index int
}

// IsEmpty reports that the path leads to the start.
func (p Path) IsEmpty() bool { return len(p.prefix) == 0 && len(p.steps) == 0 }

// PathTo finds the value that stands some levels above an offset at which a value starts.
func PathTo(text []byte, offset, levels int) (Path, bool) {
	for start := range offset {
		if text[start] != '{' && text[start] != '[' {
			continue
		}
		s := Scanner{In: text, Pos: start}
		if steps, ok := s.stepsTo(offset); ok && len(steps) >= levels {
			return Path{text[:start], steps[:len(steps)-levels]}, true
		}
	}
	return Path{}, false
}

func (s *Scanner) stepsTo(offset int) (steps []step, ok bool) {
	holdsOffset := func(step) bool {
		ahead := *s
		_, err := ahead.Value()
		return err == nil && ahead.Pos > offset
	}
	for s.Peek() != 0 && s.Pos < offset {
		next, ok := s.enter(holdsOffset)
		if !ok {
			return nil, false
		}
		steps = append(steps, next)
	}
	return steps, s.Pos == offset
}

// Follow returns a scanner that stands at the path's place in another text.
func (p Path) Follow(text []byte) (s Scanner, ok bool) {
	s = Scanner{In: text, Pos: len(p.prefix)}
	if !bytes.HasPrefix(text, p.prefix) {
		return s, false
	}
	for _, wanted := range p.steps {
		if _, ok := s.enter(wanted.equals); !ok {
			return s, false
		}
	}
	return s, true
}

func (s step) equals(other step) bool {
	return s.index == other.index && bytes.Equal(s.name, other.name)
}

// Member goes to the value of a member of the object that comes next.
func (s *Scanner) Member(name string) bool {
	_, ok := s.enter(step{name: []byte(name), index: -1}.equals)
	return ok
}

// enter goes to the first wanted item of the array or object that comes next.
func (s *Scanner) enter(isWanted func(step) bool) (step, bool) {
	opening := s.Peek()
	if opening != '{' && opening != '[' || s.Open() != nil {
		return step{}, false
	}
	for index := 0; ; index++ {
		if more, _ := s.More(opening+'}'-'{', index == 0); !more {
			return step{}, false
		}
		next := step{index: index}
		if opening == '{' {
			key, err := s.Key()
			if err != nil {
				return step{}, false
			}
			next = step{name: Unquote(key), index: -1}
		}
		if isWanted(next) {
			return next, true
		}
		if _, err := s.Value(); err != nil {
			return step{}, false
		}
	}
}
