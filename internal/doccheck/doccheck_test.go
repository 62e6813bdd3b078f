// Package doccheck_test keeps the manual true to the code.
package doccheck_test

import (
	"cmp"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func project() fs.FS { return os.DirFS("../..") }

// read returns the files that match the patterns, by name.
func read(t *testing.T, patterns ...string) map[string]string {
	t.Helper()
	files := map[string]string{}
	for _, pattern := range patterns {
		names, err := fs.Glob(project(), pattern)
		require.NoError(t, err)
		require.NotEmpty(t, names, pattern)
		for _, name := range names {
			data, err := fs.ReadFile(project(), name)
			require.NoError(t, err)
			files[name] = string(data)
		}
	}
	return files
}

var snippet = regexp.MustCompile("(?s)```(?:go|ts)\n(.*?)```")

func squeeze(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestSnippetsComeFromCompiledExamples(t *testing.T) {
	var compiled strings.Builder
	for _, source := range read(t, "examples/*/*.go", "examples/guide/*/*.go", "internal/e2e/documents/testdata/*/main.*", "internal/e2e/retries/*_test.go", "*/example_test.go", "*/*/example_test.go") {
		compiled.WriteString(squeeze(source) + "\n")
	}
	for name, page := range read(t, "README.md", "docs/*.md") {
		for _, match := range snippet.FindAllStringSubmatch(page, -1) {
			if !strings.Contains(compiled.String(), squeeze(match[1])) {
				t.Errorf("%s has a snippet that no example has:\n%s", name, match[1])
			}
		}
	}
}

// anchors returns what a link can name in a page, as GitHub makes it from the headings.
func anchors(page string) (names []string) {
	dropped := regexp.MustCompile(`[^\w -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		names = append(names, strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}

func TestLinksLeadSomewhere(t *testing.T) {
	link, code := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile("(?s)```.*?```|`[^`\n]+`")
	pages := read(t, "README.md", "docs/*.md")
	for name, page := range pages {
		for _, match := range link.FindAllStringSubmatch(code.ReplaceAllString(page, ""), -1) {
			target := path.Join(path.Dir(name), cmp.Or(match[1], path.Base(name)))
			_, err := fs.Stat(project(), target)
			if assert.NoError(t, err, name) && match[2] != "" {
				assert.Contains(t, anchors(pages[target]), match[2], name)
			}
		}
	}
}
