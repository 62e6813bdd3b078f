// Package e2e tests the library beside real programs: nginx, Chromium, curl and the
// examples. They must be on PATH, and run on loopback only. The packages below it do the
// same for middleware and OpenAPI tools. It is a module of its own, so that the main
// module's tests need only Go.
package e2e
