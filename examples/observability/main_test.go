package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.opentelemetry.io/otel/attribute"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
)

func TestWhoStillCalls(t *testing.T) {
	spans := tracetest.NewSpanRecorder()
	e := newServer(sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(spans)))
	get := func(path, version string) string {
		r, w := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
		r.Header.Set("X-API-Version", version)
		e.ServeHTTP(w, r)
		return w.Body.String()
	}
	for _, version := range []string{"1", "", "v3.0", "junk", "more junk"} {
		get("/people/7", version)
	}

	get("/metrics", "")
	assert.Equal(t, []string{
		`api_requests_total{deprecated="false",origin="",refusal="malformed_version",route="/people/:id",version=""} 2`,
		`api_requests_total{deprecated="false",origin="header",refusal="",route="/people/:id",version="3"} 1`,
		`api_requests_total{deprecated="true",origin="",refusal="retired_version",route="/people/:id",version="1"} 1`,
		`api_requests_total{deprecated="true",origin="default",refusal="",route="/people/:id",version="2"} 1`,
	}, strings.Split(strings.TrimSpace(get("/metrics", "")), "\n")[2:])

	assert.Subset(t, spans.Ended()[0].Attributes(), []attribute.KeyValue{
		attribute.String("api.version", "1"), attribute.String("api.version.refusal", "retired_version"),
	})
	assert.Subset(t, spans.Ended()[1].Attributes(), []attribute.KeyValue{
		attribute.String("api.version", "2"), attribute.String("api.version.origin", "default"), attribute.Bool("api.version.deprecated", true),
	})
}
