package openapi

// Reading Config.Base in the forms that teams have, into one OpenAPI 3 document in JSON.

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

func withoutMark(text []byte) []byte { return bytes.TrimPrefix(text, []byte("\uFEFF")) }

// readBase returns nil if the config has no base.
func readBase(config Config, warn func(string)) ([]byte, error) {
	text, name := config.Base, config.BaseFile
	switch {
	case name != "" && (text != nil || config.BaseFS == nil):
		return nil, errors.New("BaseFile names a document in BaseFS; set both, and leave Base out")
	case name != "":
		var err error
		if text, err = fs.ReadFile(config.BaseFS, name); err != nil {
			return nil, err
		}
	case text == nil && config.BaseFS != nil:
		return nil, errors.New("BaseFS is set with no document; name the main one in BaseFile")
	case text == nil:
		return nil, nil
	default:
		name = "base"
	}
	doc, err := parse(withoutMark(text), &baseFiles{fs: config.BaseFS, main: name, trees: map[string]any{}, warn: warn})
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(doc.OpenAPI, "3.") {
		return nil, errors.New(`it must be OpenAPI 3.0 or 3.1, or Swagger 2.0 in JSON or YAML, with paths; check its first line`)
	}
	tidy(doc)
	return json.Marshal(doc)
}

func parse(text []byte, files *baseFiles) (doc *openapi3.T, err error) {
	defer catchUnreadable(&err)
	files.trees[files.main], _ = decodeTree(text) // kin-openapi tells what is wrong with it
	if root, _ := files.trees[files.main].(object); isSwagger(root) {
		doc, err = loadSwagger(root, files)
	} else {
		doc, err = loadOpenAPI(text, files)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; correct that in the document", err)
	}
	return doc, nil
}

// catchUnreadable is deferred around kin-openapi, which takes a sound document for granted.
func catchUnreadable(err *error) {
	if problem := recover(); problem != nil {
		*err = fmt.Errorf("it cannot be read (%v); look for an entry that is empty or null", problem)
	}
}

func loadOpenAPI(text []byte, files *baseFiles) (*openapi3.T, error) {
	loader, isSplit := openapi3.NewLoader(), false
	loader.IsExternalRefsAllowed = true // the function below decides
	loader.ReadFromURIFunc = func(_ *openapi3.Loader, address *url.URL) ([]byte, error) {
		isSplit = true
		name, err := files.nameOf(address)
		if err != nil {
			return nil, err
		}
		part, err := files.read(name)
		if err != nil {
			return nil, err
		}
		return files.withWholeExtensions(part, name)
	}
	text, err := files.withWholeExtensions(text, files.main)
	if err != nil {
		return nil, err
	}
	doc, err := loader.LoadFromDataWithPath(text, &url.URL{Path: files.main})
	if err == nil && isSplit {
		doc.InternalizeRefs(context.Background(), newNamer(doc).name)
	}
	return doc, err
}

// A namer calls a component from another file as its own file does, so that changes find it.
type namer struct {
	byPlace map[string]string
	taken   map[string]bool
}

func newNamer(doc *openapi3.T) namer {
	n := namer{map[string]string{}, map[string]bool{}}
	text, _ := json.Marshal(doc.Components) // a failure shows later
	var kinds map[string]map[string]json.RawMessage
	_ = json.Unmarshal(text, &kinds)
	for kind, components := range kinds {
		for name := range components {
			n.taken[kind+"/"+name] = true
		}
	}
	return n
}

func (n namer) name(doc *openapi3.T, ref openapi3.ComponentRef) string {
	if own, ok := openapi3.ReferencesComponentInRootDocument(doc, ref); ok {
		return path.Base(own)
	}
	kind, address := ref.CollectionName()+"/", ref.RefPath()
	if address == nil {
		return path.Base(ref.RefString())
	}
	if known := n.byPlace[kind+address.String()]; known != "" {
		return known
	}
	name := strings.TrimPrefix(unused(kind+componentName(place{address.Path, address.Fragment}), n.taken), kind)
	n.taken[kind+name], n.byPlace[kind+address.String()] = true, name
	return name
}

// componentName is the last word of a pointer, or else the name of the file.
func componentName(at place) string {
	word := path.Base(at.pointer)
	if at.pointer == "" {
		word = strings.TrimSuffix(path.Base(at.file), path.Ext(at.file))
	}
	return notName.ReplaceAllString(word, "_")
}
