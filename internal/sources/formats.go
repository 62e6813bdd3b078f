package sources

// What is known of formats by name. A format is the same with "x-" before it or without.

import "strings"

// hasOwnVersions knows formats that clients label with the format's version.
func hasOwnVersions(subtype string) bool {
	switch strings.TrimPrefix(subtype, "x-") {
	case "pdf", "postscript", "rtf", "epub+zip", "xliff+xml", "mathml+xml",
		"calendar", "calendar+json", "calendar+xml", "vcalendar",
		"rss+xml", "atom+xml",
		"gml+xml", "gpx+xml", "geopackage+sqlite3", "netcdf",
		"javascript", "ecmascript", "wasm", "xslt+xml",
		"gif", "tiff", "svg+xml", "gltf+json", "gltf-binary",
		"turtle", "trig", "n-triples", "n-quads", "rdf+xml",
		"sparql-query", "sparql-update", "sparql-results+json", "sparql-results+xml",
		"openapi+json", "openapi+yaml", "spdx", "spdx+json", "sarif+json":
		return true
	default:
		return false
	}
}

// isCommonFormat knows encodings that any API may use for its own data. They are named
// like a vendor's types, but a version on them can only be the API's.
func isCommonFormat(subtype string) bool {
	switch strings.TrimPrefix(subtype, "x-") {
	case "www-form-urlencoded", "mixed-replace",
		"json", "ndjson", "jsonl", "jsonlines", "json-stream",
		"vnd.api+json", "vnd.hal+json", "vnd.siren+json", "vnd.collection+json", "vnd.geo+json",
		"xml", "yaml", "vnd.yaml", "toml", "csv", "markdown",
		"protobuf", "google-protobuf", "vnd.google.protobuf", "thrift",
		"msgpack", "vnd.msgpack", "cbor", "bson",
		"gzip", "tar", "zip", "zip-compressed":
		return true
	default:
		return false
	}
}
