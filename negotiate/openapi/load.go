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

	"github.com/getkin/kin-openapi/openapi2"
	"github.com/getkin/kin-openapi/openapi2conv"
	"github.com/getkin/kin-openapi/openapi3"
	"go.yaml.in/yaml/v4"
)

func withoutMark(text []byte) []byte { return bytes.TrimPrefix(text, []byte("\uFEFF")) }

// readBase returns nil if the config has no base.
func readBase(config Config) ([]byte, error) {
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
	doc, err := parse(withoutMark(text), config.BaseFS, name)
	if err != nil {
		return nil, err
	}
	if !strings.HasPrefix(doc.OpenAPI, "3.") {
		return nil, errors.New(`it must be OpenAPI 3.0 or 3.1, or Swagger 2.0 in JSON or YAML, with paths; check its first line`)
	}
	tidy(doc)
	return json.Marshal(doc)
}

func parse(text []byte, files fs.FS, name string) (doc *openapi3.T, err error) {
	defer func() {
		if problem := recover(); problem != nil { // kin-openapi takes a sound document for granted
			err = fmt.Errorf("it cannot be read (%v); look for an entry that is empty or null", problem)
		}
	}()
	loader, location, isSplit := openapi3.NewLoader(), &url.URL{Path: name}, false
	loader.IsExternalRefsAllowed = true // the function below decides
	loader.ReadFromURIFunc = func(_ *openapi3.Loader, address *url.URL) ([]byte, error) {
		isSplit = true
		return readPart(files, address)
	}
	if swagger := asSwagger(text); swagger != nil {
		doc, err = convert(swagger, loader, location)
	} else {
		doc, err = loader.LoadFromDataWithPath(text, location)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; correct that in the document", err)
	}
	if isSplit {
		doc.InternalizeRefs(context.Background(), newNamer(doc).name)
	}
	return doc, nil
}

// readPart follows no reference out of files, which may be nil, and none to a URL.
func readPart(files fs.FS, address *url.URL) ([]byte, error) {
	name := path.Clean(address.Path)
	switch {
	case address.Scheme != "" || address.Host != "":
		return nil, fmt.Errorf("the reference to %s is not followed, as it is a URL; copy that file beside the others", address.Redacted())
	case files == nil:
		return nil, fmt.Errorf("it refers to the file %s; give the files as Config.BaseFS, and the main one as Config.BaseFile", name)
	case !fs.ValidPath(name):
		return nil, fmt.Errorf("the reference to %s leads out of Config.BaseFS; give a folder that holds it", name)
	}
	text, err := fs.ReadFile(files, name)
	return withoutMark(text), err
}

// asSwagger returns the JSON of a Swagger 2.0 document, and nil for any other text.
func asSwagger(text []byte) []byte {
	var members map[string]json.RawMessage
	if json.Unmarshal(text, &members) != nil {
		var root yaml.Node
		if yaml.Unmarshal(text, &root) != nil || len(root.Content) == 0 {
			return nil
		}
		var decoded map[string]any
		keepText(&root)
		if root.Decode(&decoded) != nil || decoded["swagger"] == nil {
			return nil
		}
		text, _ = json.Marshal(decoded) // a failure leaves no members
		_ = json.Unmarshal(text, &members)
	}
	if members["swagger"] == nil || members["paths"] == nil {
		return nil
	}
	return text
}

// keepText has YAML read as text what JSON has no other type for: keys, dates and versions.
func keepText(node *yaml.Node) {
	for i, child := range node.Content {
		isKey := node.Kind == yaml.MappingNode && i%2 == 0 && child.ShortTag() != "!!merge"
		isVersion := node.Kind == yaml.MappingNode && i%2 == 1 && child.ShortTag() == "!!float" &&
			(node.Content[i-1].Value == "swagger" || node.Content[i-1].Value == "version")
		if child.Kind == yaml.ScalarNode && (isKey || isVersion || child.ShortTag() == "!!timestamp") {
			child.Tag = "!!str"
		}
		keepText(child)
	}
}

func convert(text []byte, loader *openapi3.Loader, location *url.URL) (*openapi3.T, error) {
	var old openapi2.T
	if err := json.Unmarshal(text, &old); err != nil {
		return nil, err
	}
	// swag takes whatever is written after @host.
	if scheme, rest, ok := strings.Cut(old.Host, "://"); ok {
		old.Host, old.Schemes = rest, append(old.Schemes[:0], scheme)
	}
	if host, rest, ok := strings.Cut(old.Host, "/"); ok {
		old.Host, old.BasePath = host, path.Join("/", rest, old.BasePath)
	}
	doc, err := openapi2conv.ToV3WithLoader(&old, loader, location)
	if err != nil {
		return nil, err
	}
	if old.Host != "" && len(old.Schemes) == 0 { // it is then that of the page which shows the document
		doc.Servers[0].URL = strings.TrimPrefix(doc.Servers[0].URL, "https:")
	}
	if text, err = json.Marshal(doc); err != nil { // so that every reference is resolved
		return nil, err
	}
	again := openapi3.NewLoader()
	again.IsExternalRefsAllowed, again.ReadFromURIFunc = true, loader.ReadFromURIFunc
	return again.LoadFromDataWithPath(text, location)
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
	kind, place := ref.CollectionName()+"/", ref.RefPath()
	if place == nil {
		return path.Base(ref.RefString())
	}
	if known := n.byPlace[kind+place.String()]; known != "" {
		return known
	}
	word := path.Base(place.Fragment)
	if place.Fragment == "" {
		word = strings.TrimSuffix(path.Base(place.Path), path.Ext(place.Path))
	}
	name := strings.TrimPrefix(unused(kind+notName.ReplaceAllString(word, "_"), n.taken), kind)
	n.taken[kind+name], n.byPlace[kind+place.String()] = true, name
	return name
}
