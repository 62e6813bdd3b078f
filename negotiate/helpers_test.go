package negotiate_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
)

const vendorJSON = "application/vnd.acme-{version}+json"

func day(n int) time.Time { return time.Date(2026, time.January, n, 0, 0, 0, 0, time.UTC) }

func sources(list ...negotiate.Source) []negotiate.Source { return list }

// complete fills in the versions 1 to 3, and every kind of source, where config has none.
func complete(config negotiate.Config) negotiate.Config {
	if config.Versions == nil {
		config.Versions = negotiate.UpTo(3)
	}
	if config.Sources == nil {
		config.Sources = sources(
			negotiate.MediaType(vendorJSON), negotiate.MediaType("application/vnd.acme-{version}+xml"), negotiate.MediaType("application/json; v={version}"),
			negotiate.Header("X-Version"), negotiate.Query("v"), negotiate.Path("v{version}"),
		)
	}
	return config
}

func mustNew(t require.TestingT, config negotiate.Config) *negotiate.Negotiator {
	n, err := negotiate.New(complete(config))
	require.NoError(t, err)
	return n
}

// request reads "METHOD target | Name: value | ...". The first part may be left
// out. "@2" in a value is short for the vendor type of version 2.
func request(text string) *http.Request {
	r := httptest.NewRequest(http.MethodGet, "/", nil)
	for part := range strings.SplitSeq(text, " | ") {
		first, rest, _ := strings.Cut(part, " ")
		if name, isHeader := strings.CutSuffix(first, ":"); isHeader {
			r.Header.Add(name, shorthand.ReplaceAllString(rest, "application/vnd.acme-$1+json"))
		} else if part != "" {
			r = httptest.NewRequest(first, rest, nil)
		}
	}
	return r
}

// outcome returns the version that a request gets, or its status and code.
func outcome(n *negotiate.Negotiator, r *http.Request) string {
	result, err := n.Negotiate(httptest.NewRecorder(), r)
	if refused, ok := errors.AsType[*negotiate.Error](err); ok {
		return strconv.Itoa(refused.Status) + " " + refused.Code
	}
	return result.Version().String()
}

var shorthand = regexp.MustCompile(`@([\w.*^~-]+)`)
