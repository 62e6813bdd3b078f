// Observability shows who still calls each version, in Prometheus and in OpenTelemetry.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/contrib/instrumentation/github.com/labstack/echo/otelecho"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"

	"github.com/apiver/apiver/echoadapter"
	"github.com/apiver/apiver/negotiate"
)

// observe records the version of each request that got one or was refused over one.
// Every value comes from the config, so clients cannot make the labels grow.
func observe(requests *prometheus.CounterVec) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			err := next(c)
			result := echoadapter.Result(c)
			version, deprecated, refusal := result.Version().String(), result.IsDeprecated(), ""
			if refused, ok := errors.AsType[*negotiate.Error](err); ok {
				version, deprecated, refusal = refused.Version, refused.Code == negotiate.CodeRetiredVersion, refused.Code
			} else if result.Version().IsZero() {
				return err // a plain route
			}
			requests.WithLabelValues(c.Path(), version, string(result.Origin()), strconv.FormatBool(deprecated), refusal).Inc()
			trace.SpanFromContext(c.Request().Context()).SetAttributes(
				attribute.String("api.version", version),
				attribute.String("api.version.origin", string(result.Origin())),
				attribute.Bool("api.version.deprecated", deprecated),
				attribute.String("api.version.refusal", refusal),
			)
			return err
		}
	}
}

func newServer(tracer trace.TracerProvider) *echo.Echo {
	registry := prometheus.NewRegistry()
	requests := promauto.With(registry).NewCounterVec(
		prometheus.CounterOpts{Name: "api_requests_total", Help: "Requests by API version."},
		[]string{"route", "version", "origin", "deprecated", "refusal"},
	)
	e := echo.New()
	e.Use(otelecho.Middleware("people", otelecho.WithTracerProvider(tracer)), observe(requests))
	e.GET("/metrics", echo.WrapHandler(promhttp.HandlerFor(registry, promhttp.HandlerOpts{})))

	past := time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)
	api := echoadapter.New(e, negotiate.MustNew(negotiate.Config{
		Versions:     []string{"1", "2", "3"},
		Default:      "2",
		Sources:      []negotiate.Source{negotiate.Header("X-API-Version")},
		Deprecations: []negotiate.Deprecation{{Versions: "1", Sunset: past, Retire: true}, {Versions: "2", Since: past}},
	}))
	api.GET("/people/:id", func(c echo.Context) error { return c.JSON(http.StatusOK, map[string]string{"id": c.Param("id")}) })
	return e
}

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "address to listen on")
	flag.Parse()
	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf(`Try:
  curl -H 'X-API-Version: 1' http://%[1]s/people/7
  curl http://%[1]s/people/7
  curl http://%[1]s/metrics
`, listener.Addr())
	// Spans go nowhere until the app sets a provider with an exporter.
	log.Fatal((&http.Server{Handler: newServer(otel.GetTracerProvider()), ReadHeaderTimeout: 5 * time.Second}).Serve(listener))
}
