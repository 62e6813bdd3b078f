package response

// Getting a Writer between a framework's response and the writer that it holds. There it
// comes after all of the response's hooks, whenever they were added.
//
// A Writer is never taken out again: by then the response may be another request's.

import "net/http"

// A Host is a framework's response.
type Host struct {
	// Slot is where it keeps the writer below it.
	Slot *http.ResponseWriter
	// Status is where it keeps the status.
	Status   *int
	Response interface {
		// Before adds a function to call before the status is passed to the slot.
		Before(func())
	}
}

// Wrap returns the answer's own Writer, on top of another. It can be called once.
func (a *Answer) Wrap(below http.ResponseWriter) *Writer {
	a.writer = Writer{ResponseWriter: below, answer: a}
	return &a.writer
}

// Attach puts a Writer into the host, ahead of a handler.
func (a *Answer) Attach(host Host, r *http.Request) {
	// http.MaxBytesReader closes the connection only if it is given net/http's own writer.
	if r.ContentLength != 0 {
		a.AttachLate(host)
		return
	}
	a.noteStatus(host)
	slot := host.Slot
	*slot = a.Wrap(*slot)
	// Middleware may put its own writer back before an error is written.
	if a.Outer != nil {
		host.Response.Before(func() {
			if a.HasEnded() {
				a.enter(slot)
			}
		})
	}
}

// AttachLate puts a Writer into the host when the status goes out.
func (a *Answer) AttachLate(host Host) {
	a.noteStatus(host)
	slot := host.Slot
	host.Response.Before(func() { a.enter(slot) })
}

func (a *Answer) noteStatus(host Host) {
	if a.unusual != nil {
		a.unusual.status = host.Status
	}
}

func (a *Answer) enter(slot *http.ResponseWriter) {
	if a.writer.ResponseWriter == nil {
		*slot = a.Wrap(*slot)
	} else {
		*slot = &Writer{ResponseWriter: *slot, answer: a}
	}
}
