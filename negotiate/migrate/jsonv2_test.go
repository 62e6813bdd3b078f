//go:build goexperiment.jsonv2

package migrate_test

import (
	"encoding/json/jsontext"
	"encoding/json/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate/migrate"
)

type streamed struct{ User user }

func (s *streamed) UnmarshalJSONFrom(d *jsontext.Decoder) error {
	return json.UnmarshalDecode(d, &s.User)
}
func (s streamed) MarshalJSONTo(e *jsontext.Encoder) error { return json.MarshalEncode(e, s.User) }

func TestWhatOnlyJSONv2Knows(t *testing.T) {
	a := changedIn2(t, migrate.Added[user]("is_admin"))
	type inlines struct {
		User *user          `json:",inline"`
		Rest map[string]any `json:",inline"`
	}
	assert.Equal(t, `{"name":"Ada","friend":{"name":"Bo"}}`, a.marshal("1", inlines{&user{0, "Ada", true}, map[string]any{"friend": user{Name: "Bo"}}}))
	assert.Equal(t, inlines{&user{Name: "Eve"}, map[string]any{"x": true}}, unmarshal[inlines](a, "1", `{"name":"Eve","is_admin":true,"x":true}`))

	type inlinesUsers struct {
		Users map[string]user `json:",inline"`
	}
	for _, target := range []any{&streamed{}, &inlinesUsers{}} {
		assert.ErrorContains(t, a.Unmarshal(a.version("1"), []byte(`{"is_admin":true}`), target), "use Replaced")
		_, err := a.Marshal(a.version("1"), target)
		assert.ErrorContains(t, err, "use Replaced")
	}
}
