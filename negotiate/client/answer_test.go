package client_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/client"
)

// mock answers with no more than a test's author would write.
type mock func(*http.Request) *http.Response

func (m mock) RoundTrip(r *http.Request) (*http.Response, error) { return m(r), nil }

func TestMocksMayLeaveFieldsOut(t *testing.T) {
	config := client.Config{Source: negotiate.Header("V"), Version: "2"}
	config.Transport = mock(func(r *http.Request) *http.Response {
		if r.URL.Path == "/start" {
			return &http.Response{StatusCode: http.StatusFound, Header: http.Header{"Location": {"/next"}}}
		}
		assert.Equal(t, "2", r.Header.Get("V"))
		return &http.Response{StatusCode: http.StatusOK, Header: http.Header{"Api-Version": {"1"}}}
	})
	_, err := get(t, config, "http://a.test/start", http.Header{})
	assert.ErrorAs(t, err, new(*client.VersionError))

	config.Transport = mock(func(*http.Request) *http.Response { return nil })
	_, err = get(t, config, "http://a.test/", http.Header{})
	assert.ErrorContains(t, err, "neither a response nor an error")

	config = client.Config{Source: negotiate.Path("{version}"), Version: "latest"}
	config.Transport = mock(func(*http.Request) *http.Response { return &http.Response{StatusCode: http.StatusNotFound} })
	_, err = get(t, config, "http://a.test/3/people", http.Header{})
	assert.NoError(t, err)

	_, ok := client.Refusal(&http.Response{StatusCode: http.StatusBadRequest, Header: http.Header{"Content-Type": {"application/problem+json"}}})
	assert.False(t, ok)
}

func TestPlainContentType(t *testing.T) {
	const ours = "application/vnd.acme.v2+json"
	labelOf := func(config client.Config, sent string) (string, error) {
		config.Version = "2"
		config.Transport = inProcess(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", sent)
			_, _ = io.WriteString(w, "{}")
		})
		transport, err := client.NewTransport(config)
		if err != nil {
			return "", err
		}
		res, err := transport.RoundTrip(httptest.NewRequest(http.MethodGet, "/", nil))
		if err != nil {
			return "", err
		}
		defer res.Body.Close()
		return res.Header.Get("Content-Type"), nil
	}
	vendor := negotiate.MediaType(vendorJSON)
	for _, test := range []struct {
		source     negotiate.Source
		sent, want string
	}{
		{vendor, ours, "application/json"},
		{vendor, ours + "; charset=utf-8", "application/json; charset=utf-8"},
		{vendor, "application/problem+json", "application/problem+json"},
		{vendor, "", ""},
		{negotiate.MediaType("application/vnd.acme+xml; v={version}"), "application/vnd.acme+xml; v=2", "application/xml"},
		{negotiate.MediaType("application/json; v={version}"), "application/json; v=2", "application/json"},
		{negotiate.Header("V"), ours, ours},
	} {
		got, err := labelOf(client.Config{Source: test.source, PlainContentType: true}, test.sent)
		require.NoError(t, err)
		assert.Equal(t, test.want, got)
		got, err = labelOf(client.Config{Source: test.source}, test.sent)
		require.NoError(t, err)
		assert.Equal(t, test.sent, got)
	}
	_, err := labelOf(client.Config{Source: vendor, PlainContentType: true}, "application/vnd.acme.v1+json")
	assert.ErrorAs(t, err, new(*client.VersionError))
	_, err = labelOf(client.Config{Source: negotiate.MediaType("application/vnd.acme.v{version}"), PlainContentType: true}, "")
	assert.ErrorContains(t, err, "names no plain format")
}
