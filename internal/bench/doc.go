// Package bench measures whole requests and start-up beside bare Echo, Iris and a
// hand-written dispatcher. It is a module of its own to keep Iris out of users'
// module graphs. docs/performance.md has the method and the figures.
package bench
