// Package echoadapter versions an Echo v4 app. Several handlers share a path,
// each registered on a [Group] for a range of versions, and the request picks one.
// Each version behaves like an Echo app that holds only its own routes.
//
// [New] and [Mount] start an API. [Middleware] is for apps that only want the
// version negotiated. Handlers can call [Version], [Result], [Context] and [URL].
//
// A request that is refused over its version goes to Echo's HTTPErrorHandler as an
// [*echo.HTTPError], in which errors.As finds a [*negotiate.Error].
//
// Package echov5 offers the same names for Echo v5.
package echoadapter
