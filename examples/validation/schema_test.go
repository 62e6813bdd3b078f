package main

// The schemas of openapi.Build, against the real validator.

import (
	"encoding/json"
	"flag"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate/openapi"
)

var (
	seed      = flag.Uint64("seed", 1, "seed of the random types and bodies")
	typeCount = flag.Int("types", 1000, "number of random types")
)

const bodiesPerType = 30

func requestSchema(t *testing.T, body reflect.Type) *openapi3.Schema {
	t.Helper()
	api := echoadapter.New(echo.New(), versions)
	api.WithAnnotation(openapi.Operation{Request: openapi.Body{Type: body}}).POST("/", addPerson)
	docs, err := openapi.Build(api.Table(), openapi.Config{})
	require.NoError(t, err, "%v", body)
	require.NoError(t, docs[0].Validate(t.Context()), "%v", body)
	return docs[0].Paths.Value("/").Post.RequestBody.Value.Content["application/json"].Schema.Value
}

func validatorTakes(t *testing.T, body reflect.Type, text []byte) bool {
	t.Helper()
	value := reflect.New(body).Interface()
	require.NoError(t, json.Unmarshal(text, value))
	return validate.Struct(value) == nil
}

func schemaError(t *testing.T, schema *openapi3.Schema, text []byte) error {
	t.Helper()
	var value any
	require.NoError(t, json.Unmarshal(text, &value))
	// Many validators check this format, though kin-openapi does so only if asked.
	email := openapi3.NewRegexpFormatValidator(openapi3.FormatOfStringForEmail)
	return schema.VisitJSON(value, openapi3.WithStringFormatValidator("email", email))
}

func TestSchemaNeverRefusesWhatTheValidatorTakes(t *testing.T) {
	random := generator{rand.New(rand.NewPCG(*seed, 0))} //nolint:gosec // a failure must repeat
	var taken, refused, refusedByBoth int
	for range *typeCount {
		body := random.structType(2)
		schema := requestSchema(t, body)
		for range bodiesPerType {
			text, err := json.Marshal(random.value(body).Interface())
			require.NoError(t, err)
			err = schemaError(t, schema, text)
			if validatorTakes(t, body, text) {
				taken++
				require.NoError(t, err, "type %v\nbody %s", body, text)
				continue
			}
			if refused++; err != nil {
				refusedByBoth++
			}
		}
	}
	t.Logf("the validator took %d bodies and refused %d, of which the schemas refused %d", taken, refused, refusedByBoth)
	assert.Greater(t, taken, refused/4, "too few valid bodies prove little")
	assert.Greater(t, refusedByBoth, refused/2, "schemas with no limits would pass too")
}
