package apitest

// Building an app's documents once, however many tests make the app anew.

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"path"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/provenance"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

// builds is a memo of values that never change, by the fingerprint of all that they are made
// from. It is the library's one variable: tests share nothing else, not even a Negotiator.
var builds sync.Map

// A build is what an app declares.
type build struct {
	versions []*builtVersion // by index
	log      *provenance.Log
}

type builtVersion struct {
	*document

	name string
	text []byte
	// comparisons are those with committed documents, by their hash.
	comparisons sync.Map
}

// buildOnce also reports whether this call has built it.
func buildOnce(table negotiate.Table, config openapi.Config) (b *build, isFresh bool, err error) {
	b, err = memo(&builds, fingerprint(table, config), func() (*build, error) {
		isFresh = true
		return newBuild(table, config)
	})
	return b, isFresh, err
}

type hash = [sha256.Size]byte

func memo[V any](known *sync.Map, key hash, compute func() (V, error)) (V, error) {
	found, _ := known.LoadOrStore(key, sync.OnceValues(compute))
	once, _ := found.(func() (V, error))
	return once()
}

func newBuild(table negotiate.Table, config openapi.Config) (*build, error) {
	b := &build{log: provenance.NewLog()}
	table.Routes = slices.Clone(table.Routes)
	table.Routes[0].Annotations = append(slices.Clip(table.Routes[0].Annotations), b.log)
	config.Warn = func(string) {} // the log has those that are to fail, and exchanges show the rest
	docs, err := openapi.Build(table, config)
	if err != nil {
		return nil, err
	}
	for i, v := range table.Negotiator.Versions() {
		text, err := encode(docs[i])
		if err != nil {
			return nil, fmt.Errorf("version %s: %w", v, err)
		}
		b.versions = append(b.versions, &builtVersion{document: compileDocument(docs[i], b.log), name: v.String(), text: text})
	}
	return b, nil
}

func encode(doc *openapi3.T) ([]byte, error) { return json.MarshalIndent(doc, "", "  ") }

// fingerprint covers what openapi.Build reads. A function counts by its code.
func fingerprint(table negotiate.Table, config openapi.Config) hash {
	w := sha256.New()
	e := (*engine.Handle)(table.Negotiator).Engine()
	fmt.Fprintln(w, table.BasePath, table.Negotiator.Versions(), e.VersionHeader, e.ReportVersions, e.AllowUnusedRanges, e.Aliases)
	for _, source := range e.Sources {
		fmt.Fprintln(w, source.Origin, source.Name)
	}
	w.Write(config.Base)
	writeFiles(w, config.BaseFS)
	config.Base, config.BaseFS, config.Warn = nil, nil, nil
	writeValue(w, reflect.ValueOf(config))
	for _, route := range table.Routes {
		fmt.Fprintln(w, route.Version, route.Method, route.Path)
		if d := route.Deprecation; d != nil {
			fmt.Fprintln(w, d.Since.Unix(), d.Sunset.Unix(), d.Link, d.SunsetLink)
		}
		for _, annotation := range route.Annotations {
			switch annotation.(type) {
			case openapi.Operation, *openapi.Operation:
				writeValue(w, reflect.ValueOf(annotation))
			}
		}
	}
	if h := provenance.Find[*history.History](table); h != nil {
		for _, release := range h.Releases {
			fmt.Fprintln(w, release.Version)
			writeValue(w, reflect.ValueOf(release.Steps))
		}
	}
	return hash(w.Sum(nil))
}

// writeFiles writes those that a document may be made of. files may be nil.
func writeFiles(w io.Writer, files fs.FS) {
	if files == nil {
		return
	}
	_ = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, _ error) error { // openapi.Build reports what is missing
		if entry != nil && entry.IsDir() && name != "." && (strings.HasPrefix(entry.Name(), ".") || entry.Name() == "node_modules") {
			return fs.SkipDir
		}
		if slices.Contains([]string{".json", ".yaml", ".yml"}, path.Ext(name)) {
			text, _ := fs.ReadFile(files, name)
			fmt.Fprintf(w, "%s %x\n", name, sha256.Sum256(text))
		}
		return nil
	})
}

// writeValue writes what is exported of a value, and the plain parts of the rest.
func writeValue(w io.Writer, v reflect.Value) {
	if !v.IsValid() {
		fmt.Fprintln(w, "nil")
		return
	}
	isType := v.Kind() == reflect.Pointer && v.Type().Implements(reflect.TypeFor[reflect.Type]())
	switch kind := v.Kind(); {
	case isType || kind == reflect.Func:
		fmt.Fprintln(w, v.Pointer())
	case kind == reflect.Pointer || kind == reflect.Interface:
		writeValue(w, v.Elem())
	case kind == reflect.Struct:
		for field, value := range v.Fields() {
			isLink := !field.IsExported() && field.Type == reflect.TypeFor[*history.Release]()
			if !isLink && !value.IsZero() {
				fmt.Fprint(w, field.Name)
				writeValue(w, value)
			}
		}
		fmt.Fprintln(w, "end")
	case kind == reflect.Slice || kind == reflect.Array:
		fmt.Fprintln(w, v.Len())
		for i := range v.Len() {
			writeValue(w, v.Index(i))
		}
	case kind == reflect.Map:
		writeEntries(w, v)
	default:
		fmt.Fprintf(w, "%#v\n", v)
	}
}

func writeEntries(w io.Writer, v reflect.Value) {
	var entries []string
	for key, value := range v.Seq2() {
		entry := sha256.New()
		writeValue(entry, key)
		writeValue(entry, value)
		entries = append(entries, string(entry.Sum(nil)))
	}
	slices.Sort(entries)
	fmt.Fprintf(w, "%x\n", entries)
}
