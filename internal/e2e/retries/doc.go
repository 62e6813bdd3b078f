// Package retries tests the client's transport with go-retryablehttp.
package retries
