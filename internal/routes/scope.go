package routes

import (
	"errors"
	"fmt"
	"slices"

	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/negotiate"
)

// A Scope is what a group passes on to its routes, middleware aside. Its methods
// return narrower copies. Mistakes in it wait for a route, which they can name.
type Scope struct {
	prefix       string
	ranges       []string
	deprecations []negotiate.Deprecation
	annotations  []negotiate.Annotation
}

// WithPrefix adds to the path.
func (s Scope) WithPrefix(prefix string) Scope {
	s.prefix += prefix
	return s
}

// WithRange narrows the versions.
func (s Scope) WithRange(text string) Scope {
	s.ranges = append(slices.Clip(s.ranges), text)
	return s
}

// WithDeprecation deprecates the routes.
func (s Scope) WithDeprecation(d negotiate.Deprecation) Scope {
	d.Brownouts = slices.Clone(d.Brownouts)
	s.deprecations = append(slices.Clip(s.deprecations), d)
	return s
}

// WithAnnotation adds a note for tools.
func (s Scope) WithAnnotation(a negotiate.Annotation) Scope {
	s.annotations = append(slices.Clip(s.annotations), a)
	return s
}

// applyScope works out the handler's versions and notices.
func (t *Table) applyScope(handler *Handler, s Scope) error {
	for i, text := range s.ranges {
		r, err := t.ranges.Parse(text)
		if err != nil {
			return err
		}
		if i > 0 {
			r = r.Within(handler.versions)
		}
		handler.versions = r
	}
	if handler.isRanged() {
		if err := t.Engine.CheckUsed(handler.versions); err != nil {
			return err
		}
		handler.start = handler.versions.Versions.Without(handler.versions.Singled).First()
	}
	for _, d := range s.deprecations {
		if err := t.deprecate(handler, d); err != nil {
			return fmt.Errorf("its deprecation: %w", err)
		}
	}
	return nil
}

func (t *Table) deprecate(handler *Handler, d negotiate.Deprecation) error {
	notice, mistakes := lifecycle.Deprecation[negotiate.Brownout](d).Notice()
	covered := t.Engine.Versions.All()
	if d.Versions != "" {
		r, err := t.Engine.ParseUsed(t.ranges, d.Versions)
		covered, mistakes = r.Versions, append(mistakes, err)
	}
	if err := errors.Join(mistakes...); err != nil {
		return err
	}

	if handler.notices == nil {
		handler.notices = slices.Clone(t.Engine.Notices)
	}
	merged := map[*lifecycle.Notice]*lifecycle.Notice{}
	for index, outer := range handler.notices {
		if !covered.Has(index) {
			continue
		}
		if merged[outer] == nil {
			merged[outer] = notice.Within(outer)
		}
		handler.notices[index] = merged[outer]
	}
	return nil
}
