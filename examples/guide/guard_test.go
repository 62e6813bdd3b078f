package main

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate/apitest"
)

func TestPeople(t *testing.T) {
	e, api := newServer()
	app := apitest.Guard(t, e, api.Table(), apitest.Config{})

	r, w := httptest.NewRequest(http.MethodGet, "/people/7", nil), httptest.NewRecorder()
	r.Header.Set("X-API-Version", "3")
	app.ServeHTTP(w, r)
	require.Equal(t, http.StatusOK, w.Code)
}
