package negotiate

import (
	"errors"
	"log/slog"
	"net/http"
	"slices"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/response"
)

// A Negotiator picks the version of a request. It never changes after [New], and
// is safe for concurrent use.
type Negotiator engine.Handle

// New checks config and copies it. The error joins every mistake that it found,
// each saying how to mend it.
func New(config Config) (*Negotiator, error) {
	settings, err := config.validate()
	if err != nil {
		return nil, err
	}
	return (*Negotiator)(engine.New(settings).Handle()), nil
}

// MustNew is like [New] but panics on a mistake. It is for package-level variables.
func MustNew(config Config) *Negotiator {
	n, err := New(config)
	if err != nil {
		panic(err)
	}
	return n
}

func (n *Negotiator) engine() *engine.Engine { return (*engine.Handle)(n).Engine() }

// Versions returns the declared versions, oldest first.
func (n *Negotiator) Versions() []Version {
	list := n.engine().Versions
	versions := make([]Version, list.Len())
	for index := range versions {
		versions[index] = Version(list.At(index))
	}
	return versions
}

// Lookup finds a version by its spelling, or by any way of writing its declared form.
// It knows no aliases.
func (n *Negotiator) Lookup(text string) (v Version, ok bool) {
	list := n.engine().Versions
	if index, ok := list.Lookup(text); ok {
		return Version(list.At(index)), true
	}
	return Version{}, false
}

// Negotiate picks the version of r and sets the response headers on w, for a
// handler that answers errors in its own way. It writes nothing, and leaves the
// Content-Type to the caller: see [Result.MediaType].
//
// The error is an [*Error], or else came from a [Custom] source.
// A [Path] source reads the first segment of the URL's path.
func (n *Negotiator) Negotiate(w http.ResponseWriter, r *http.Request) (Result, error) {
	return n.begin(new(response.Answer), w.Header(), r)
}

func (n *Negotiator) begin(answer *response.Answer, header http.Header, r *http.Request) (Result, error) {
	result := new(engine.Result)
	refused, err := n.engine().BeginUnrouted(answer, header, r, result, r.URL.Path)
	if refused != nil {
		return Result{}, (*Error)(refused)
	}
	return Result(*result), err
}

// Middleware negotiates the version for a net/http handler, which reads it with
// [FromContext]. It sets every response header, the negotiated Content-Type too,
// and answers refusals with a problem document. An error from a [Custom] source
// is logged through [slog] and answered with 500. CORS preflights pass through
// with no version.
func (n *Negotiator) Middleware(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if engine.IsPreflight(r) {
			next.ServeHTTP(w, r)
			return
		}
		answer := new(response.Answer)
		result, err := n.begin(answer, w.Header(), r)
		if refused, ok := errors.AsType[*Error](err); ok {
			refused.ServeHTTP(w, r)
			return
		}
		if err != nil {
			slog.ErrorContext(r.Context(), "negotiate: a custom source failed", "error", err)
			http.Error(w, http.StatusText(http.StatusInternalServerError), http.StatusInternalServerError)
			return
		}
		defer answer.End(r, false)
		next.ServeHTTP(answer.Wrap(w), r.WithContext(NewContext(r.Context(), result)))
	})
}

// CORSHeaders returns the header names that a CORS middleware must allow in
// requests, for pages on other origins to name a version, and expose in
// responses, for them to read what they got.
func (n *Negotiator) CORSHeaders() (allow, expose []string) {
	allow = slices.DeleteFunc(n.engine().RequestHeaders(true), func(name string) bool {
		// Scripts cannot set the first two, and "*" would allow every header.
		return slices.Contains([]string{"Cookie", "Host", "*"}, http.CanonicalHeaderKey(name))
	})
	return allow, []string{
		n.engine().VersionHeader, response.HeaderSupported, response.HeaderDeprecated,
		response.HeaderDeprecation, response.HeaderSunset, response.HeaderLink, response.HeaderRetryAfter,
	}
}
