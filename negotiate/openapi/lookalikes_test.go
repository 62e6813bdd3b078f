package openapi_test

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/apitest"
	"github.com/apiver/apiver/negotiate/openapi"
)

// failures collects what the guard reports.
type failures struct {
	testing.TB

	text strings.Builder
}

func (f *failures) Error(args ...any)                 { fmt.Fprintln(&f.text, args...) }
func (f *failures) Errorf(format string, args ...any) { fmt.Fprintf(&f.text, format, args...) }

func TestASchemaWithTheFieldsOfAChangedStruct(t *testing.T) {
	const (
		same     = "zoo.Hound: {properties: {kind: {}, name: {}}}"
		larger   = "zoo.Hound: {properties: {kind: {}, name: {}, tricks: {}}}"
		own      = ", openapi_test.Animal: " + animal
		doubtful = `the schema "zoo.Hound" has all the fields of openapi_test.Animal`
	)
	for _, schemas := range []string{same, larger} {
		api := based{routes: []string{"/a"}, changes: renamedName[Animal]()}
		_, err := api.build(from(head30 + "paths:\n" + answering("/a", to("zoo.Hound")) + "components: {schemas: {" + schemas + "}}"))
		require.ErrorContains(t, err, doubtful)
	}
	for name, test := range map[string]struct {
		schemas    string
		annotated  openapi.Body
		failsGuard bool
	}{
		"renamed, and annotated":   {same, openapi.JSON[Animal](), true},
		"with a schema of its own": {larger + own, openapi.JSON[Animal](), false},
		"only annotated":           {larger, openapi.JSON[[]Animal](), false},
	} {
		api := based{source: negotiate.Header("V"), routes: []string{"/a"}, changes: renamedName[Animal](), answer: test.annotated}
		config := from(head30 + "paths:\n" + answering("/a", to("zoo.Hound")) + "components: {schemas: {" + test.schemas + "}}")
		assert.Contains(t, strings.Join(api.warnings(t, config), ""), doubtful, name)

		guarded := &failures{TB: t}
		config.Warn = func(string) {}
		apitest.Guard(guarded, http.NotFoundHandler(), api.table(), apitest.Config{Dir: t.TempDir(), OpenAPI: config})
		assert.Equal(t, test.failsGuard, strings.Contains(guarded.text.String(), doubtful), name)

		config.Components = map[string]reflect.Type{"zoo.Hound": nil}
		assert.Empty(t, api.warnings(t, config), name)
	}
}
