package bench

// What apitest.Guard adds to an app's tests.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate/apitest"
	"github.com/apiver/apiver/negotiate/openapi"
)

// describedApp has 50 routes that all 11 versions share.
func describedApp() (*echo.Echo, *echoadapter.Group) {
	n, changes := history(0)
	e := echo.New()
	api := echoadapter.New(e, n)
	api.Migrate(changes)
	described := api.WithAnnotation(openapi.Operation{Request: openapi.JSON[user](), Responses: map[int]openapi.Body{http.StatusOK: openapi.JSON[user]()}})
	for i := range 50 {
		described.POST(fmt.Sprintf("/users%d", i), func(c echo.Context) error { return echoBack[user](c) })
	}
	return e, api
}

func BenchmarkGuard(b *testing.B) {
	b.Setenv("CI", "") // so that the documents are written
	config := apitest.Config{Dir: b.TempDir()}
	e, api := describedApp()
	body, err := json.Marshal(users(1)[0])
	require.NoError(b, err)
	exchange := func(name string, app http.Handler) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				r, w := httptest.NewRequest(http.MethodPost, "/users0", bytes.NewReader(body)), httptest.NewRecorder()
				r.Header = http.Header{versionHeader: {"11"}, "Content-Type": {"application/json"}}
				if app.ServeHTTP(w, r); w.Code != http.StatusOK {
					b.Fatal(w.Body)
				}
			}
		})
	}
	exchange("unguarded", e)
	exchange("guarded", apitest.Guard(b, e, api.Table(), config))
	b.Run("call", func(b *testing.B) {
		e, api := describedApp()
		table := api.Table()
		for b.Loop() {
			apitest.Guard(b, e, table, config)
		}
	})
}
