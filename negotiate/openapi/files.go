package openapi

// The files of a base, and the references between them.

import (
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"strings"
)

// A place is a file, and a JSON Pointer into it.
type place struct{ file, pointer string }

func (p place) String() string { return strings.TrimSuffix(p.file+"#"+p.pointer, "#") }

type baseFiles struct {
	fs    fs.FS // may be nil
	main  string
	trees map[string]any // by file, as written
	warn  func(message string)
}

func isURL(address *url.URL) bool { return address.Scheme != "" || address.Host != "" }

// nameOf follows no reference out of the files, and none to a URL.
func (f *baseFiles) nameOf(address *url.URL) (string, error) {
	name := path.Clean(address.Path)
	switch {
	case isURL(address):
		return "", fmt.Errorf("the reference to %s is not followed, as it is a URL; copy that file beside the others", address.Redacted())
	case f.fs == nil:
		return "", fmt.Errorf("it refers to the file %s; give the files as Config.BaseFS, and the main one as Config.BaseFile", name)
	case !fs.ValidPath(name):
		return "", fmt.Errorf("the reference to %s leads out of Config.BaseFS; give a folder that holds it", name)
	}
	return name, nil
}

// locate returns where a reference in a file leads.
func (f *baseFiles) locate(ref, file string) (place, error) {
	other, pointer, _ := strings.Cut(ref, "#")
	if other == "" {
		return place{file, pointer}, nil
	}
	address, err := url.Parse(other)
	if err != nil {
		return place{}, err
	}
	if !isURL(address) && !path.IsAbs(address.Path) {
		address.Path = path.Join(path.Dir(file), address.Path)
	}
	name, err := f.nameOf(address)
	return place{name, pointer}, err
}

func (f *baseFiles) read(name string) ([]byte, error) {
	text, err := fs.ReadFile(f.fs, name)
	return withoutMark(text), err
}

func (f *baseFiles) valueAt(at place) (any, error) {
	if f.trees[at.file] == nil {
		text, err := f.read(at.file)
		if err != nil {
			return nil, err
		}
		if f.trees[at.file], err = decodeTree(text); err != nil {
			return nil, fmt.Errorf("%s: %w", at.file, err)
		}
	}
	value := valueAt(f.trees[at.file], at.pointer)
	if value == nil {
		return nil, fmt.Errorf("there is nothing at %s", at)
	}
	return value, nil
}
