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

// applyScope works out the claim's versions and notices.
func (t *Table) applyScope(claim *Claim, s Scope) error {
	for i, text := range s.ranges {
		r, err := t.ranges.Parse(text)
		if err != nil {
			return err
		}
		if i > 0 {
			r = r.Within(claim.versions)
		}
		claim.versions = r
	}
	if claim.isRanged() {
		if err := t.engine.CheckUsed(claim.versions); err != nil {
			return err
		}
		claim.start = claim.versions.Versions.Without(claim.versions.Singled).First()
	}
	for _, d := range s.deprecations {
		if err := t.deprecate(claim, d); err != nil {
			return fmt.Errorf("its deprecation: %w", err)
		}
	}
	return nil
}

func (t *Table) deprecate(claim *Claim, d negotiate.Deprecation) error {
	notice, mistakes := lifecycle.Deprecation[negotiate.Brownout](d).Notice()
	covered := t.engine.Versions.All()
	if d.Versions != "" {
		r, err := t.engine.ParseUsed(t.ranges, d.Versions)
		covered, mistakes = r.Versions, append(mistakes, err)
	}
	if err := errors.Join(mistakes...); err != nil {
		return err
	}

	if claim.notices == nil {
		claim.notices = slices.Clone(t.engine.Notices)
	}
	merged := map[*lifecycle.Notice]*lifecycle.Notice{}
	for index, outer := range claim.notices {
		if !covered.Has(index) {
			continue
		}
		if merged[outer] == nil {
			merged[outer] = notice.Within(outer)
		}
		claim.notices[index] = merged[outer]
	}
	return nil
}
