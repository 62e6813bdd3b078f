package retries_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/hashicorp/go-retryablehttp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/client"
)

// retriesInside is the manual's recipe.
func retriesInside(t *testing.T, source negotiate.Source) *http.Client {
	t.Helper()
	retrying := retryablehttp.NewClient()
	retrying.HTTPClient.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	transport, err := client.NewTransport(client.Config{
		Source:    source,
		Version:   "2",
		Transport: &retryablehttp.RoundTripper{Client: retrying},
	})
	require.NoError(t, err)
	hurry(retrying)
	return &http.Client{Transport: transport}
}

func hurry(retrying *retryablehttp.Client) {
	retrying.RetryWaitMin, retrying.RetryWaitMax, retrying.Logger = 0, 0, nil
}

func order(t *testing.T, httpClient *http.Client, address string) (string, error) {
	t.Helper()
	res, err := httpClient.Post(address, "application/json", strings.NewReader("{}"))
	if err != nil {
		return "", err
	}
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	return string(body), err
}

// oldShop takes every order in version 1.
func oldShop(t *testing.T) (address string, orders *atomic.Int32) {
	t.Helper()
	orders = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		orders.Add(1)
		w.Header().Set("Api-Version", "1")
	}))
	t.Cleanup(server.Close)
	return server.URL, orders
}

func TestRetriesInsideOrderOnce(t *testing.T) {
	address, orders := oldShop(t)
	_, err := order(t, retriesInside(t, negotiate.Header("V")), address)
	assert.ErrorAs(t, err, new(*client.VersionError))
	assert.EqualValues(t, 1, orders.Load())
}

// The manual warns of this.
func TestRetriesOutsideOrderFiveTimes(t *testing.T) {
	address, orders := oldShop(t)
	transport, err := client.NewTransport(client.Config{Source: negotiate.Header("V"), Version: "2"})
	require.NoError(t, err)
	retrying := retryablehttp.NewClient()
	retrying.HTTPClient.Transport = transport
	hurry(retrying)
	_, err = order(t, retrying.StandardClient(), address)
	assert.ErrorAs(t, err, new(*client.VersionError))
	assert.EqualValues(t, 5, orders.Load())
}

func TestRetriesAndRedirectsKeepTheVersionAndTheBody(t *testing.T) {
	for _, source := range []negotiate.Source{
		negotiate.Header("V"), negotiate.Query("v"), negotiate.Path("v{version}"), negotiate.MediaType("application/vnd.acme.v{version}+json"),
	} {
		n := negotiate.MustNew(negotiate.Config{Versions: negotiate.UpTo(2), Default: "1", Sources: []negotiate.Source{source}})
		var attempts atomic.Int32
		server := httptest.NewServer(n.Middleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			switch {
			case strings.HasSuffix(r.URL.Path, "/moved"):
				http.Redirect(w, r, "/orders", http.StatusTemporaryRedirect)
			case attempts.Add(1) < 3:
				w.WriteHeader(http.StatusServiceUnavailable)
			default:
				_, _ = io.WriteString(w, string(body)+" in "+negotiate.FromContext(r.Context()).Version().String())
			}
		})))
		answer, err := order(t, retriesInside(t, source), server.URL+"/moved")
		server.Close()
		require.NoError(t, err)
		assert.Equal(t, "{} in 2", answer)
		assert.EqualValues(t, 3, attempts.Load())
	}
}
