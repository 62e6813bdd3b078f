package client_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/client"
)

// redirecting answers paths that end in /start with a redirect in one version, and others
// in another.
func redirecting(location, firstVersion, lastVersion string) inProcess {
	return func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/start") {
			w.Header().Set("Api-Version", firstVersion)
			http.Redirect(w, r, location, http.StatusFound)
			return
		}
		w.Header().Set("Api-Version", lastVersion)
		_, _ = io.WriteString(w, r.Header.Get("V")) //nolint:gosec // only this test reads it
	}
}

func TestAnAnswerFromElsewhereIsChecked(t *testing.T) {
	for _, source := range []negotiate.Source{negotiate.Header("V"), negotiate.Query("v"), negotiate.Path("v{version}"), negotiate.MediaType(vendorJSON)} {
		for _, location := range []string{"http://b.test/api/x", "http://a.test:81/api/x", "http://b.test/x"} {
			for _, config := range []client.Config{{Version: "2"}, {Version: "latest"}, {Version: "3", RoundDown: true}, {Version: "2.x"}} {
				config.Source, config.BasePath = source, "/api"
				for _, served := range []string{"2.0", ""} {
					config.Transport = redirecting(location, "2", served)
					_, err := get(t, config, "http://a.test/api/start", http.Header{})
					assert.NoError(t, err)
				}
				config.Transport = redirecting(location, "2", "1")
				_, err := get(t, config, "http://a.test/api/start", http.Header{})
				var wrong *client.VersionError
				require.ErrorAs(t, err, &wrong, "%s at %s", config.Version, location)
				assert.Equal(t, "1", wrong.Served)
			}
		}
	}
}

func TestOutsideBasePathOnlyRedirectsFromTheAPIAreChecked(t *testing.T) {
	config := client.Config{Source: negotiate.Path("v{version}"), Version: "2", BasePath: "/api", Transport: redirecting("/other/x", "", "1")}
	_, err := get(t, config, "http://a.test/api/start", http.Header{})
	assert.ErrorAs(t, err, new(*client.VersionError))
	_, err = get(t, config, "http://a.test/other/start", http.Header{})
	assert.NoError(t, err)
}

func TestWhichRedirectsKeepTheVersion(t *testing.T) {
	for _, test := range []struct{ from, to, wantNamed string }{
		{"https://api.test", "https://api.test:443", "2"},
		{"https://api.test:443", "https://API.test", "2"},
		{"http://api.test:80", "http://api.test:", "2"},
		{"http://api.test:80", "https://api.test", "2"},
		{"http://api.test:8080", "https://api.test:8080", "2"},
		{"https://[::1]", "https://[::1]:443", "2"},
		{"https://api.test", "https://api.test:80", ""},
		{"https://api.test", "https://api.test:8443", ""},
		{"https://api.test", "https://files.api.test", ""},
	} {
		config := client.Config{Source: negotiate.Header("V"), Version: "2", Transport: redirecting(test.to+"/x", "2", "")}
		named, err := get(t, config, test.from+"/start", http.Header{})
		require.NoError(t, err)
		assert.Equal(t, test.wantNamed, named, "%s to %s", test.from, test.to)
	}
}

// pathApp is an API at the root of a server, beside plain routes.
type pathApp struct {
	t       *testing.T
	address string
	client  *http.Client
	seen    chan string
}

func newPathApp(t *testing.T, template string, server negotiate.Config, asked string) *pathApp {
	t.Helper()
	app := &pathApp{t: t, seen: make(chan string, 100)}
	source := negotiate.Path(template)
	server.Sources = []negotiate.Source{source}
	e := echo.New()
	e.Any("/downloads/a.pdf", func(c echo.Context) error {
		return c.Stream(http.StatusOK, "text/plain", io.MultiReader(strings.NewReader("file"), c.Request().Body))
	})
	api := echoadapter.Mount(e, e.Group(""), negotiate.MustNew(server))
	show := func(c echo.Context) error {
		body, err := io.ReadAll(c.Request().Body)
		if err != nil {
			return err
		}
		return c.String(http.StatusOK, c.Param("id")+" in "+echoadapter.Result(c).Version().String()+string(body))
	}
	redirect := func(c echo.Context) error { return c.Redirect(http.StatusTemporaryRedirect, c.QueryParam("to")) }
	api.GET("/people/:id", show).Name = "person"
	api.POST("/people/:id", show)
	api.Version("3").GET("/new", show)
	api.Version("1").POST("/old", show)
	api.GET("/:id/comments", show)
	api.POST("/:id/comments", func(echo.Context) error { return echo.ErrNotFound })
	api.GET("/go", redirect)
	api.POST("/go", redirect)
	api.GET("/link", func(c echo.Context) error {
		link, err := echoadapter.URL(c, "person", "7")
		if err != nil {
			return err
		}
		return c.String(http.StatusOK, link.String())
	})
	listening := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		app.seen <- r.URL.Path
		e.ServeHTTP(w, r)
	}))
	t.Cleanup(listening.Close)

	// With one connection, a response that is left open blocks the next request.
	transport, err := client.NewTransport(client.Config{Source: source, Version: asked, Transport: &http.Transport{MaxConnsPerHost: 1}})
	require.NoError(t, err)
	app.address, app.client = listening.URL, &http.Client{Transport: transport}
	return app
}

// call returns the body of the answer, and the paths that the server was asked for.
func (a *pathApp) call(method, target, body string) (answer string, paths []string) {
	a.t.Helper()
	r, err := http.NewRequestWithContext(a.t.Context(), method, a.address+target, strings.NewReader(body))
	require.NoError(a.t, err)
	res, err := a.client.Do(r)
	require.NoError(a.t, err)
	defer res.Body.Close()
	text, err := io.ReadAll(res.Body)
	require.NoError(a.t, err)
	for len(a.seen) > 0 {
		paths = append(paths, <-a.seen)
	}
	return string(text), paths
}

func TestRedirectsWithAPathSource(t *testing.T) {
	for _, defaultVersion := range []string{"", "1", "3"} {
		for asked, segment := range map[string]string{"3": "/v3", "latest": "/latest"} {
			app := newPathApp(t, "v{version}", negotiate.Config{Versions: negotiate.UpTo(3), Default: defaultVersion}, asked)

			answer, paths := app.call(http.MethodGet, "/go?to=/downloads/a.pdf", "")
			assert.Equal(t, "file", answer)
			assert.Equal(t, []string{segment + "/go", segment + "/downloads/a.pdf", "/downloads/a.pdf"}, paths)

			answer, _ = app.call(http.MethodPost, "/go?to=/downloads/a.pdf", " upload")
			assert.Equal(t, "file upload", answer)

			for target, want := range map[string]string{"/people/7": "7 in 3", "/v1/people/7": "7 in 3", "people/7": "7 in 3", "/new": " in 3"} {
				answer, _ = app.call(http.MethodGet, "/go?to="+target, "")
				assert.Equal(t, want, answer, target)
			}

			answer, paths = app.call(http.MethodPost, "/go?to=/people/7", "!")
			assert.Equal(t, "7 in 3!", answer)
			assert.Equal(t, []string{segment + "/go", segment + "/people/7"}, paths, "a write never meets the default")

			answer, paths = app.call(http.MethodPost, "/go?to=/old", "!")
			assert.Contains(t, answer, negotiate.CodeRouteNotInVersion)
			assert.Len(t, paths, 2, "a write never meets the default")
		}
	}
}

func TestLinksAreFollowed(t *testing.T) {
	for want, server := range map[string]negotiate.Config{
		"7 in 3":   {Versions: negotiate.UpTo(3)},
		"7 in v3":  {Versions: []string{"v1", "v3"}},
		"7 in oak": {Versions: negotiate.UpTo(3), Spellings: map[string]string{"3": "oak"}},
	} {
		for _, template := range []string{"{version}", "v{version}"} {
			app := newPathApp(t, template, server, "latest")
			link, _ := app.call(http.MethodGet, "/link", "")
			answer, _ := app.call(http.MethodGet, link, "")
			assert.Equal(t, want, answer, link)
			answer, _ = app.call(http.MethodPost, link, "!")
			assert.Equal(t, want+"!", answer, link)
			answer, _ = app.call(http.MethodGet, "/go?to="+link, "")
			assert.Equal(t, want, answer, link)
		}
	}
}

func TestAStoredLinkIsFollowed(t *testing.T) {
	answer, _ := newPathApp(t, "{version}", negotiate.Config{Versions: negotiate.UpTo(3)}, "latest").call(http.MethodGet, "/3/people/7", "")
	assert.Equal(t, "7 in 3", answer)
}

func TestAnIDIsNotTakenForAVersion(t *testing.T) {
	app := newPathApp(t, "{version}", negotiate.Config{Versions: negotiate.UpTo(3)}, "latest")
	for range 2 { // before and after the transport has met version 3
		answer, _ := app.call(http.MethodGet, "/3/comments", "")
		assert.Equal(t, "3 in 3", answer)
	}
	answer, _ := app.call(http.MethodGet, "/go?to=/3/comments", "")
	assert.Equal(t, "3 in 3", answer)
	_, paths := app.call(http.MethodDelete, "/3/comments", "")
	assert.Len(t, paths, 1, "a write goes nowhere else after a 405")
	_, paths = app.call(http.MethodPost, "/3/comments", "!")
	assert.Len(t, paths, 1, "a handler's 404 is final")
	_, paths = app.call(http.MethodPost, "/9/people/7", "!")
	assert.Len(t, paths, 1, "a write is not sent on a guess")
	answer, _ = app.call(http.MethodGet, "/9/people/7", "")
	assert.Contains(t, answer, "Not Found")
}

func TestAnAliasDoesNotCoverAnotherServersDefault(t *testing.T) {
	config := client.Config{Source: negotiate.Header("V"), Version: "latest", Transport: redirecting("http://b.test/x", "", "1")}
	_, err := get(t, config, "http://a.test/start", http.Header{})
	assert.ErrorAs(t, err, new(*client.VersionError))
}

func TestARedirectBesideCatchAlls(t *testing.T) {
	e, source := echo.New(), negotiate.Path("v{version}")
	e.GET("/*", func(c echo.Context) error { return c.HTML(http.StatusOK, "page") })
	e.GET("/downloads/a.pdf", func(c echo.Context) error { return c.Blob(http.StatusOK, "application/pdf", []byte("file")) })
	api := echoadapter.New(e, negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{source}}))
	api.RouteNotFound("/*", func(c echo.Context) error { return c.String(http.StatusNotFound, "none") })
	api.GET("/go", func(c echo.Context) error { return c.Redirect(http.StatusFound, c.QueryParam("to")) })
	api.GET("/people", func(c echo.Context) error { return c.String(http.StatusOK, "people") })
	for to, want := range map[string]string{"/people": "people", "/downloads/a.pdf": "file", "/nothing": "none"} {
		answer, err := get(t, client.Config{Source: source, Version: "2", Transport: inProcess(e.ServeHTTP)}, "http://a.test/go?to="+to, http.Header{})
		require.NoError(t, err)
		assert.Equal(t, want, answer)
	}
}

// besideAPage serves an API and downloads beside a single-page app. It counts the requests.
func besideAPage(source negotiate.Source, page string, count *int) inProcess {
	e := echo.New()
	e.Any("/*", func(c echo.Context) error { return c.HTML(http.StatusOK, page) })
	for name, label := range map[string]string{"a.pdf": "application/pdf", "a.json": "application/json", "a.html": "text/html"} {
		e.GET("/downloads/"+name, func(c echo.Context) error { return c.Blob(http.StatusOK, label, []byte(name)) })
	}
	e.GET("/broken", func(echo.Context) error { return echo.ErrForbidden })
	api := echoadapter.New(e, negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{source}}))
	redirect := func(c echo.Context) error { return c.Redirect(http.StatusTemporaryRedirect, c.QueryParam("to")) }
	api.GET("/go", redirect)
	api.POST("/go", redirect)
	api.GET("/people/:id", func(c echo.Context) error { return c.HTML(http.StatusOK, c.Param("id")) })
	return func(w http.ResponseWriter, r *http.Request) {
		*count++
		e.ServeHTTP(w, r)
	}
}

func TestASinglePageAppHidesNoRoute(t *testing.T) {
	source := negotiate.Path("{version}")
	for _, page := range []string{"page", strings.Repeat("long", 1<<15)} {
		for target, want := range map[string]string{
			"/go?to=/downloads/a.pdf":  "a.pdf",
			"/go?to=/downloads/a.json": "a.json",
			"/go?to=/downloads/a.html": "a.html",
			"/go?to=/people/7":         "7",
			"/go?to=/2/people/7":       "7",
			"/go?to=/broken":           page,
			"/2/people/7":              "7",
			"/1/people/7":              page,
		} {
			config := client.Config{Source: source, Version: "latest", Transport: besideAPage(source, page, new(0))}
			answer, err := get(t, config, "http://a.test"+target, http.Header{})
			require.NoError(t, err)
			assert.Equal(t, want, answer, target)
		}
	}
}

func TestAWriteThatGotAPageIsNotSentAgain(t *testing.T) {
	source := negotiate.Path("{version}")
	for _, to := range []string{"/upload", "/2/upload"} {
		count := 0
		transport, err := client.NewTransport(client.Config{Source: source, Version: "latest", Transport: besideAPage(source, "page", &count)})
		require.NoError(t, err)
		r, err := http.NewRequestWithContext(t.Context(), http.MethodPost, "http://a.test/go?to="+to, strings.NewReader("!"))
		require.NoError(t, err)
		res, err := (&http.Client{Transport: transport}).Do(r)
		require.NoError(t, err)
		require.NoError(t, res.Body.Close())
		assert.Equal(t, 2, count, to)
	}
}
