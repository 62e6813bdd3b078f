package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestReadPerson(t *testing.T) {
	e, api := newServer()
	for version, want := range map[string]string{"1": `"name":`, "2": `"full_name":`} {
		w := httptest.NewRecorder()
		c := e.NewContext(httptest.NewRequest(http.MethodGet, "/", nil), w)
		api.SetVersion(c, version)
		require.NoError(t, readPerson(c))
		require.Contains(t, w.Body.String(), want)
	}
}
