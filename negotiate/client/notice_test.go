package client_test

import (
	"maps"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/client"
)

// noticesOf returns what is reported of two answers with a header, each after a redirect.
func noticesOf(t *testing.T, location string, header http.Header) (notices []client.Notice) {
	t.Helper()
	transport, err := client.NewTransport(client.Config{
		Source:   negotiate.Header("V"),
		Version:  "1",
		OnNotice: func(_ *http.Request, n client.Notice) { notices = append(notices, n) },
		Transport: inProcess(func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/start" {
				http.Redirect(w, r, location, http.StatusFound)
				return
			}
			maps.Copy(w.Header(), header)
		}),
	})
	require.NoError(t, err)
	for range 2 {
		_, err = getWith(t, transport, "http://a.test/start", http.Header{})
		require.NoError(t, err)
	}
	return notices
}

func TestFormsOfDeprecationAndSunset(t *testing.T) {
	date := time.Date(2001, time.September, 9, 0, 0, 0, 0, time.UTC)
	for _, value := range []string{
		"@999993600", "@999993600;a=b", `@999993600; a="b;c"`, "Sun, 09 Sep 2001 00:00:00 GMT", `"Sun, 09 Sep 2001 00:00:00 GMT"`,
		"Sunday, 09-Sep-01 00:00:00 GMT", "Sun, 9 Sep 2001 00:00:00 GMT", "Sun, 09 Sep 2001 00:00:00 UTC", "Sun, 09 Sep 2001 02:00:00 +0200",
		"2001-09-09T00:00:00Z", "2001-09-09",
	} {
		assert.Equal(t, []client.Notice{{Version: "1", Since: date}}, noticesOf(t, "/", http.Header{"Deprecation": {value}}), value)
		assert.Equal(t, []client.Notice{{Version: "1", Sunset: date}}, noticesOf(t, "/", http.Header{"Sunset": {value}}), value)
	}
	assert.Equal(t, []client.Notice{{Version: "1", Since: date}}, noticesOf(t, "/", http.Header{"Deprecation": {"999993600"}}))
	for _, value := range []string{"true", "True", `"true"`, "?1", "true;a=b"} {
		assert.Equal(t, []client.Notice{{Version: "1"}}, noticesOf(t, "/", http.Header{"Deprecation": {value}}), value)
	}
	for _, value := range []string{"", "false", "?0", "@", "@soon"} {
		assert.Empty(t, noticesOf(t, "/", http.Header{"Deprecation": {value}, "Sunset": {value}}), value)
	}
}

func TestQuotedTextInALinkIsOnlyText(t *testing.T) {
	for _, lines := range [][]string{
		{`</guide>; title="a; rel=next"; rel=deprecation`},
		{`</guide>; title="5\" disk"; rel="deprecation"`},
		{`</guide>; title="a\\"; rel="help DEPRECATION"`},
		{`</guide>;rel = "depre\cation"; rel=sunset`},
		{`</a,b;rel=sunset>; rel=next, , </guide>; crossorigin; rel=deprecation`},
		{`broken; title="</fake>; rel=sunset", </guide>; rel=deprecation`},
		{`</next>; title="open`, `<open`, `</guide>; rel="deprecation"`},
	} {
		assert.Equal(t, []client.Notice{{Version: "1", Link: "http://a.test/guide"}}, noticesOf(t, "/", http.Header{"Link": lines}), lines)
	}
	for _, line := range []string{
		`</next>; title="a; rel=deprecation b"; rel=next`,
		`</next>; title="\", </fake>; rel=sunset; a=\""; rel=next`,
		`</next>; title="open, </fake>; rel=sunset`,
		`</next>; title="\`,
		`</guide>; rel=deprecation; anchor="/another"`,
	} {
		assert.Empty(t, noticesOf(t, "/", http.Header{"Link": {line}}), line)
	}
}

func TestAnotherHostGivesNoticeOnlyIfItTellsAVersion(t *testing.T) {
	assert.Empty(t, noticesOf(t, "http://b.test/", http.Header{"Deprecation": {"true"}}))
	assert.Len(t, noticesOf(t, "http://b.test/", http.Header{"Deprecation": {"true"}, "Api-Version": {"1"}}), 1)
}
