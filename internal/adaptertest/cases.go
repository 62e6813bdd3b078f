package adaptertest

// The runner of the scenarios in testdata: an app to build, and requests with the
// answers they must get. Each runs with its routes in both orders.

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

//go:embed testdata/*.json
var caseFiles embed.FS

type scenario struct {
	Name   string
	Config struct {
		negotiate.Config
		Sources []struct{ MediaType, Header, Query, Path string }
		Now     time.Time
	}
	Mount    string
	Routes   []caseRoute
	Fails    string // "config" or "routes"
	Requests []caseRequest
}

type caseRoute struct {
	Route, Name   string
	Reply         string // "", "bind", "text" or "error"
	Ranges        []string
	Plain, Remove bool
}

type caseRequest struct {
	Send, Body string
	Headers    []string
	Want       struct {
		reply
		Status    int
		OrRefused bool // any 4xx is right too
		Type      string
		Headers   map[string]string   // exact; "" means absent
		Lists     map[string][]string // items that a header must hold
	}
}

// RunCases runs the scenarios alone, for an Echo with other options than [Run] had.
func RunCases(t *testing.T, newApp func() App) { suite{newApp}.cases(t) }

func (s suite) cases(t *testing.T) {
	files, err := caseFiles.ReadDir("testdata")
	require.NoError(t, err)
	for _, file := range files {
		data, err := caseFiles.ReadFile("testdata/" + file.Name())
		require.NoError(t, err)
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.DisallowUnknownFields()
		var scenarios []scenario
		require.NoError(t, decoder.Decode(&scenarios), file.Name())
		for _, sc := range scenarios {
			t.Run(sc.Name, func(t *testing.T) { sc.run(t, s.newApp()) })
			slices.Reverse(sc.Routes)
			t.Run(sc.Name+" reversed", func(t *testing.T) { sc.run(t, s.newApp()) })
		}
	}
}

func (sc scenario) config() negotiate.Config {
	config := sc.Config.Config
	for _, source := range sc.Config.Sources {
		switch {
		case source.MediaType != "":
			config.Sources = append(config.Sources, negotiate.MediaType(source.MediaType))
		case source.Header != "":
			config.Sources = append(config.Sources, negotiate.Header(source.Header))
		case source.Query != "":
			config.Sources = append(config.Sources, negotiate.Query(source.Query))
		default:
			config.Sources = append(config.Sources, negotiate.Path(source.Path))
		}
	}
	if !sc.Config.Now.IsZero() {
		config.Now = func() time.Time { return sc.Config.Now }
	}
	return config
}

func (sc scenario) run(t *testing.T, app App) {
	n, err := negotiate.New(sc.config())
	if sc.Fails == "config" {
		require.Error(t, err)
		return
	}
	require.NoError(t, err)

	var api Group
	if sc.Mount == "" {
		api = app.New(n)
	} else {
		api, _ = app.Mount(n, sc.Mount)
	}
	mistake := panicText(func() {
		for _, route := range sc.Routes {
			route.register(app, api)
		}
	})
	if sc.Fails == "routes" {
		require.True(t, strings.HasPrefix(mistake, "apiver: "), "want a mistake, got %q", mistake)
		return
	}
	require.Empty(t, mistake)
	require.NotEmpty(t, sc.Requests)
	for _, request := range sc.Requests {
		request.check(t, sendBody(app, request.Send, request.Body, request.Headers...))
	}
}

func (r caseRoute) register(app App, group Group) {
	method, path, _ := strings.Cut(r.Route, " ")
	if r.Plain {
		app.Plain(method, path, r.handle)
		return
	}
	for _, versions := range r.Ranges {
		group = group.Version(versions)
	}
	if r.Remove {
		group.Remove(method, path)
	} else {
		group.Add(method, path, r.handle)
	}
}

func (r caseRoute) handle(c Context) error {
	body := replyOf(c, r.Name)
	switch r.Reply {
	case "text":
		return c.String(http.StatusOK, r.Name)
	case "error":
		return c.Fail(http.StatusTeapot)
	case "bind":
		var sent struct {
			N string `json:"n"`
		}
		if err := c.Bind(&sent); err != nil {
			return err
		}
		body.Body = map[string]string{"n": sent.N}
	}
	return c.JSON(http.StatusOK, body)
}

func (r caseRequest) check(t *testing.T, got response) {
	want, about := r.Want, got.request+": "+got.text
	if want.OrRefused && got.status/100 == 4 {
		assert.NotEmpty(t, got.Code, about)
		return
	}
	assert.Equal(t, cmp.Or(want.Status, http.StatusOK), got.status, about)
	if want.Supported == nil && want.Status != http.StatusBadRequest || want.Code != "" { // else any refusal's will do
		assert.Equal(t, want.Code, got.Code, about)
	}
	assert.Equal(t, cmp.Or(want.Handler, got.Handler), got.Handler, about)
	assert.Equal(t, cmp.Or(want.Version, got.Version), got.Version, about)
	if want.Params != nil {
		assert.Equal(t, want.Params, got.Params, about)
	}
	if want.Body != nil {
		assert.Equal(t, want.Body, got.Body, about)
	}
	if want.Supported != nil {
		assert.Equal(t, want.Supported, got.Supported, about)
	}
	if want.Type != "" {
		label, _, _ := strings.Cut(strings.ReplaceAll(got.header.Get("Content-Type"), " ", ""), ";charset=")
		assert.Equal(t, want.Type, label, about)
	}
	for name, value := range want.Headers {
		assert.Equal(t, value, strings.Join(got.header.Values(name), ", "), "%s of %s", name, about)
	}
	for name, items := range want.Lists {
		assert.Subset(t, got.list(name), items, "%s of %s", name, about)
	}
}
