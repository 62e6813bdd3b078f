package negotiate

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/apiver/apiver/internal/engine"
	"github.com/apiver/apiver/internal/lifecycle"
	"github.com/apiver/apiver/internal/response"
	"github.com/apiver/apiver/internal/sources"
	"github.com/apiver/apiver/internal/version"
)

const latestAlias = "latest"

// A validator copies a Config into settings and collects its mistakes on the way.
type validator struct {
	engine.Settings
	mistakes []error
}

func (c Config) validate() (engine.Settings, error) {
	v := validator{Settings: engine.Settings{
		Rewrite:           c.Rewrite,
		Now:               c.Now,
		RoundDown:         c.RoundDown,
		ClientRanges:      c.ClientRanges,
		FirstSourceWins:   c.FirstSourceWins,
		AllowUnusedRanges: c.AllowUnusedRanges,
		ReportVersions:    c.ReportVersions,
	}}
	if v.Now == nil {
		v.Now = time.Now
	}
	var mistakes []error
	v.Versions, mistakes = version.NewList(c.Versions)
	v.report("Versions", mistakes...)
	v.addSpellings(c.Spellings)
	v.addSources(c.Sources)
	v.addAliases(c.Aliases)
	v.setVersionHeader(c.VersionHeader)
	v.setDefault(c.Default)
	v.setDefaultFrom(c.DefaultFrom)
	v.addDeprecations(c.Deprecations)
	return v.Settings, errors.Join(v.mistakes...)
}

func (v *validator) report(field string, mistakes ...error) {
	for _, mistake := range mistakes {
		v.mistakes = append(v.mistakes, fmt.Errorf("negotiate: %s: %w", field, mistake))
	}
}

func (v *validator) addSpellings(spellings map[string]string) {
	for _, form := range slices.Sorted(maps.Keys(spellings)) {
		field, spelling := fmt.Sprintf("Spellings[%q]", form), spellings[form]
		if strings.EqualFold(spelling, latestAlias) {
			v.report(field, errors.New(`"latest" is an alias already; choose another spelling`))
		} else if err := v.Versions.Spell(form, spelling); err != nil {
			v.report(field, err)
		} else if v.Rewrite != nil && !strings.EqualFold(v.Rewrite(spelling), spelling) {
			v.report(field, fmt.Errorf("Rewrite turns %q into %q, so no client could ask for it; have it leave spellings as they are", spelling, v.Rewrite(spelling))) //nolint:staticcheck // Rewrite is a name
		}
	}
}

func (v *validator) setVersionHeader(name string) {
	v.VersionHeader = cmp.Or(name, response.HeaderVersion)
	key := http.CanonicalHeaderKey(name)
	switch {
	case name == "":
	case !sources.IsToken(name):
		v.report("VersionHeader", fmt.Errorf(`%q is not a header name; use one like "Acme-Version"`, name))
	case response.IsTaken(key):
		v.report("VersionHeader", fmt.Errorf(`the %s header has another job; use one like "Acme-Version"`, key))
	}
}

func (v *validator) addSources(list []Source) {
	if len(list) == 0 {
		v.report("Sources", errors.New(`there is none; add one such as negotiate.Header("X-API-Version")`))
	}
	for i, source := range list {
		field := fmt.Sprintf("Sources[%d]", i)
		compiled, err := sources.Spec(source).Compile(v.Versions)
		if err != nil {
			v.report(field, err)
			continue
		}
		for _, earlier := range v.Sources {
			if earlier.Origin == compiled.Origin && (earlier.Origin == sources.OriginPath || strings.EqualFold(earlier.Name, compiled.Name)) {
				v.report(field, fmt.Errorf("%q reads the same place as %q; keep one", compiled.Name, earlier.Name))
			}
		}
		v.Sources = append(v.Sources, compiled)
	}
}

func (v *validator) addAliases(aliases map[string]string) {
	v.Aliases = map[string]engine.Alias{latestAlias: {Name: latestAlias, Target: engine.Latest}}
	for _, name := range slices.Sorted(maps.Keys(aliases)) {
		field, key := fmt.Sprintf("Aliases[%q]", name), strings.ToLower(name)
		if !sources.IsAliasName(name) {
			v.report(field, errors.New(`the name must be a word that does not start like a version; use one like "beta"`))
			continue
		}
		if index, isSpelling := v.Versions.BySpelling(name); isSpelling {
			v.report(field, fmt.Errorf("it is the spelling of version %s, and letter case is ignored; choose another name", v.Versions.At(index).Declared()))
			continue
		}
		if earlier, isTaken := v.Aliases[key]; isTaken {
			v.report(field, fmt.Errorf("%q is an alias already, and letter case is ignored; choose another name", earlier.Name))
			continue
		}
		v.Aliases[key] = engine.Alias{Name: name, Target: v.target(field, aliases[name])}
	}
}

func (v *validator) setDefault(name string) {
	alias, isAlias := v.Aliases[strings.ToLower(name)]
	switch {
	case name == "":
		v.Default = engine.None
	case name == "*":
		v.Default = engine.Newest
		if !v.hasRelease() {
			v.report("Default", fmt.Errorf(`"*" is never a pre-release, and no release is declared; name one of: %s`, v.Versions))
		}
	case isAlias && alias.Name != latestAlias:
		v.Default = alias.Target
	default:
		v.Default = v.target("Default", name)
	}
}

// target finds a declared version or "latest".
func (v *validator) target(field, name string) int {
	if index, ok := v.Versions.Lookup(name); ok {
		return index
	}
	if !strings.EqualFold(name, latestAlias) {
		v.report(field, fmt.Errorf(`%q is not declared; add it to Versions, or use "latest" or one of: %s`, name, v.Versions))
		return engine.None
	}
	if v.hasRelease() {
		return engine.Latest
	}
	v.report(field, fmt.Errorf(`"latest" is never a pre-release, and no release is declared; name one of: %s`, v.Versions))
	return engine.None
}

func (v *validator) hasRelease() bool {
	for index := range v.Versions.Len() {
		if !v.Versions.At(index).IsPreRelease() {
			return true
		}
	}
	return false
}

func (v *validator) setDefaultFrom(source Source) {
	const field = "DefaultFrom"
	if sources.Spec(source).Origin() == "" {
		return
	}
	if sources.Spec(source).Origin() != sources.OriginCustom {
		v.report(field, errors.New("it must be made by negotiate.Custom; other sources belong in Sources"))
		return
	}
	compiled, err := sources.Spec(source).Compile(v.Versions)
	if err != nil {
		v.report(field, err)
		return
	}
	compiled.Origin = sources.OriginDefaultFrom
	v.DefaultFrom = compiled
}

func (v *validator) addDeprecations(deprecations []Deprecation) {
	v.Notices = make([]*lifecycle.Notice, v.Versions.Len())
	ranges := v.Versions.NewRangeParser()
	covered := make([]version.Set, len(deprecations))
	for i, d := range deprecations {
		field := fmt.Sprintf("Deprecations[%d]", i)
		notice, mistakes := lifecycle.Deprecation[Brownout](d).Notice()
		v.report(field, mistakes...)

		r, err := v.ParseUsed(ranges, d.Versions)
		if err != nil {
			v.report(field+".Versions", err)
		}
		covered[i] = r.Versions
		for earlier := range i {
			if shared := covered[earlier].Intersect(r.Versions); !shared.IsEmpty() {
				v.report(field, fmt.Errorf("it covers %s, as Deprecations[%d] does; narrow one of the ranges", v.Versions.Join(shared), earlier))
			}
		}
		for index := range v.Notices {
			if r.Versions.Has(index) {
				v.Notices[index] = notice
			}
		}
	}
}
