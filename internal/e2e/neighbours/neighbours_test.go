package neighbours_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/coder/websocket"
	"github.com/golang-jwt/jwt/v5"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace/noop"

	"github.com/apiver/apiver/negotiate"
)

// A way is how a client names version 1.
type way struct {
	source negotiate.Source
	prefix string
	header http.Header
}

func eachWay(t *testing.T, test func(t *testing.T, name string, makeApp appMaker, n *negotiate.Negotiator, w way)) {
	for name, makeApp := range map[string]appMaker{"v4": onV4, "v5": onV5} {
		for wayName, w := range map[string]way{
			"header": {source: negotiate.Header("V"), header: http.Header{"V": {"1"}}},
			"path":   {source: negotiate.Path("v{version}"), prefix: "/v1"},
		} {
			n, err := negotiate.New(negotiate.Config{Versions: negotiate.UpTo(2), Sources: []negotiate.Source{w.source}})
			require.NoError(t, err)
			t.Run(name+" "+wayName, func(t *testing.T) { test(t, name, makeApp, n, w) })
		}
	}
}

// A record is what the guard let through, and what tracing and metrics made of it.
type record struct {
	statuses      []int
	spans, routes []string
}

func observe(t *testing.T, makeApp appMaker, n *negotiate.Negotiator, w way) (seen record) {
	spans, metrics := tracetest.NewSpanRecorder(), prometheus.NewRegistry()
	app := makeApp(n, sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans)), metrics)
	token, err := jwt.New(jwt.SigningMethodHS256).SignedString([]byte(secret))
	require.NoError(t, err)
	for _, request := range [][2]string{{"/admin/users", "wrong"}, {"/admin/users", token}, {"/users/7"}, {"/users/me"}} {
		r, res := httptest.NewRequest(http.MethodGet, w.prefix+request[0], nil), httptest.NewRecorder()
		r.Header = http.Header{"Authorization": {"Bearer " + request[1]}, "V": w.header["V"]}
		app.ServeHTTP(res, r)
		seen.statuses = append(seen.statuses, res.Code)
	}
	for _, span := range spans.Ended() {
		seen.spans = append(seen.spans, span.Name())
	}
	families, err := metrics.Gather()
	require.NoError(t, err)
	for _, family := range families {
		for _, metric := range family.GetMetric() {
			for _, label := range metric.GetLabel() {
				if family.GetName() == "echo_requests_total" && label.GetName() == "url" {
					seen.routes = append(seen.routes, label.GetValue())
				}
			}
		}
	}
	return seen
}

func TestGuardsTracesAndMetricsSeeWhatTheyDoInPlainEcho(t *testing.T) {
	eachWay(t, func(t *testing.T, name string, makeApp appMaker, n *negotiate.Negotiator, w way) {
		got := observe(t, makeApp, n, w)
		assert.Equal(t, observe(t, makeApp, nil, way{}), got)
		assert.Equal(t, []int{http.StatusUnauthorized, http.StatusOK, http.StatusOK, http.StatusOK}, got.statuses)
		assert.Contains(t, got.spans[3], "/users/:id")
		if name == "v4" {
			assert.ElementsMatch(t, []string{"/admin/users", "/admin/users", "/users/:id"}, got.routes)
		}
	})
}

func TestWebSocket(t *testing.T) {
	eachWay(t, func(t *testing.T, _ string, makeApp appMaker, n *negotiate.Negotiator, w way) {
		server := httptest.NewServer(makeApp(n, noop.NewTracerProvider(), prometheus.NewRegistry()))
		defer server.Close()
		conn, res, err := websocket.Dial(t.Context(), server.URL+w.prefix+"/socket", &websocket.DialOptions{HTTPHeader: w.header}) //nolint:bodyclose // the library does
		require.NoError(t, err)
		defer conn.CloseNow() //nolint:errcheck // the server may have closed first
		assert.Equal(t, "1", res.Header.Get("Api-Version"))
		require.NoError(t, conn.Write(t.Context(), websocket.MessageText, []byte("version ")))
		_, answer, err := conn.Read(t.Context())
		require.NoError(t, err)
		assert.Equal(t, "version 1", string(answer))
	})
}
