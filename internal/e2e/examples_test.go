package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// checkCurlLines runs the curl lines that an example prints. Each answer must hold
// the texts at its place in want, which are separated by " | ".
func checkCurlLines(t *testing.T, dir string, args, want []string) {
	t.Helper()
	_, greeting := startExample(t, dir, args...)
	var answers []string
	for line := range strings.Lines(greeting) {
		if options, ok := strings.CutPrefix(line, "  curl "); ok {
			answers = append(answers, run(t, ".", "sh", "-c", "curl -sS --noproxy '*' "+options))
		}
	}
	require.Len(t, answers, len(want))
	for i, texts := range want {
		for text := range strings.SplitSeq(texts, " | ") {
			assert.Contains(t, answers[i], text)
		}
	}
}

func quickstartAnswers() []string {
	return []string{
		`200 OK | Content-Type: application/vnd.company.app-1.1+json | "name":"Ada Lovelace"`,
		`Api-Version: 1.7 | "firstName":"Ada"`,
		`Api-Version: 1.8 | "firstName":"Ada"`,
		`400 Bad Request | application/problem+json | "code":"unsupported_version"`,
	}
}

func TestExamples(t *testing.T) {
	for command, want := range map[string][]string{
		"echov5":                    quickstartAnswers(),
		"path":                      {`["7"]`, `["/api/orders/7"]`, `["/api/v3-beta/orders/7"]`, `Api-Version: 2 | {"id":"7"}`, "route_not_in_version"},
		"migrations":                {`[{"id":7,"name":"Ada Lovelace","status":1,"badge":"gold"}]`, `"full_name":"Ada Lovelace","phone":"555-0100","status":1`, `{"people":[ | "status":"active" | "total":1`, `"name":"Grace Hopper","status":0,"badge":"gold"`, `"name":"Ada King"`, `"status":0`, `"full_name":"Ada King","phone":"555-0100","status":"away","points":120 | "full_name":"Grace Hopper","phone":"unknown","status":"away","points":100`, `400 Bad Request | The field \"name\"`, `data: {"id":7,"name":`, "## 3 | `name` was renamed to `full_name`"},
		"dates":                     {`Api-Version: 2024-01-15 | "price"`, `"taxCents"`, "Api-Version: 2024-01-15", `Api-Version: 2024-06-01 | {"cents":450}`},
		"lifecycle":                 {"200 OK | Deprecation: @1767225600", "Deprecation: @1768435200", `"state":"deprecated"`},
		"lifecycle -day 2026-06-01": {"410 Gone | Retry-After: 3600", "200 OK", `"state":"brownout"`},
		"lifecycle -day 2026-07-01": {"410 Gone | Move to one of: 2, 3", "200 OK", `"state":"retired"`},
	} {
		t.Run(command, func(t *testing.T) {
			words := strings.Fields(command)
			checkCurlLines(t, filepath.Join(checkout, "examples", words[0]), words[1:], want)
		})
	}
}

// This follows the README's steps for depending on a clone.
func TestQuickstartInAModuleOfItsOwn(t *testing.T) {
	clone, err := filepath.Abs(checkout)
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join(clone, "examples", "quickstart"))))
	run(t, dir, "go", "mod", "init", "example.com/app")
	run(t, dir, "go", "mod", "edit", "-replace", "github.com/apiver/apiver="+clone)
	run(t, dir, "go", "mod", "tidy")
	checkCurlLines(t, dir, nil, quickstartAnswers())
}
