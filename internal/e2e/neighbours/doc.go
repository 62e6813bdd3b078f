// Package neighbours runs the middleware and libraries that Echo apps use, beside a
// plain Echo app with the same routes.
package neighbours
