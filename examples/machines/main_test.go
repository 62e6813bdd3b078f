package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestVersion1(t *testing.T) {
	send := func(method, target, body string) *httptest.ResponseRecorder {
		r, w := httptest.NewRequest(method, target, strings.NewReader(body)), httptest.NewRecorder()
		r.Header = http.Header{"X-Api-Version": {"1"}, "X-Account-Id": {"acme"}, "Content-Type": {"application/json"}}
		newServer().ServeHTTP(w, r)
		return w
	}
	list := send(http.MethodGet, "/machines?count=1", "")
	assert.JSONEq(t, `[{"id":"7","state":"stopped","cores":2,"price":"19.99 EUR","region":"eu","owner":"ops"}]`, list.Body.String())
	assert.Equal(t, "acme", list.Header().Get("X-Account-Id"))
	assert.JSONEq(t, `{"id":"9","state":"on","cores":4,"price":"39.96 EUR","region":"eu"}`, send(http.MethodPost, "/servers", `{"cores":4}`).Body.String())
	assert.Equal(t, http.StatusNoContent, send(http.MethodDelete, "/machines/7", "").Code)
}
