package e2e

import (
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	swaggerui "github.com/swaggo/files/v2"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/openapi"
)

var screenshot = flag.String("screenshot", "", "write a picture of Swagger UI to this file")

func (b browser) pickVersion(version string) {
	b.t.Helper()
	b.do(chromedp.WaitVisible(chromedp.CSS(".info .version")))
	ask(b, chromedp.Evaluate[bool](fmt.Sprintf(`{
		const picker = document.querySelector("#select");
		picker.value = "/openapi/%s.json";
		picker.dispatchEvent(new Event("change", {bubbles: true}));
	}`, version)))
	ask(b, chromedp.Poll[bool](fmt.Sprintf(`document.querySelector(".info .version")?.textContent.trim() === %q`, version)))
}

// tryOut presses an operation's buttons, and returns the answer that the page shows.
func (b browser) tryOut(operation, id string) string {
	b.t.Helper()
	in := func(selector string) chromedp.CSS { return chromedp.CSS("#operations-" + operation + " " + selector) }
	b.do(chromedp.WaitVisible(in(".opblock-summary-control")))
	// An operation stays open when another version is picked.
	if ask(b, chromedp.AttributeValue(in(".opblock-summary-control"), "aria-expanded")).Value != "true" {
		b.do(chromedp.Click(in(".opblock-summary-control")))
	}
	b.do(chromedp.Click(in(".try-out__btn")), chromedp.WaitVisible(in(".execute")))
	if id != "" {
		field := in(`tr[data-param-name="id"] input`)
		b.do(chromedp.SendKeys(field, id), chromedp.Blur(field)) // leaving the field commits its value
	}
	b.do(chromedp.Click(in(".execute")), chromedp.WaitVisible(in(".live-responses-table")))
	return ask(b, chromedp.Text(in(".live-responses-table")))
}

func TestSwaggerUICallsEachVersion(t *testing.T) {
	url, _ := startExample(t, filepath.Join(checkout, "examples", "openapi"))
	for _, test := range []struct{ version, operation, id, want string }{
		{"1.0", "people-getPeopleById", "1", `"name": "Ada Lovelace"`},
		{"1.0", "default-getNames", "", `"Ada Lovelace"`},
		{"1.0", "people-deletePeopleById", "1", "204"},
		{"2.0", "people-deletePeopleById", "1", "204"},
		{"2.0", "people-postPeople", "", `"firstName": "string"`},
		{"2.0", "people-getPeopleById", "1", `"firstName": "Ada"`},
	} {
		t.Run(test.version+" "+test.operation, func(t *testing.T) {
			b := openBrowser(t, url+"/docs")
			b.pickVersion("1.0") // so that 2.0 is picked too, not merely shown first
			b.pickVersion(test.version)
			answer := b.tryOut(test.operation, test.id)
			assert.Contains(t, answer, test.want)
			assert.Contains(t, answer, "api-version: "+test.version)
			if *screenshot != "" && test.operation == "people-getPeopleById" {
				b.do(chromedp.EmulateViewport(1100, 1500))
				ask(b, chromedp.Evaluate[bool](`scrollTo(0, 0), true`))
				require.NoError(t, os.WriteFile(*screenshot, ask(b, chromedp.CaptureScreenshot()), 0o600))
			}
		})
	}
}

func TestSwaggerUIForgetsTheVersionPickedBefore(t *testing.T) {
	url, _ := startExample(t, filepath.Join(checkout, "examples", "openapi"))
	b := openBrowser(t, url+"/docs")
	for _, version := range []string{"1.0", "2.0", "1.0"} {
		b.pickVersion(version)
		assert.Contains(t, b.tryOut("people-getPeopleById", "1"), "api-version: "+version)
	}
}

// The API has a default, which a request that lost its version would get.
func TestSwaggerUINamesTheVersionInEverySource(t *testing.T) {
	for name, source := range map[string]negotiate.Source{
		"vendor type": negotiate.MediaType("application/vnd.acme-{version}+json"), "parameter": negotiate.MediaType("application/json; v={version}"),
		"header": negotiate.Header("X-API-Version"), "query": negotiate.Query("v"), "path": negotiate.Path("v{version}"),
	} {
		t.Run(name, func(t *testing.T) {
			n, err := negotiate.New(negotiate.Config{Versions: []string{"1.0", "2.0"}, Default: "1.0", Sources: []negotiate.Source{source}})
			require.NoError(t, err)
			e := echo.New()
			api := echoadapter.New(e, n)
			api.GET("/plain", func(c echo.Context) error { return c.JSON(http.StatusOK, "plain") })
			api.WithAnnotation(openapi.Operation{Responses: map[int]openapi.Body{http.StatusOK: {MediaType: "application/pdf"}}}).
				GET("/report", func(c echo.Context) error { return c.Blob(http.StatusOK, "application/pdf", []byte("%PDF")) })
			docs, err := openapi.Build(api.Table(), openapi.Config{})
			require.NoError(t, err)
			e.GET("/openapi/2.0.json", func(c echo.Context) error { return c.JSON(http.StatusOK, docs[1]) })
			e.GET("/versions", echo.WrapHandler(n.DiscoveryHandler()))
			e.File("/docs", "docs.html")
			e.Filesystem = os.DirFS(filepath.Join(checkout, "examples", "openapi"))
			e.StaticFS("/docs/assets", swaggerui.FS)
			server := httptest.NewServer(e)
			defer server.Close()

			b := openBrowser(t, server.URL+"/docs")
			for _, operation := range []string{"default-getReport", "default-getPlain"} {
				assert.Contains(t, b.tryOut(operation, ""), "api-version: 2.0", operation)
			}
		})
	}
}
