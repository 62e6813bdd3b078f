// Package documents runs our OpenAPI documents through Redocly, oasdiff, oapi-codegen,
// ogen and openapi-fetch. The tools are those pinned in ../tools; run npm ci there first.
package documents
