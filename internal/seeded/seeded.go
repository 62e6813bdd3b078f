// Package seeded runs property tests on the same inputs every time.
package seeded

import (
	"flag"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// Check is [rapid.Check] with a fixed seed and a number of runs. The flags
// -rapid.seed and -rapid.checks still win, for a wider search.
//
// rapid has only flags for these, so tests that call Check cannot be parallel.
func Check(t *testing.T, runs int, property func(*rapid.T)) {
	t.Helper()
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": strconv.Itoa(runs)} {
		option := flag.Lookup(name)
		if option.Value.String() == option.DefValue {
			require.NoError(t, option.Value.Set(value))
			t.Cleanup(func() { require.NoError(t, option.Value.Set(option.DefValue)) })
		}
	}
	rapid.Check(t, property)
}
