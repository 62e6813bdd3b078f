package main

import (
	"flag"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite testdata/routes.txt")

func TestRouteTable(t *testing.T) {
	n, err := newNegotiator(time.Now)
	require.NoError(t, err)
	_, api := newServer(n, slog.Default())
	got := api.Table().String()
	if *update {
		require.NoError(t, os.WriteFile("testdata/routes.txt", []byte(got), 0o600))
	}
	want, err := os.ReadFile("testdata/routes.txt")
	require.NoError(t, err)
	assert.Equal(t, string(want), got, "if the change is meant, run the test with -update")
}

func TestRouteTableShowsAnEditToAnOldVersion(t *testing.T) {
	n, err := newNegotiator(time.Now)
	require.NoError(t, err)
	_, api := newServer(n, slog.Default())
	before := api.Table().String()
	api.Version("3+").GET("/people/:id", personV1) // legal, and changes what version 3 answers
	assert.NotEqual(t, before, api.Table().String())
}

func TestLogShowsWhoStillCalls(t *testing.T) {
	n, err := newNegotiator(func() time.Time { return date(time.February, 1) })
	require.NoError(t, err)
	var log strings.Builder
	e, _ := newServer(n, slog.New(slog.NewTextHandler(&log, nil)))
	for _, version := range []string{"v1.0", "junk"} {
		r := httptest.NewRequest(http.MethodGet, "/people/1", nil)
		r.Header.Set("X-API-Version", version)
		e.ServeHTTP(httptest.NewRecorder(), r)
	}
	assert.Contains(t, log.String(), "route=/people/:id status=200 api.version=1 api.origin=header api.deprecated=true\n")
	assert.Contains(t, log.String(), "route=/people/:id status=400\n")
}
