package negotiate_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

func TestConfigMistakes(t *testing.T) {
	type config = negotiate.Config
	read := func(*http.Request) (string, error) { return "", nil }
	versions := func(list ...string) config { return config{Versions: list} }
	from := func(list ...negotiate.Source) config { return config{Sources: list} }
	aliases := func(names map[string]string) config { return config{Aliases: names} }
	spell := func(form, spelling string) config { return config{Spellings: map[string]string{form: spelling}} }
	deprecate := func(list ...negotiate.Deprecation) config { return config{Deprecations: list} }
	link := func(text string) config {
		return deprecate(negotiate.Deprecation{Versions: "1", Since: day(1), Link: text})
	}
	brownouts := func(list ...negotiate.Brownout) config {
		return deprecate(negotiate.Deprecation{Versions: "1", Since: day(10), Sunset: day(20), Brownouts: list})
	}

	for want, configs := range map[string][]config{
		"is not a version":             {versions("1+build"), versions(""), versions("2023-02-29"), versions("1.0-1"), versions("1.0-a..b"), versions("1.2.3.4")},
		"are the same version":         {versions("2-BETA", "v2.0-beta")},
		"not a header name":            {from(negotiate.Header("X Version")), from(negotiate.Header("")), from(negotiate.Custom("c", []string{"A, B"}, read))},
		"use negotiate.MediaType":      {from(negotiate.Header("accept"))},
		"use negotiate.Custom":         {from(negotiate.Header("host"))},
		"not a query parameter's":      {from(negotiate.Query("?v="))},
		"must be one segment":          {from(negotiate.Path("v")), from(negotiate.Path("/api/v{version}")), from(negotiate.Path("{version}{version}"))},
		"reads the same place":         {from(negotiate.Header("V"), negotiate.Header("v")), from(negotiate.Path("v{version}"), negotiate.Path("{version}"))},
		"needs a name":                 {from(negotiate.Custom("", nil, read)), {DefaultFrom: negotiate.Custom("c", nil, nil)}},
		"Sources[0]: it is empty":      {from(negotiate.Source{})},
		"must be made by":              {{DefaultFrom: negotiate.Header("V")}},
		"does not start like":          {aliases(map[string]string{"v2": "1"}), aliases(map[string]string{"a/b": "1"}), aliases(map[string]string{"": "1"})},
		"is an alias already":          {aliases(map[string]string{"Latest": "1"}), aliases(map[string]string{"a": "1", "A": "2"})},
		"is not declared":              {aliases(map[string]string{"a": "1", "b": "a"}), {Default: "4", RoundDown: true}},
		"no release is declared":       {{Versions: []string{"1-beta"}, Default: "latest"}, {Versions: []string{"1-beta"}, Default: "*"}},
		"also names version":           {spell("1", "2.0"), {Spellings: map[string]string{"1": "a", "2": "A"}}},
		"spell one of":                 {spell("4", "four"), spell("latest", "x")},
		"is spelled":                   {{Spellings: map[string]string{"1": "a", "1.0": "b"}}},
		"cannot be sent":               {spell("1", ""), spell("1", "a,b"), spell("1", " a"), spell("1", "é"), spell("1", "*")},
		"cannot carry":                 {spell("1", "compute 1"), spell("1", "a/b"), spell("1", "a+b")},
		"choose another":               {spell("1", "Latest"), {Spellings: map[string]string{"1": "old"}, Aliases: map[string]string{"OLD": "2"}}},
		"leave spellings":              {{Spellings: map[string]string{"1": "1.x"}, Rewrite: func(string) string { return "1" }}},
		"VersionHeader":                {{VersionHeader: "a b"}, {VersionHeader: "vary"}, {VersionHeader: "Content-Length"}},
		"has no date":                  {deprecate(negotiate.Deprecation{Versions: "1"})},
		"holds none":                   {deprecate(negotiate.Deprecation{Versions: "9", Since: day(1)})},
		"covers 2, as Deprecations[0]": {deprecate(negotiate.Deprecation{Versions: "<3", Since: day(1)}, negotiate.Deprecation{Versions: ">1", Since: day(1)})},
		"is not a URL":                 {link("example.com/docs"), link("//"), link("javascript:alert(1)"), link("https://a.example/a b"), link("https://a.example/>"), link("https://")},
		"is empty; give it":            {brownouts(negotiate.Brownout{Start: day(12), End: day(12)})},
		"not between Since and":        {brownouts(negotiate.Brownout{Start: day(9), End: day(12)}), brownouts(negotiate.Brownout{Start: day(19), End: day(21)})},
		"overlaps the one before":      {brownouts(negotiate.Brownout{Start: day(13), End: day(15)}, negotiate.Brownout{Start: day(12), End: day(14)})},
	} {
		for i, config := range configs {
			n, err := negotiate.New(complete(config))
			assert.Nil(t, n)
			assert.ErrorContains(t, err, want, "config %d", i)
		}
	}
}

func TestEveryMistakeIsReported(t *testing.T) {
	_, err := negotiate.New(negotiate.Config{
		Versions: []string{"1", "one"}, Default: "2", Aliases: map[string]string{"next": "3"},
		Deprecations: []negotiate.Deprecation{{Versions: "?", Since: day(1), Retire: true}},
	})
	require.Error(t, err)
	var fields []string
	for line := range strings.Lines(err.Error()) {
		fields = append(fields, strings.Split(line, ": ")[1])
	}
	assert.Equal(t, []string{"Versions", "Sources", `Aliases["next"]`, "Default", "Deprecations[0]", "Deprecations[0].Versions"}, fields)
}

func TestConfigIsCopied(t *testing.T) {
	config := complete(negotiate.Config{
		Aliases: map[string]string{"next": "2"}, Now: func() time.Time { return day(3) },
		Deprecations: []negotiate.Deprecation{{Versions: "1", Sunset: day(9), Brownouts: []negotiate.Brownout{{Start: day(2), End: day(4)}}}},
	})
	n := mustNew(t, config)
	clear(config.Versions)
	clear(config.Sources)
	clear(config.Aliases)
	clear(config.Deprecations[0].Brownouts)
	clear(n.Versions())

	assert.Equal(t, "2", outcome(n, request("X-Version: next")))
	assert.Equal(t, gone, outcome(n, request("X-Version: 1")))
	w := httptest.NewRecorder()
	_, err := n.Negotiate(w, request(""))
	require.Error(t, err)
	assert.Equal(t, "2, 3", w.Header().Get("Api-Supported-Versions"))
}
