package generated_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	v1 "github.com/apiver/apiver/internal/e2e/generated/v1"
	v2 "github.com/apiver/apiver/internal/e2e/generated/v2"
	"github.com/apiver/apiver/negotiate"
)

type serverV1 struct{}

func (serverV1) PutPerson(c echo.Context, id int) error {
	var person v1.Person
	if err := c.Bind(&person); err != nil {
		return err
	}
	person.Id = id
	return c.JSON(http.StatusOK, person)
}

type serverV2 struct{}

func (serverV2) PutPerson(_ context.Context, r v2.PutPersonRequestObject) (v2.PutPersonResponseObject, error) {
	r.Body.Id = r.PersonId
	return v2.PutPerson200JSONResponse(*r.Body), nil
}

func TestTwoGeneratedServersShareAPath(t *testing.T) {
	n, err := negotiate.New(negotiate.Config{
		Versions: negotiate.UpTo(3),
		Sources:  []negotiate.Source{negotiate.MediaType("application/vnd.acme.v{version}+json"), negotiate.Path("v{version}")},
	})
	require.NoError(t, err)
	e := echo.New()
	api := echoadapter.New(e, n)
	v1.RegisterHandlers(api.Version("1"), serverV1{})
	v2.RegisterHandlers(api.Version("2+"), v2.NewStrictHandler(serverV2{}, nil))

	for version, want := range map[string]string{
		"1": `{"id": 7, "name": "Ada Lovelace"}`,
		"3": `{"id": 7, "firstName": "Ada", "lastName": "Lovelace"}`,
	} {
		for _, path := range []string{"/people/7", "/v" + version + "/people/7"} {
			mediaType := "application/vnd.acme.v" + version + "+json"
			body := strings.NewReader(`{"name": "Ada Lovelace", "firstName": "Ada", "lastName": "Lovelace"}`)
			r, w := httptest.NewRequest(http.MethodPut, path, body), httptest.NewRecorder()
			r.Header = http.Header{"Accept": {mediaType}, "Content-Type": {mediaType}}
			e.ServeHTTP(w, r)
			assert.JSONEq(t, want, w.Body.String())
			assert.Equal(t, mediaType, w.Header().Get("Content-Type"))
		}
	}
}
