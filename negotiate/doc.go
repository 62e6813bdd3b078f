// Package negotiate takes an HTTP request to the API version that it asks for.
//
// A [Config] declares the versions, the [Source] values that clients name them
// through, and any [Deprecation]. [New] checks it and returns a [Negotiator].
// Hand that to an Echo adapter to register handlers for ranges of versions, or
// use [Negotiator.Middleware] with plain net/http.
//
// A client gets a version that it asked for, or an [Error]. The default is only
// for requests that name none.
package negotiate
