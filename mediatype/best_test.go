package mediatype_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/mediatype"
)

func TestBest(t *testing.T) {
	// The weights of the example in RFC 9110 §12.5.1.
	const example = "text/*;q=0.3, text/plain;q=0.7, text/plain;format=flowed, text/plain;format=fixed;q=0.4, */*;q=0.5"
	for _, test := range []struct{ accept, offers, want string }{
		{example, "text/plain text/plain;format=flowed", "text/plain;format=flowed"},
		{example, "image/jpeg text/plain", "text/plain"},
		{example, "text/plain;format=fixed image/jpeg", "image/jpeg"},
		{example, "text/html text/plain;format=fixed", "text/plain;format=fixed"},
		{"", "a/b c/d", "a/b"},
		{"c/d, a/b", "a/b c/d", "a/b"},
		{"*/*, A/B;q=0", "a/b c/d", "c/d"},
		{"a/b;q=0", "a/b", ""},
		{"a/b", "c/d oops", ""},
		{"text/csv; v=2", "application/json text/csv", "text/csv"},
		{"application/json; v=2", "application/json;v=1 application/json;v=2", "application/json;v=2"},
		{"application/json;v=2;q=0, */*", "application/json", "application/json"},
		{"application/*+json", "application/xml application/geo+json", "application/geo+json"},
	} {
		got, ok := mediatype.Best(strings.Fields(test.offers), test.accept)
		assert.Equal(t, test.want, got, test)
		assert.Equal(t, test.want != "", ok, test)
	}
}
