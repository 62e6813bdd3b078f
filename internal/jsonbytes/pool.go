package jsonbytes

import (
	"bytes"
	"sync"
)

// A Pool lends out buffers. The zero Pool is ready for use.
type Pool struct{ free sync.Pool }

// Get returns an empty buffer.
func (p *Pool) Get() *bytes.Buffer {
	if buffer, ok := p.free.Get().(*bytes.Buffer); ok {
		return buffer
	}
	return new(bytes.Buffer)
}

// Put takes a buffer back, unless one large body would then hold on to memory.
func (p *Pool) Put(buffer *bytes.Buffer) {
	const maxKept = 1 << 20
	if buffer.Cap() <= maxKept {
		buffer.Reset()
		p.free.Put(buffer)
	}
}
