package adaptertest

// Many clients at once over loopback, with real timeouts. Every byte and header that a
// request causes carries its number, so one in another's answer is seen.

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

// A visit is the server's notes on one request.
type visit struct {
	mark string
	// isDone is closed when the handler is done with its context, and isAnswered when
	// the timeout has returned.
	isDone, isAnswered chan struct{}
	tries              int
}

type visitKey struct{}

func visitOf(c Context) *visit {
	v, _ := c.Request().Context().Value(visitKey{}).(*visit)
	return v
}

func (s suite) crowd(t *testing.T) {
	const clients, requests = 8, 60
	app := s.crowdedApp(t)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		v := &visit{mark: r.Header.Get("Mark"), isDone: make(chan struct{}), isAnswered: make(chan struct{})}
		app.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), visitKey{}, v)))
	}))
	defer server.Close()

	var crowd sync.WaitGroup
	for client := range clients {
		crowd.Go(func() {
			random := rand.New(rand.NewPCG(1, uint64(client))) //nolint:gosec // seeded on purpose
			for i := range requests {
				kinds := []string{"ok", "ok", "plain", "writes", "returns", "retry", "again", "panic", "refused"}
				visitServer(t, server, kinds[random.IntN(len(kinds))], fmt.Sprintf("mark%d.%d.", client, i), 1+random.IntN(3), random.IntN(3))
			}
		})
	}
	crowd.Wait()
}

func (s suite) crowdedApp(t *testing.T) App {
	app, api := s.start(t, negotiate.Config{
		Sources:      sources(negotiate.Header("X-API-Version"), negotiate.MediaType(vendorJSON), negotiate.Path("v{version}")),
		Deprecations: []negotiate.Deprecation{retirement()}, Now: func() time.Time { return day(15) },
	})
	timeout := app.Timeout(3 * time.Millisecond)
	app.Pre(func(c Context, next func() error) error {
		if err := next(); err == nil || !strings.HasSuffix(c.Request().URL.Path, "/again") {
			return err
		}
		c.Request().URL.Path = "/plain"
		return next()
	})
	app.Use(app.Stock("recover"), func(c Context, next func() error) error {
		switch v := visitOf(c); c.Path() {
		case "/writes", "/returns":
			defer close(v.isAnswered)
			defer func() { <-v.isDone }() // for a handler that is slow to start, Echo alone would race
			return timeout(c, func() error {
				err := next()
				if err != nil { // it timed out ahead of the handler
					close(v.isDone)
					<-v.isAnswered
				}
				return err
			})
		case "/retry":
			_ = next()
		}
		return next()
	})

	answer := func(c Context) error {
		c.Writer().Header().Set("Mark", visitOf(c).mark)
		return c.JSON(http.StatusOK, reply{Handler: visitOf(c).mark, Version: c.Result().Version().String()})
	}
	late := func(writes bool) Handler {
		return func(c Context) error {
			v, w := visitOf(c), c.RawWriter()
			if writes {
				_, _ = io.WriteString(w, v.mark)
			}
			close(v.isDone)
			<-v.isAnswered
			time.Sleep(time.Millisecond) // for the context to go to another request
			if writes {
				w.Header().Set("Mark", v.mark)
				_, _ = io.WriteString(w, v.mark)
			}
			return nil
		}
	}
	app.Plain(get, "/plain", answer)
	api.Add(get, "/ok", answer)
	api.Add(get, "/writes", late(true))
	api.Add(get, "/returns", late(false))
	api.Add(get, "/again", func(c Context) error { return c.Fail(http.StatusUnauthorized) })
	api.Add(get, "/panic", func(c Context) error { panic(visitOf(c).mark) })
	api.Add(get, "/retry", func(c Context) error {
		if visitOf(c).tries++; visitOf(c).tries == 1 {
			return c.Fail(http.StatusServiceUnavailable)
		}
		return answer(c)
	})
	return app
}

var marks = regexp.MustCompile(`mark\d+\.\d+\.`)

func visitServer(t *testing.T, server *httptest.Server, kind, mark string, asked, way int) {
	v, path := strconv.Itoa(asked), "/"+kind
	if kind == "refused" {
		v, path = "9", "/ok"
	}
	header := http.Header{"Mark": {mark}}
	switch {
	case way == 0:
		header.Set("X-API-Version", v)
	case way == 1:
		header.Set("Accept", "application/vnd.acme.app-"+v+"+json")
	case kind != "plain":
		path = "/v" + v + path
	}
	r, _ := http.NewRequestWithContext(t.Context(), get, server.URL+path, nil)
	r.Header = header
	res, err := server.Client().Do(r)
	if !assert.NoError(t, err) {
		return
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	assert.NoError(t, err)

	about := fmt.Sprintln(kind, mark, v, res.Header, string(body))
	for _, found := range marks.FindAllString(res.Header.Get("Mark")+string(body), -1) {
		assert.Equal(t, mark, found, about)
	}
	status, served := http.StatusOK, v
	switch kind {
	case "plain", "again":
		served = ""
	case "writes", "returns":
		status, served = http.StatusServiceUnavailable, ""
	case "refused":
		status, served = []int{http.StatusBadRequest, http.StatusNotAcceptable, http.StatusNotFound}[way], ""
	case "panic":
		status = http.StatusInternalServerError
	}
	assert.Equal(t, status, res.StatusCode, about)
	assert.Equal(t, served, strings.Join(res.Header.Values("Api-Version"), ","), about)
	assert.Equal(t, served == "1", res.Header.Get("Link") != "", about)
	if status == http.StatusOK {
		isLabelled := served != "" && way == 1
		assert.Equal(t, isLabelled, res.Header.Get("Content-Type") == header.Get("Accept"), about)
		assert.Equal(t, mark, res.Header.Get("Mark"), about)
		assert.Equal(t, served != "", strings.Contains(string(body), `"version":"`+v+`"`), about)
	}
	if kind == "plain" {
		assert.Empty(t, res.Header.Values("Vary"), about)
	}
}
