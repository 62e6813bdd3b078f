package adaptertest

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

// linkTo replies with a link to the route that the query's "to" names, with its
// "p" values as the parameters.
func linkTo(c Context) error {
	query := c.Request().URL.Query()
	link, err := c.URL(query.Get("to"), query["p"]...)
	if err != nil {
		return c.String(http.StatusConflict, err.Error())
	}
	return c.String(http.StatusOK, link.String())
}

func (s suite) links(t *testing.T) {
	t.Run("URL keeps the caller's version", func(t *testing.T) {
		app := s.newApp()
		api, _ := app.Mount(negotiator(t, negotiate.Config{Default: "1", Sources: sources(
			negotiate.Header("X-API-Version"), negotiate.Query("v"), negotiate.Path("v{version}"),
		)}), "/t/:tenant")
		api.Add(get, "/link", linkTo)
		api.Version("1").AddNamed("user", get, "/users/:id", named("one"))
		api.Version("2").Add(get, "/users/:uid", named("two"))
		api.Version("3").AddNamed("user", get, "/people/:id", named("three"))
		api.Version("3").AddNamed("file", get, "/files/*", named("file"))
		api.AddNamed("page", get, "/:slug/page", named("page"))

		for request, want := range map[string]string{
			"/link?to=user&p=a&p=7":              "/t/a/users/7",
			"/link?to=user&p=a&p=7&v=2":          "/t/a/users/7?v=2",
			"/v2.0/link?to=user&p=a&p=7&v=2":     "/t/a/v2/users/7",
			"/latest/link?to=user&p=a&p=7":       "/t/a/v3/people/7",
			"/v1/link?to=user&p=a&p=x/y?v=2%0D":  "/t/a/v1/users/x%2Fy%3Fv=2%0D",
			"/v3/link?to=file&p=a&p=dir/a%20b":   "/t/a/v3/files/dir/a%20b",
			"/link?to=page&p=a&p=v3":             "/t/a/v1/v3/page",
			"/v2/link?to=file&p=a&p=x":           `apiver: version 2 has no route named "file"`,
			"/link?to=user&p=a":                  `apiver: link to "user": /t/:tenant/users/:id takes 2 parameters, not 1`,
			"/v3/link?to=file&p=a&p=../../admin": `apiver: link to "file": the value for "*" is empty or has a dot segment, and would lead to another route`,
		} {
			assert.Equal(t, want, send(app, "GET /t/acme"+request).text, request)
		}
		assert.Equal(t, "/t/a/v2/users/7", send(app, "GET /t/acme/v2/link?to=user&p=a&p=7", version("2")).text)
	})

	t.Run("URL never names a host", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Default: "1"})
		api.AddNamed("all", get, "/*", linkTo)
		app.Plain(get, "/plain", linkTo)
		assert.Contains(t, send(app, "GET /?to=all&p=/example.com").text, "would name a host")
		assert.Contains(t, send(app, "GET /plain?to=all&p=x").text, "has no version")
	})

	t.Run("Reverse knows every version's name", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{})
		api.Version("1").AddNamed("one", get, "/users/:id", named("one"))
		api.Version("2").AddNamed("two", get, "/users/:id", named("two"))
		api.Version("3").AddNamed("three", get, "/users/:id", named("three"))
		for _, name := range []string{"one", "two", "three"} {
			assert.Equal(t, "/users/7", app.Reverse(name, "7"), name)
		}
	})

	t.Run("Reverse takes the version if every URL has one", func(t *testing.T) {
		app, api := s.start(t, negotiate.Config{Sources: sources(negotiate.Path("v{version}"))})
		api.AddNamed("user", get, "/users/:id", named("user"))
		assert.Equal(t, "/v2/users/7", app.Reverse("user", "2", "7"))
	})
}
