package adaptertest

// What only a request adds to the rules on writes: its method, its path, and binders.

import (
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate/migrate"
)

type board struct {
	ID     int    `json:"id" param:"id"`
	Title  string `json:"title" form:"title" query:"title"`
	Owner  string `json:"owner"`
	Public bool   `json:"public"`
	Admin  *bool  `json:"is_admin,omitempty" form:"admin" query:"admin"`
}

func (s suite) writes(t *testing.T) {
	app, n := s.newApp(), migratingNegotiator(t)
	api := app.New(n)
	api.Migrate(migrate.MustNew(n, migrate.In("2", "", migrate.AddedWithDefault[board]("public", true), migrate.Added[board]("is_admin"))))
	var record, stored board
	bind := func(c Context) error {
		stored = record
		return c.Bind(&stored)
	}
	api.Any("/boards/:id", bind)
	api.Any("/boards", bind)
	write := func(held board, line, body string, headers ...string) board {
		record = held
		res := sendBody(app, line, body, append(headers, asJSON)...)
		assert.Equal(t, http.StatusOK, res.status, res.text)
		return stored
	}

	for _, test := range []struct {
		record board
		line   string
		isNew  bool
	}{
		{board{}, "POST /boards", true},
		{board{Owner: "preset"}, "POST /boards", true},
		{board{}, "PUT /boards/7", true},
		{board{ID: 7}, "POST /boards/7", false},
		{board{Owner: "loaded"}, "PUT /boards/7", false},
		{board{}, "PATCH /boards/7", false},
	} {
		assert.Equal(t, test.isNew, write(test.record, test.line+"?v=1", `{"title":"a"}`).Public, test)
	}

	const asForm = "Content-Type: application/x-www-form-urlencoded"
	multipart := "--x\r\nContent-Disposition: form-data; name=admin\r\n\r\ntrue\r\n--x--\r\n"
	assert.Equal(t, board{Title: "a", Public: true}, write(board{}, "POST /boards?v=1", "title=a&ADMIN=true", asForm))
	assert.Equal(t, board{ID: 1, Admin: new(false)}, write(board{ID: 1, Admin: new(false)}, "PUT /boards?v=1", "admin=true", asForm))
	assert.Nil(t, write(board{}, "POST /boards?v=1", multipart, "Content-Type: multipart/form-data; boundary=x").Admin)
	assert.Equal(t, board{Title: "a"}, write(board{}, "GET /boards?v=1&admin=true&title=a", ""))
	assert.Nil(t, write(board{}, "DELETE /boards?v=1&admin=true", "{}").Admin)
	assert.Equal(t, new(true), write(board{}, "POST /boards?v=2", "admin=true", asForm).Admin)

	// As sonic does, and encoding/json/v2 can.
	app.SetSerializer(Serializer{Decode: func(r *http.Request, target any) error {
		text, err := io.ReadAll(r.Body)
		return cmp.Or(err, json.Unmarshal([]byte(strings.NewReplacer("is-", "is_").Replace(strings.ToLower(string(text)))), target))
	}})
	assert.Nil(t, write(board{}, "POST /boards?v=1", `{"İs_admin":true,"is-admin":true}`).Admin)
	assert.NotNil(t, write(board{}, "POST /boards?v=2", `{"İs_admin":true}`).Admin)
}
