package adaptertest

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func permutations(names []string) [][]string {
	if len(names) < 2 {
		return [][]string{names}
	}
	var all [][]string
	for i, first := range names {
		for _, rest := range permutations(slices.Delete(slices.Clone(names), i, i+1)) {
			all = append(all, append([]string{first}, rest...))
		}
	}
	return all
}

// neighbours runs Echo's own middleware in every order, with the version being
// negotiated at every point among them.
func (s suite) neighbours(t *testing.T) {
	n := negotiator(t, negotiate.Config{
		Sources:      sources(negotiate.MediaType(vendorJSON), negotiate.Header("X-API-Version")),
		Deprecations: []negotiate.Deprecation{retirement()}, Now: func() time.Time { return day(15) },
	})
	for _, order := range permutations([]string{"cors", "gzip", "recover", "body-limit", "api"}) {
		app := s.newApp()
		api := app.New(n)
		use := app.Use
		for _, name := range order {
			switch name {
			case "api":
				use = api.Use
			case "cors":
				use(app.CORS(n.CORSHeaders()))
			default:
				use(app.Stock(name))
			}
		}
		api.Add(post, "/:outcome", func(c Context) error {
			c.Writer().Header().Add("Link", `</next>; rel="next"`)
			switch c.Params()["outcome"] {
			case "panic":
				panic("on purpose")
			case "error":
				return c.Fail(http.StatusTeapot)
			}
			return c.JSON(http.StatusOK, person{})
		})
		isOutside := func(name string) bool { return slices.Index(order, name) < slices.Index(order, "api") }
		ask := func(path, body, asked string) response {
			return sendBody(app, "POST "+path, body, accept(asked), "Origin: https://app.example", "Accept-Encoding: gzip")
		}
		ours := []string{"Accept", "Content-Type", "X-API-Version"}

		for path, status := range map[string]int{"/ok": http.StatusOK, "/error": http.StatusTeapot, "/panic": http.StatusInternalServerError} {
			res := ask(path, "", "1")
			assert.Equal(t, status, res.status, order)
			assert.ElementsMatch(t, append(ours, "Origin", "Accept-Encoding"), res.list("Vary"), "%s %v", path, order)
			assert.Len(t, res.header.Values("Vary"), 1, "%s %v", path, order)
			assert.ElementsMatch(t, []string{guideLink, policyLink, `</next>; rel="next"`}, res.list("Link"), "%s %v", path, order)
			assert.Equal(t, status == http.StatusOK, res.header.Get("Content-Type") == "application/vnd.acme.app-1+json", "%s %v", path, order)
		}

		res := ask("/ok", "", "9")
		assert.Equal(t, "application/problem+json", res.header.Get("Content-Type"), order)
		assert.Subset(t, res.list("Vary"), ours, order)
		assert.Equal(t, isOutside("cors"), slices.Contains(res.list("Access-Control-Expose-Headers"), "Api-Supported-Versions"), order)

		res = ask("/ok", strings.Repeat("x", 2048), "1")
		assert.Equal(t, http.StatusRequestEntityTooLarge, res.status, order)
		assert.Equal(t, !isOutside("body-limit"), slices.Contains(res.list("Vary"), "Accept"), order)
	}
}
