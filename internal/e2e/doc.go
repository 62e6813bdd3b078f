// Package e2e tests the library beside real programs: nginx, Chromium, curl and the
// examples. They must be on PATH, and run on loopback only. It is a module of its
// own, so that the main module's tests need only Go.
package e2e
