package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFindingsHaveTheClientsNames(t *testing.T) {
	for _, test := range []struct{ version, body, want string }{
		{"1", `{"addresses":[{"zip":"1234"},{"zip":"1"}]}`, `{"name":"required","addresses[1].zip":"min"}`},
		{"2", `{"addresses":[{"postcode":"1"}]}`, `{"full_name":"required","phone":"required","addresses[0].postcode":"min"}`},
		{"1", `{"name":"Ada"}`, `{"name":"Ada","addresses":null}`},
	} {
		r, w := httptest.NewRequest(http.MethodPost, "/people", strings.NewReader(test.body)), httptest.NewRecorder()
		r.Header = http.Header{"X-Api-Version": {test.version}, "Content-Type": {"application/json"}}
		newServer().ServeHTTP(w, r)
		assert.JSONEq(t, test.want, w.Body.String())
	}
}
