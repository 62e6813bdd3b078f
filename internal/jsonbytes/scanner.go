package jsonbytes

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"unicode/utf8"
)

// MaxDepth is how deep arrays and objects may nest. It is the limit of encoding/json.
const MaxDepth = 10000

// ErrTooDeep reports nesting past [MaxDepth].
var ErrTooDeep = errors.New("it is nested more than " + strconv.Itoa(MaxDepth) + " deep")

// A SyntaxError is the offset at which text stops being JSON.
type SyntaxError int

func (e SyntaxError) Error() string { return "it is not JSON at byte " + strconv.Itoa(int(e)) }

// A Scanner steps through JSON text, and accepts what encoding/json does.
type Scanner struct {
	In    []byte
	Pos   int
	Depth int
}

// Peek passes any space and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	for ; s.Pos < len(s.In); s.Pos++ {
		if c := s.In[s.Pos]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

// Open takes the bracket that Peek has returned.
func (s *Scanner) Open() error {
	s.Pos++
	s.Depth++
	if s.Depth > MaxDepth {
		return ErrTooDeep
	}
	return nil
}

// More goes to the next item of an array or object, or else takes its closing bracket.
func (s *Scanner) More(closing byte, isFirst bool) (bool, error) {
	switch c := s.Peek(); {
	case c == closing:
		s.Pos++
		s.Depth--
		return false, nil
	case isFirst:
		return true, nil
	case c == ',':
		s.Pos++
		return true, nil
	default:
		return false, SyntaxError(s.Pos)
	}
}

// Key takes a member's name, which it returns with its quotes, and the colon.
func (s *Scanner) Key() ([]byte, error) {
	if s.Peek() != '"' {
		return nil, SyntaxError(s.Pos)
	}
	start := s.Pos
	if !s.skipString() {
		return nil, SyntaxError(s.Pos)
	}
	key := s.In[start:s.Pos]
	if s.Peek() != ':' {
		return nil, SyntaxError(s.Pos)
	}
	s.Pos++
	return key, nil
}

// NextKey is More and Key for an open object. It returns nil at the end, and for an error.
func (s *Scanner) NextKey(isFirst bool) ([]byte, error) {
	if more, err := s.More('}', isFirst); !more {
		return nil, err
	}
	return s.Key()
}

// Value takes a whole value and returns its text.
func (s *Scanner) Value() ([]byte, error) {
	c, ok := s.Peek(), false
	start := s.Pos
	switch c {
	case '"':
		ok = s.skipString()
	case '{', '[':
		if err := s.skipItems(c + '}' - '{'); err != nil { // the same step leads from [ to ]
			return nil, err
		}
		ok = true
	case 't':
		ok = s.Take("true")
	case 'f':
		ok = s.Take("false")
	case 'n':
		ok = s.Take("null")
	default:
		ok = s.skipNumber()
	}
	if !ok {
		return nil, SyntaxError(s.Pos)
	}
	return s.In[start:s.Pos], nil
}

// Take passes some text if it comes next.
func (s *Scanner) Take(text string) bool {
	end := s.Pos + len(text)
	if end > len(s.In) || string(s.In[s.Pos:end]) != text {
		return false
	}
	s.Pos = end
	return true
}

func (s *Scanner) skipItems(closing byte) error {
	if err := s.Open(); err != nil {
		return err
	}
	for isFirst := true; ; isFirst = false {
		if more, err := s.More(closing, isFirst); !more {
			return err
		}
		if closing == '}' {
			if _, err := s.Key(); err != nil {
				return err
			}
		}
		if _, err := s.Value(); err != nil {
			return err
		}
	}
}

func (s *Scanner) skipString() bool {
	in := s.In
	for i := s.Pos + 1; i < len(in); i++ {
		c := in[i]
		if c > '"' && c != '\\' {
			continue
		}
		switch {
		case c == '"':
			s.Pos = i + 1
			return true
		case c == '\\':
			size := escapeSize(in[i+1:])
			if size == 0 {
				s.Pos = i
				return false
			}
			i += size
		case c < ' ':
			s.Pos = i
			return false
		}
	}
	s.Pos = len(in)
	return false
}

// escapeSize measures what follows a backslash. It is 0 if that is no escape.
func escapeSize(rest []byte) int {
	const unicodeSize = len("u0000")
	switch {
	case len(rest) > 0 && bytes.IndexByte([]byte(`"\/bfnrt`), rest[0]) >= 0:
		return 1
	case len(rest) >= unicodeSize && rest[0] == 'u' && len(bytes.Trim(rest[1:unicodeSize], "0123456789abcdefABCDEF")) == 0:
		return unicodeSize
	default:
		return 0
	}
}

func (s *Scanner) skipNumber() bool {
	s.takeByte('-')
	if !s.takeByte('0') && !s.skipDigits() || s.takeByte('.') && !s.skipDigits() {
		return false
	}
	if s.takeByte('e') || s.takeByte('E') {
		_ = s.takeByte('+') || s.takeByte('-')
		return s.skipDigits()
	}
	return true
}

func (s *Scanner) takeByte(c byte) bool {
	if s.Pos < len(s.In) && s.In[s.Pos] == c {
		s.Pos++
		return true
	}
	return false
}

func (s *Scanner) skipDigits() bool {
	start := s.Pos
	for s.Pos < len(s.In) && s.In[s.Pos]-'0' <= 9 {
		s.Pos++
	}
	return s.Pos > start
}

// Unquote returns the text of a string that a Scanner has accepted.
func Unquote(quoted []byte) []byte {
	if text := quoted[1 : len(quoted)-1]; bytes.IndexByte(text, '\\') < 0 && utf8.Valid(text) {
		return text
	}
	var text string
	_ = json.Unmarshal(quoted, &text) // it is sound
	return []byte(text)
}
