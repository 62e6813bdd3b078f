package routes

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/sources"
)

// URL builds a link to a named route in the request's version. x may be nil.
func (x *Exchange) URL(name string, params []string) (*url.URL, error) {
	if !x.IsServed() {
		return nil, errors.New("apiver: the request has no version to link in; use Echo's Reverse")
	}
	t, served := x.table, x.Result.Version()
	claim := t.named(name, served.Index())
	if claim == nil {
		return nil, fmt.Errorf("apiver: version %s has no route named %q", served, name)
	}
	path, err := fill(claim, params)
	if err != nil {
		return nil, fmt.Errorf("apiver: link to %q: %w", name, err)
	}

	below, _ := t.baseParts.Skip(path)
	base := path[:len(path)-len(below)]
	var query string
	source := t.engine.Link(&x.Result)
	// Without a segment of its own, a link to "/:slug" for "v2" would name a version.
	if lookalike, _ := t.engine.CutSegment(below, true); lookalike != "" || !t.servesBareURLs {
		source = t.engine.Path
	}
	if source != nil && source.Origin == sources.OriginPath {
		path = base + "/" + source.Segment(served) + below
	} else if source != nil {
		query = url.Values{source.Name: {served.String()}}.Encode()
	}
	if strings.HasPrefix(path, "//") {
		return nil, fmt.Errorf("apiver: link to %q: a path that starts with two slashes would name a host", name)
	}
	link := &url.URL{RawPath: path, RawQuery: query}
	if link.Path, err = url.PathUnescape(path); err != nil {
		return nil, fmt.Errorf("apiver: link to %q: %w", name, err)
	}
	return link, nil
}

// named finds a route by name. A name on one version's handler also stands for the
// other handlers of its method and path, unless one in this version has it too.
func (t *Table) named(name string, index int) (found *Claim) {
	for _, claim := range t.claims {
		if name == "" || claim.route == nil || claim.removes || claim.Native.Name() != name {
			continue
		}
		owner := claim.route.resource.owner(claim.Method, index)
		if owner == claim {
			return claim
		}
		if found == nil {
			found = owner
		}
	}
	return found
}

// fill returns the escaped path of a claim.
func fill(claim *Claim, params []string) (path string, err error) {
	if len(params) != len(claim.ParamNames) {
		return "", fmt.Errorf("%s takes %d parameters, not %d", claim.Path, len(claim.ParamNames), len(params))
	}
	parts := slices.Clone(claim.parts)
	for i, part := range parts {
		if part.Kind == pattern.Static {
			parts[i].Text = (&url.URL{Path: part.Text}).EscapedPath()
		}
	}
	path = parts.Fill(func(part pattern.Part) string {
		segments := []string{params[0]}
		if part.Kind == pattern.Wildcard {
			segments = strings.Split(params[0], "/")
		}
		if slices.Contains(segments, ".") || slices.Contains(segments, "..") || part.Kind == pattern.Param && params[0] == "" {
			err = fmt.Errorf("the value for %q is empty or has a dot segment, and would lead to another route", part.Text)
		}
		for i, segment := range segments {
			segments[i] = url.PathEscape(segment)
		}
		params = params[1:]
		return strings.Join(segments, "/")
	})
	return path, err
}
