package response

// Getting a Writer between a framework's response and the writer that it holds.
// There it comes after all of the response's hooks, whenever they were added.

import "net/http"

// A Host is a framework's response.
type Host struct {
	// Slot is where it keeps the writer below it.
	Slot     *http.ResponseWriter
	Response interface {
		// Before adds a function to call before the status is passed to the slot.
		Before(func())
	}
}

// Attach puts w into the host for the time of a handler.
//
// http.MaxBytesReader closes the connection only if it is given net/http's own
// writer. So for a request with a body, w waits until the status goes out.
func (w *Writer) Attach(host Host, r *http.Request) {
	if r.ContentLength == 0 {
		w.enter(host.Slot)
	} else {
		w.AttachLate(host)
	}
}

// AttachLate puts w into the host when the status goes out.
func (w *Writer) AttachLate(host Host) {
	if w.policy != nil && !w.isHooked {
		w.isHooked = true
		host.Response.Before(func() { w.enter(host.Slot) })
	}
}

func (w *Writer) enter(slot *http.ResponseWriter) {
	if w.policy != nil {
		w.ResponseWriter, *slot = *slot, w
	}
}

// Detach ends w and gives the host its own writer back, unless middleware has left
// another on top. If nothing was written yet, w comes back for the error handler.
func (w *Writer) Detach(host Host, hasFailed bool) {
	if w.policy != nil {
		w.End((*host.Slot).Header(), hasFailed)
	}
	if top, ok := (*host.Slot).(*Writer); ok && top == w {
		*host.Slot = w.ResponseWriter
		w.AttachLate(host)
	}
}

// Twin returns a Writer that repairs the same headers further down. It labels nothing.
func (w *Writer) Twin() *Writer { return &Writer{policy: w.policy, served: w.served, isTwin: true} }
