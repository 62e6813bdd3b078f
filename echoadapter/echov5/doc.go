// Package echov5 versions an Echo v5 app. Several handlers share a path, each
// registered on a [Group] for a range of versions, and the request picks one.
// Each version behaves like an Echo app that holds only its own routes.
//
// [New] and [Mount] start an API. [Middleware] is for apps that only want the
// version negotiated. Handlers can call [Version], [Result], [Context] and [URL].
//
// A request that is refused over its version goes to Echo's HTTPErrorHandler as an
// error in which errors.As finds an [*echo.HTTPError] and a [*negotiate.Error].
//
// The names are those of package echoadapter, which serves Echo v4. Import this
// package under that name, and code written for it carries over.
package echov5
