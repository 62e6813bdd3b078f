package adaptertest

import (
	"bufio"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

type person struct {
	Name string `json:"name" xml:"name"`
}

// bindName replies with the name that was sent in place of its own, and with the
// Content-Type that it sees afterwards as the detail.
func bindName(c Context) error {
	var p person
	if err := c.Bind(&p); err != nil {
		return err
	}
	body := replyOf(c, p.Name)
	body.Detail = c.Request().Header.Get("Content-Type")
	return c.JSON(http.StatusOK, body)
}

func (s suite) bodies(t *testing.T) {
	const ada = `{"name":"Ada"}`
	config := negotiate.Config{Default: "1", Sources: sources(
		negotiate.MediaType(vendorJSON), negotiate.MediaType("application/vnd.acme.app-{version}+xml"),
	)}

	t.Run("Bind reads vendor types", func(t *testing.T) {
		app, api := s.start(t, config)
		api.Add(post, "/a", bindName)
		app.Plain(post, "/plain", bindName)
		for label, body := range map[string]string{
			"application/vnd.acme.app-1+json":               ada,
			"Application/VND.acme.app-1+JSON;charset=utf-8": ada,
			"application/merge-patch+json":                  ada,
			"application/vnd.acme.app-1+xml":                "<person><name>Ada</name></person>",
		} {
			res := sendBody(app, "POST /a", body, "Content-Type: "+label)
			res.served(t, "Ada", "1")
			assert.Equal(t, label, res.Detail)
		}
		sendBody(app, "POST /a", "{", "Content-Type: application/vnd.acme.app-1+json").refused(t, http.StatusBadRequest, "")
		sendBody(app, "POST /a", ada, "Content-Type: application/x+cbor").refused(t, http.StatusUnsupportedMediaType, "")
		sendBody(app, "POST /plain", ada, "Content-Type: application/vnd.acme.app-1+json").refused(t, http.StatusUnsupportedMediaType, "")
	})

	for _, when := range []string{"before", "after"} {
		t.Run("an app's binder, set "+when, func(t *testing.T) {
			var seen []string
			binder := func(c Context, bindDefault func() error) error {
				seen = append(seen, c.Request().Header.Get("Content-Type"))
				if seen[len(seen)-1] == "application/merge-patch+json" {
					return nil
				}
				return bindDefault()
			}
			app := s.newApp()
			if when == "before" {
				app.SetBinder(binder)
			}
			app.New(negotiator(t, config)).Add(post, "/a", bindName)
			if when == "after" {
				app.SetBinder(binder)
			}
			sendBody(app, "POST /a", ada, "Content-Type: application/vnd.acme.app-2+json").served(t, "Ada", "2")
			sendBody(app, "POST /a", ada, "Content-Type: application/merge-patch+json").served(t, "", "1")
			assert.Equal(t, []string{"application/json", "application/merge-patch+json"}, seen)
		})
	}

	t.Run("the body's label", func(t *testing.T) {
		app, api := s.start(t, config)
		api.Add(get, "/either", func(c Context) error {
			if strings.HasSuffix(c.Result().MediaType(), "+xml") {
				return c.XML(http.StatusOK, person{})
			}
			return c.JSON(http.StatusCreated, person{})
		})
		api.Add(get, "/json", named("json"))
		api.Add(get, "/missing", func(c Context) error { return c.JSON(http.StatusNotFound, person{}) })
		const asXML = "Accept: application/vnd.acme.app-2+json;q=0.5, application/vnd.acme.app-2+xml"
		for request, want := range map[[2]string]string{
			{"/either", accept("2")}:  "application/vnd.acme.app-2+json",
			{"/either", asXML}:        "application/vnd.acme.app-2+xml; charset=UTF-8",
			{"/json", asXML}:          "application/json",
			{"/missing", accept("2")}: "application/json",
		} {
			assert.Equal(t, want, send(app, "GET "+request[0], request[1]).header.Get("Content-Type"), request)
		}
	})

	t.Run("streams and upgrades", func(t *testing.T) { s.streams(t, config) })
}

func (s suite) streams(t *testing.T, config negotiate.Config) {
	app, api := s.start(t, config)
	firstLineRead := make(chan struct{})
	api.Add(get, "/stream", func(c Context) error {
		c.Writer().Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(c.Writer(), "1\n")
		err := http.NewResponseController(c.Writer()).Flush()
		<-firstLineRead
		return err
	})
	api.Add(get, "/socket", func(c Context) error {
		conn, rw, err := http.NewResponseController(c.Writer()).Hijack()
		if err != nil {
			return err
		}
		_, _ = io.WriteString(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n")
		line, _ := rw.ReadString('\n')
		_, _ = io.WriteString(conn, c.Result().Version().String()+" "+line)
		return conn.Close()
	})
	server := httptest.NewServer(app)
	defer server.Close()
	defer close(firstLineRead)
	open := func(path string) *http.Response {
		r, err := http.NewRequestWithContext(t.Context(), get, server.URL+path, nil)
		require.NoError(t, err)
		r.Header = http.Header{"Accept": {"application/vnd.acme.app-2+json"}, "Connection": {"Upgrade"}, "Upgrade": {"websocket"}}
		res, err := server.Client().Do(r)
		require.NoError(t, err)
		return res
	}

	stream := open("/stream")
	defer stream.Body.Close()
	line, err := bufio.NewReader(stream.Body).ReadString('\n')
	require.NoError(t, err)
	assert.Equal(t, "1\n", line)
	assert.Equal(t, "application/vnd.acme.app-2+json", stream.Header.Get("Content-Type"))

	socket := open("/socket")
	defer socket.Body.Close()
	conn, isUpgraded := socket.Body.(io.ReadWriter)
	require.True(t, isUpgraded)
	_, err = io.WriteString(conn, "hello\n")
	require.NoError(t, err)
	echoed, err := io.ReadAll(conn)
	require.NoError(t, err)
	assert.Equal(t, "2 hello\n", string(echoed))
}
