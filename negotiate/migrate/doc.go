// Package migrate lets handlers be written once, on today's Go types, while each
// version's clients keep the requests and answers that they know.
//
// Each release lists what it changed: a field [Renamed], [Moved], [Added], [Removed],
// [Converted] or [Defaulted]; a value ([ValueRenamed], [ValueAdded]); a whole type [Replaced];
// a query parameter ([QueryRenamed], [QueryAdded], [QueryDefaulted]), a header
// ([HeaderRenamed]) or a [Status]. [On] confines changes to one route.
//
// [New] checks the list. Give the result to an adapter's Group.Migrate, and requests and
// answers are translated. A type is found wherever it stands: behind pointers, in slices, maps and interfaces,
// embedded, and recursively.
//
// An older client's write changes only what it names, and what its version cannot see stays
// with its object. Bind into the loaded record, or call [Changes.Preserve].
//
// Only values that pass through c.JSON and c.Bind are migrated. Bytes written in another
// way go out as they are, in today's shape: c.JSONBlob, c.Stream, XML, a json.RawMessage
// inside a value, and oapi-codegen's strict responses. Encode those with [Changes.Marshal].
package migrate
