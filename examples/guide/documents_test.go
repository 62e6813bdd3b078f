package main

import (
	"encoding/json"
	"flag"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate/openapi"
)

var update = flag.Bool("update", false, "rewrite the documents in testdata")

func TestReleasedVersionsKeepTheirShape(t *testing.T) {
	_, api := newServer()
	docs, err := openapi.Build(api.Table(), openapi.Config{OmitVersion: true})
	require.NoError(t, err)
	for _, doc := range docs {
		got, err := json.MarshalIndent(doc, "", "  ")
		require.NoError(t, err)
		if *update {
			require.NoError(t, os.MkdirAll("testdata", 0o750))
			require.NoError(t, os.WriteFile("testdata/"+doc.Info.Version+".json", got, 0o600))
		}
		want, err := os.ReadFile("testdata/" + doc.Info.Version + ".json")
		require.NoError(t, err)
		require.Equal(t, string(want), string(got), "declare the change, or else run the test with -update")
	}
}
