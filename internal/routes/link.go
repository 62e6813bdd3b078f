package routes

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/pattern"
	"github.com/apiver/apiver/internal/sources"
)

// URL builds a link to a named route in a request's version.
func (t *Table) URL(result *engine.Result, name string, params []string) (*url.URL, error) {
	served := result.Version()
	handler := t.named(name, served.Index())
	if handler == nil {
		return nil, fmt.Errorf("apiver: version %s has no route named %q", served, name)
	}
	path, err := fill(handler, params)
	if err != nil {
		return nil, fmt.Errorf("apiver: link to %q: %w", name, err)
	}

	below := t.BelowMount(path)
	base := path[:len(path)-len(below)]
	var query string
	source := t.Engine.Link(result)
	// Without a segment of its own, a link to "/:slug" for "v2" would name a version.
	lookalike, _ := t.Engine.CutSegment(below, true)
	if lookalike != "" || !t.servesBareURLs {
		source = t.Engine.Path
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
func (t *Table) named(name string, index int) (found *Handler) {
	for _, handler := range t.handlers {
		if name == "" || handler.Route == nil || handler.removes || handler.Native.Name() != name {
			continue
		}
		owner := handler.Route.resource.owner(handler.Method, index)
		if owner == handler {
			return handler
		}
		if found == nil {
			found = owner
		}
	}
	return found
}

// fill returns the escaped path of a handler.
func fill(handler *Handler, params []string) (path string, err error) {
	if len(params) != len(handler.ParamNames) {
		return "", fmt.Errorf("%s takes %d parameters, not %d", handler.Path, len(handler.ParamNames), len(params))
	}
	parts := slices.Clone(handler.parts)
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
