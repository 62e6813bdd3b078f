package mediatype_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/mediatype"
)

func mustTemplate(t *testing.T, text string) *mediatype.Template {
	t.Helper()
	template, err := mediatype.ParseTemplate(text)
	require.NoError(t, err)
	return template
}

func TestTemplateMatch(t *testing.T) {
	for text, cases := range map[string]map[string]string{
		"application/vnd.my-co.app-{version}+json": {
			"APPLICATION/vnd.My-Co.app-2.0-RC+Json;charset=utf-8": "2.0-RC",
			"application/vnd.my-co.app-+json":                     "",
			"application/vnd.my-co.app-2+xml":                     "",
			"text/vnd.my-co.app-2+json":                           "",
			"*/*":                                                 "",
		},
		"application/json; version={version}": {
			`application/json;q=1;Version="2"`:       "2",
			"*/*;version=2":                          "2",
			"application/*;version=2":                "2",
			"application/json;version=2;version=2":   "2",
			"application/json;version=1;version=2":   "1,2",
			"text/*;version=2":                       "",
			"application/signed-exchange;version=b3": "",
			"application/json;version=":              "",
			`application/json;x=";version=2"`:        "",
		},
		`application/ld+json; charset=utf-8; kind=a; profile="https://a.example/v{version}/"`: {
			`application/ld+json; profile="https://a.example/v2/"; kind=A`: "2",
			`application/ld+json; profile="https://a.example/v2/"`:         "",
		},
	} {
		template := mustTemplate(t, text)
		assert.Equal(t, strings.ReplaceAll(text, `"`, ""), strings.ReplaceAll(template.String(), `"`, ""))
		for sent, want := range cases {
			m, err := mediatype.Parse(sent)
			require.NoError(t, err)
			got, ok := template.Match(m)
			assert.Equal(t, want, got, sent)
			assert.Equal(t, want != "", ok, sent)
		}
	}
}

func TestTemplateFormat(t *testing.T) {
	vendor, parameter := mustTemplate(t, "application/vnd.github.v{version}+json"), mustTemplate(t, "application/json;v={version}")
	assert.Equal(t, "application/vnd.github.v3-RC+json", vendor.Format("3-RC"))
	assert.Equal(t, `application/json; v="1; \"x"`, parameter.Format(`1; "x`))
	assert.Empty(t, vendor.Format("1; x=y"))
	assert.Empty(t, parameter.Format("1\r\nSet-Cookie: x"))
	assert.Empty(t, parameter.Format(""))
}

func TestTemplateMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"application/vnd.acme+json":           "exactly one",
		"application/a{version};v={version}":  "exactly one",
		"vnd.acme-{version}":                  "not a media type",
		"*/*;v={version}":                     "wildcard",
		"application/{version}+json":          "after the vendor name",
		"application/vnd.acme+json{version}":  "before any +suffix",
		"{version}/json":                      "in the subtype or",
		"application/json;{version}=1":        "in the subtype or",
		"application/json;q={version}":        "weight",
		"application/json;v=1;v={version}":    "twice",
		"application/vnd.a-{version};x=1;X=2": "twice",
	} {
		_, err := mediatype.ParseTemplate(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func FuzzTemplate(f *testing.F) {
	f.Add("application/vnd.acme.app-{version}+json", "1.1")
	f.Add(`application/json; x=1; profile="a/v{version}"`, `2 "b"`)
	f.Fuzz(func(t *testing.T, text, version string) {
		template, err := mediatype.ParseTemplate(text)
		if err != nil {
			return
		}
		formatted := template.Format(version)
		if formatted == "" {
			return
		}
		m, err := mediatype.Parse(formatted)
		require.NoError(t, err)
		got, ok := template.Match(m)
		require.True(t, ok, formatted)
		require.Equal(t, version, got)
	})
}
