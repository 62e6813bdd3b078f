package documents_test

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
	"github.com/apiver/apiver/negotiate/openapi"
)

type (
	Tags   []string
	Person struct {
		ID       int             `json:"id" param:"id"`
		FullName string          `json:"full_name" validate:"required,max=50" example:"Ada"`
		Role     *string         `json:"role" enums:"admin,guest"`
		Friend   *Person         `json:"friend"`
		Tags     Tags            `json:"tags" validate:"max=3"`
		Extra    any             `json:"extra"`
		Labels   map[string]any  `json:"labels"`
		Raw      json.RawMessage `json:"raw,omitempty"`
	}
)

func sourcesByName() map[string]negotiate.Source {
	return map[string]negotiate.Source{
		"header":    negotiate.Header("X-API-Version"),
		"query":     negotiate.Query("api-version"),
		"path":      negotiate.Path("v{version}"),
		"vendor":    negotiate.MediaType("application/vnd.acme.app-{version}+json"),
		"parameter": negotiate.MediaType("application/json; version={version}"),
	}
}

// newApp has version 1 as its default, and renames a field in 2.
func newApp(source negotiate.Source, deprecations ...negotiate.Deprecation) (*echo.Echo, negotiate.Table) {
	n := negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Default: "1", Sources: []negotiate.Source{source}, Deprecations: deprecations})
	e := echo.New()
	api := echoadapter.Mount(e, e.Group("/api"), n)
	api.Migrate(migrate.MustNew(n, migrate.In("2", "", migrate.Renamed[Person]("name", "full_name"))))

	answer := func(c echo.Context) error {
		person := Person{FullName: "Ada"}
		if err := c.Bind(&person); err != nil {
			return err
		}
		return c.JSON(http.StatusOK, person)
	}
	people := api.Group("/people").WithAnnotation(openapi.Operation{Responses: map[int]openapi.Body{http.StatusOK: openapi.JSON[Person]()}})
	people.WithAnnotation(openapi.Operation{ID: "readPerson"}).GET("/:id", answer)
	people.WithAnnotation(openapi.Operation{ID: "addPerson", Request: openapi.JSON[Person]()}).POST("", answer)
	people.WithAnnotation(openapi.Operation{Request: openapi.PartialJSON[Person](), Security: []openapi.Security{openapi.Bearer("token")}}).PATCH("/:id", answer)
	api.WithAnnotation(openapi.Operation{Responses: map[int]openapi.Body{http.StatusOK: {MediaType: "text/csv"}}}).GET("/export", answer)
	api.PUT("/files/*", answer)
	return e, api.Table()
}

func retirement() negotiate.Deprecation {
	return negotiate.Deprecation{Versions: "1", Since: time.Unix(1e9, 0), Sunset: time.Unix(4e9, 0), Link: "/guide"}
}

// writeDocuments returns the files, oldest first.
func writeDocuments(t *testing.T, table negotiate.Table, config openapi.Config) (files []string) {
	t.Helper()
	docs, err := openapi.Build(table, config)
	require.NoError(t, err)
	for _, doc := range docs {
		text, err := json.Marshal(doc)
		require.NoError(t, err)
		files = append(files, filepath.Join(t.TempDir(), doc.Info.Version+".json"))
		require.NoError(t, os.WriteFile(files[len(files)-1], text, 0o600))
	}
	return files
}

const tools = "../tools"

// run returns a program's standard output.
func run(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), name, args...)
	var complaints strings.Builder
	cmd.Dir, cmd.Stderr = dir, &complaints
	cmd.Env = append(os.Environ(), "REDOCLY_TELEMETRY=off", "REDOCLY_SUPPRESS_UPDATE_NOTICE=true")
	output, err := cmd.Output()
	require.NoError(t, err, "%s\n%s", output, complaints.String())
	return string(output)
}

func runNodeTool(t *testing.T, name string, args ...string) string {
	t.Helper()
	return run(t, tools, "node_modules/.bin/"+name, args...)
}

// copyInto copies a program from testdata to where it finds its dependencies.
func copyInto(t *testing.T, parent, program string) string {
	t.Helper()
	dir, err := os.MkdirTemp(parent, "_client")
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(dir)) })
	require.NoError(t, os.CopyFS(dir, os.DirFS(filepath.Join("testdata", program))))
	absolute, err := filepath.Abs(dir)
	require.NoError(t, err)
	return absolute
}
