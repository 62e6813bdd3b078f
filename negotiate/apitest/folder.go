package apitest

// The committed documents, and who may write them.

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/provenance"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/negotiate"
)

const (
	updateVariable  = "APIVER_UPDATE"
	updateAdditions = "additions"
)

// An update is what the environment allows to be written.
type update struct {
	takesAdditions bool
	versions       []string
	isCI           bool
}

func readUpdate(n *negotiate.Negotiator) (update, error) {
	u := update{isCI: !slices.Contains([]string{"", "0", "false"}, strings.ToLower(os.Getenv("CI")))}
	for word := range strings.SplitSeq(os.Getenv(updateVariable), ",") {
		word = strings.TrimSpace(word)
		v, isVersion := n.Lookup(word)
		_, isNumber := version.Parse(word)
		switch {
		case word == "" || isNumber && !isVersion: // it may be another API's
		case word == updateAdditions:
			u.takesAdditions = true
		case isVersion:
			u.versions = append(u.versions, v.String())
		default:
			return u, fmt.Errorf("%s has %q; give it %q, or the versions to rewrite, out of %v", updateVariable, word, updateAdditions, n.Versions())
		}
	}
	return u, nil
}

type folder string

func (f folder) path(version string) string { return filepath.Join(string(f), version+".json") }

// read returns the file of each version, which is nil if there is none.
func (f folder) read(versions []negotiate.Version) ([][]byte, error) {
	texts := make([][]byte, len(versions))
	for i, v := range versions {
		text, err := os.ReadFile(f.path(v.String()))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		texts[i] = text
	}
	return texts, nil
}

// namesVersion reports that the newest of some documents was built without OmitVersion.
func namesVersion(texts [][]byte) bool {
	for _, text := range slices.Backward(texts) {
		if text != nil {
			return bytes.Contains(text, []byte(provenance.AskingPhrase))
		}
	}
	return false
}

// write replaces a file whole, as parallel tests may be reading it.
func (f folder) write(version string, text []byte) error {
	if err := os.MkdirAll(string(f), 0o750); err != nil {
		return err
	}
	draft, err := os.CreateTemp(string(f), ".apiver-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(text)
	if err = errors.Join(err, draft.Chmod(0o644), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), f.path(version))
}

var documentName = regexp.MustCompile(`^(v?\d.*)\.json$`)

// orphans finds the documents of versions that are not declared.
func (f folder) orphans(versions []negotiate.Version) (findings []finding) {
	entries, _ := os.ReadDir(string(f)) // there may be none yet
	for _, entry := range entries {
		match := documentName.FindStringSubmatch(entry.Name())
		if match == nil || slices.ContainsFunc(versions, func(v negotiate.Version) bool { return v.String() == match[1] }) {
			continue
		}
		var head struct {
			OpenAPI string
			Info    struct{ Version string }
		}
		text, _ := os.ReadFile(f.path(match[1]))
		if json.Unmarshal(text, &head) == nil && head.OpenAPI != "" && head.Info.Version == match[1] {
			findings = append(findings, finding{
				place: place{version: match[1]}, what: "it is no longer in Config.Versions", effect: breaks,
				mend: "Declare it again, or if its clients are gone, delete " + f.path(match[1]) + ".",
			})
		}
	}
	return findings
}
