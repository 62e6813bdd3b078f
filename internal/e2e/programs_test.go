package e2e

import (
	"bufio"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const checkout = "../.."

func run(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

var loopbackURL = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

// startExample builds and runs a program on a free port until the test ends.
// It returns the server's URL and the program's greeting.
func startExample(t *testing.T, dir string, args ...string) (url, greeting string) {
	t.Helper()
	program := filepath.Join(t.TempDir(), "example")
	run(t, dir, "go", "build", "-o", program, ".")
	cmd := exec.CommandContext(t.Context(), program, append(args, "-addr", "127.0.0.1:0")...)
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // killed with the test's context

	// The greeting is one write, so all of it is there once any of it is.
	reader := bufio.NewReader(stdout)
	_, err = reader.Peek(1)
	require.NoError(t, err)
	var text strings.Builder
	_, err = io.CopyN(&text, reader, int64(reader.Buffered()))
	require.NoError(t, err)
	url = loopbackURL.FindString(text.String())
	require.NotEmpty(t, url, text.String())
	return url, text.String()
}
