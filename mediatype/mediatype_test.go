package mediatype_test

import (
	"maps"
	"mime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/apiver/apiver/internal/seeded"
	"github.com/apiver/apiver/mediatype"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		" Text/HTML ;\tCharset=UTF-8 ":  "text/html; charset=UTF-8",
		`a/b;x="1,2;\"3\"\\"`:           `a/b; x="1,2;\"3\"\\"`,
		`a/b;x="\plain"`:                "a/b; x=plain",
		"a/b;;x = 1;":                   "a/b; x=1",
		"a/b;flag;x=":                   `a/b; flag=""; x=""`,
		"a/b;profile=https://a.example": `a/b; profile="https://a.example"`,
	} {
		m, err := mediatype.Parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, m.String())
	}
	for _, text := range []string{"", "json", "a/", "/b", "a /b", "a/b/c", "a/b, c/d", `a/b;x="open`, `a/b;x="1"2`, "a/b;=1", "a/b;x=1\r\nSet-Cookie: y", "a/b;x=\"\n\"", "é/b"} {
		m, err := mediatype.Parse(text)
		require.ErrorIs(t, err, mediatype.ErrSyntax, text)
		assert.Empty(t, m.String())
	}
}

func TestParts(t *testing.T) {
	m, err := mediatype.Parse(`Application/Vnd.A+B+JSON; V="2"; v=3`)
	require.NoError(t, err)
	assert.Equal(t, []string{"application", "vnd.a+b+json", "json", "application/json"}, []string{m.Type(), m.Subtype(), m.Suffix(), m.Plain()})
	value, ok := m.Param("v")
	assert.True(t, ok)
	assert.Equal(t, "2", value)
	_, ok = m.Param("w")
	assert.False(t, ok)
}

func TestParseAgreesWithMime(t *testing.T) {
	// No "*" in a name, which mime reads by RFC 2231, and no needless backslash,
	// which mime keeps for the sake of Windows paths.
	token := rapid.StringMatching("[a-zA-Z0-9!#$%&'+.^_`|~-]{1,8}")
	value := rapid.OneOf(token, rapid.StringMatching(`"([ !#-\[\]-~]|\\["\\]){0,8}"`))
	space := rapid.SampledFrom([]string{"", " ", "\t "})
	seeded.Check(t, 2000, func(t *rapid.T) {
		text := token.Draw(t, "type") + "/" + token.Draw(t, "subtype")
		for _, name := range rapid.SliceOfNDistinct(token, 0, 4, strings.ToLower).Draw(t, "names") {
			text += space.Draw(t, "space") + ";" + space.Draw(t, "space") + name + "=" + value.Draw(t, "value")
		}
		wantType, wantParams, err := mime.ParseMediaType(text)
		require.NoError(t, err)
		m, err := mediatype.Parse(text)
		require.NoError(t, err)
		require.Equal(t, wantType, m.Type()+"/"+m.Subtype())
		require.Equal(t, wantParams, maps.Collect(m.Params()))
	})
}
