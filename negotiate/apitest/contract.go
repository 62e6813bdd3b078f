package apitest

// Holding what an app declares to what is committed.

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/provenance"
	"github.com/apiver/apiver/internal/version"
	"github.com/apiver/apiver/internal/wire"
	"github.com/apiver/apiver/negotiate"
)

// A contract is what one API has promised.
type contract struct {
	advisor

	build         *build
	versionHeader string
	// promises are by the version's index.
	promises []*promise
	// sharing has the routes of each registration, oldest first.
	sharing map[int][]negotiate.Route
	// cleared has each [reading] of a response in which no fault was found.
	cleared sync.Map
}

// A promise is a committed document, compared with the one that is built.
type promise struct {
	committed, built *document
	findings         []finding
	// disputed are the operations that differ. Their exchanges would only repeat that.
	disputed map[operationKey]bool
	// derived has the shapes that come from a change's function, each after the committed one.
	derived [][2]*shape
}

func (p *promise) breaksClients() bool {
	return slices.ContainsFunc(p.findings, func(f finding) bool { return f.effect != harmless })
}

func openContract(table negotiate.Table, config Config) (*contract, []finding, error) {
	versions, dir := table.Negotiator.Versions(), folder(config.Dir)
	allowed, err := readUpdate(table.Negotiator)
	if err != nil {
		return nil, nil, err
	}
	texts, err := dir.read(versions)
	if err != nil {
		return nil, nil, err
	}
	c := &contract{advisor: newAdvisor(table, config), sharing: map[int][]negotiate.Route{}}
	c.versionHeader = (*engine.Handle)(table.Negotiator).Engine().VersionHeader
	config.OpenAPI.OmitVersion = config.OpenAPI.OmitVersion || !namesVersion(texts)
	var isFresh bool
	if c.build, isFresh, err = buildOnce(table, config.OpenAPI); err == nil && !isFresh && !c.agreesWith(texts, allowed) {
		c.build, err = newBuild(table, config.OpenAPI) // the memo cannot tell two closures apart
	}
	if err != nil {
		return nil, nil, err
	}
	for _, route := range table.Routes {
		c.sharing[route.Registration] = append(c.sharing[route.Registration], route)
	}

	findings := dir.orphans(versions)
	for _, stray := range slices.Concat(c.build.log.LikelyPairs, provenance.Find[history.Strays](table)) {
		findings = append(findings, finding{what: strings.TrimSuffix(stray, ".")})
	}
	for i, built := range c.build.versions {
		p, err := c.settle(dir, allowed, built, texts[i])
		if err == nil && p.findings != nil && allowed.takesAdditions && !p.breaksClients() {
			p, err = c.acceptAdditions(dir, table, config, i, texts[i])
		}
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", dir.path(built.name), err)
		}
		c.promises, findings = append(c.promises, p), append(findings, p.findings...)
	}
	return c, findings, nil
}

// settle compares a version with its file, and writes that where it may.
func (c *contract) settle(dir folder, allowed update, built *builtVersion, text []byte) (*promise, error) {
	kept := &promise{committed: built.document, built: built.document}
	switch {
	case bytes.Equal(text, built.text):
		return kept, nil
	case slices.Contains(allowed.versions, built.name), text == nil && !allowed.isCI:
		return kept, dir.write(built.name, built.text)
	case text == nil:
		kept.findings = []finding{{
			place: place{version: built.name}, what: "it has no document",
			mend: "Run the tests where CI is not set, and commit what they write to " + string(dir) + ".",
		}}
		return kept, nil
	}
	return c.compareOnce(built, text)
}

// agreesWith reports that the build leaves nothing to write or to report.
func (c *contract) agreesWith(texts [][]byte, allowed update) bool {
	for i, built := range c.build.versions {
		if bytes.Equal(texts[i], built.text) {
			continue
		}
		if p, err := c.compareOnce(built, texts[i]); err != nil || p.findings != nil || slices.Contains(allowed.versions, built.name) {
			return false
		}
	}
	return true
}

// acceptAdditions rewrites a file, and keeps in it what a change's functions cannot say. It
// edits a build of its own for that.
func (c *contract) acceptAdditions(dir folder, table negotiate.Table, config Config, index int, text []byte) (*promise, error) {
	own, err := newBuild(table, config.OpenAPI)
	if err != nil {
		return nil, err
	}
	built := own.versions[index]
	p, err := c.compare(built, text)
	if err != nil {
		return nil, err
	}
	for _, pair := range p.derived {
		inherit(pair[1], pair[0])
	}
	if text, err = encode(built.source); err != nil {
		return nil, err
	}
	if err := dir.write(built.name, text); err != nil {
		return nil, err
	}
	return c.compareOnce(c.build.versions[index], text)
}

// inherit gives a schema the limits of an older one. A component may serve others, and has its own.
func inherit(now, old *shape) {
	if now.name != "" || now.source == nil {
		return
	}
	for keyword, value := range old.limits {
		if now.limits[keyword] == "" || keyword == "enum" {
			members := map[string]json.RawMessage{keyword: json.RawMessage(value)}
			text, _ := json.Marshal(members)
			type fields openapi3.Schema // with no method that would empty the rest
			_ = json.Unmarshal(text, (*fields)(now.source))
		}
	}
}

func (c *contract) compareOnce(built *builtVersion, text []byte) (*promise, error) {
	return memo(&built.comparisons, sha256.Sum256(text), func() (*promise, error) { return c.compare(built, text) })
}

func (c *contract) compare(built *builtVersion, text []byte) (*promise, error) {
	source, err := openapi3.NewLoader().LoadFromData(bytes.TrimPrefix(text, []byte("\uFEFF")))
	if err == nil && (source.OpenAPI == "" || source.Paths == nil || source.Info == nil) {
		err = errors.New("it has no paths")
	}
	if err != nil {
		return nil, fmt.Errorf("this is no OpenAPI document (%w); restore it, or name another folder in Config.Dir", err)
	}
	p := &promise{committed: compileDocument(source, provenance.NewLog()), built: built.document, disputed: map[operationKey]bool{}}
	d := differ{advisor: c.advisor, promise: p}
	d.documents(place{version: built.name})
	return p, nil
}

func (c *contract) promiseOf(route negotiate.Route, method string) (*promise, operationKey) {
	path := c.build.log.Paths[provenance.Route{Version: route.Version.String(), Path: route.Path}]
	return c.promises[version.Version(route.Version).Index()], keyOf(method, path)
}

// operation returns what a route has promised for a method, or nil if OpenAPI cannot say.
func (c *contract) operation(route negotiate.Route, method string) *operation {
	p, key := c.promiseOf(route, method)
	if p.disputed[key] {
		return p.built.operations[key]
	}
	return p.committed.operations[key]
}

func (c *contract) timelineOf(route negotiate.Route, method string) *history.Timeline {
	return c.history.On(history.Route{Method: method, Path: route.Path[len(c.mount):]}.Key())
}

func (c *contract) eraOf(route negotiate.Route, method string) *history.Era {
	if c.history == nil {
		return nil
	}
	return c.timelineOf(route, method).Era(version.Version(route.Version).Index())
}

func (c *contract) wireOf(route negotiate.Route, method string) *wire.Changes {
	if c.history == nil {
		return nil
	}
	return c.timelineOf(route, method).Wire(version.Version(route.Version).Index())
}
