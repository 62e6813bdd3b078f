// Package migrate lets handlers be written once, on today's Go types, while each
// version's clients keep the bodies that they know.
//
// Each release lists what it changed: a field [Renamed], [Added], [Removed] or
// [Converted], or a whole type [Replaced]. [New] checks the list. Give the result to
// an adapter's Group.Migrate, and c.JSON and c.Bind speak the request's version. A
// type is found wherever it stands: behind pointers, in slices, maps and interfaces,
// embedded, and recursively.
//
// An older client's write changes only what it names, and what its version cannot see stays
// with its object. Bind into the loaded record, or call [Changes.Preserve].
//
// Only values that pass through c.JSON and c.Bind are migrated. Bytes written in another
// way go out as they are, in today's shape: c.JSONBlob, c.Stream, XML, a json.RawMessage
// inside a value, and oapi-codegen's strict responses. Encode those with [Changes.Marshal].
package migrate
