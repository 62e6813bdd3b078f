// Package generated holds oapi-codegen's servers for two versions of one API, as
// it wrote them: a plain one and a strict one.
package generated

//go:generate go run github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen@v2.9.0 -package v1 -generate types,server -o v1/server.gen.go v1/openapi.yaml
//go:generate go run github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen@v2.9.0 -package v2 -generate types,server,strict-server -o v2/server.gen.go v2/openapi.yaml
