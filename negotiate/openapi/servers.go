package openapi

// A base's servers. The documents' paths are whole, so their servers lose what the routes have.

import (
	"cmp"
	"fmt"
	"maps"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

// serverPath returns the first server's, with its variables filled in.
func serverPath(servers openapi3.Servers) string {
	if len(servers) == 0 {
		return ""
	}
	return pathOf(servers[0])
}

func pathOf(server *openapi3.Server) string {
	address := braced.ReplaceAllStringFunc(server.URL, func(name string) string { return valueIn(server, name) })
	if _, rest, hasHost := strings.Cut(address, "//"); hasHost {
		address = rest
	}
	if i := strings.IndexByte(address, '/'); i >= 0 {
		return strings.TrimSuffix(address[i:], "/")
	}
	return ""
}

func valueIn(server *openapi3.Server, bracedName string) string {
	if variable := server.Variables[strings.Trim(bracedName, "{}")]; variable != nil {
		return variable.Default
	}
	return bracedName
}

// shortened returns servers without the end of their paths that the routes have.
func (o *outline) shortened(servers openapi3.Servers) (short openapi3.Servers) {
	for _, server := range servers {
		end := o.prefix
		if own := pathOf(server); !strings.HasSuffix(own, end) {
			end = ""
			if o.prefix == serverPath(o.doc.Servers) { // it has another in that place
				end = own
			}
		}
		short = append(short, without(end, *server))
	}
	return short
}

func without(end string, server openapi3.Server) *openapi3.Server {
	address := strings.TrimSuffix(server.URL, "/")
	// A variable that holds some of that end is filled in.
	for places := braced.FindAllStringIndex(address, -1); !strings.HasSuffix(address, end) && len(places) > 0; places = places[:len(places)-1] {
		last := places[len(places)-1]
		address = strings.TrimSuffix(address[:last[0]]+valueIn(&server, address[last[0]:last[1]])+address[last[1]:], "/")
	}
	server.URL, server.Variables = cmp.Or(strings.TrimSuffix(address, end), "/"), maps.Clone(server.Variables)
	maps.DeleteFunc(server.Variables, func(name string, _ *openapi3.ServerVariable) bool { return !strings.Contains(server.URL, "{"+name+"}") })
	return &server
}

// lostPrefixes warns of a server that puts another path in the place of the routes' own.
func (o *outline) lostPrefixes() (warnings []string) {
	for _, server := range o.doc.Servers {
		if own := pathOf(server); !strings.HasSuffix(own, o.prefix) {
			warnings = append(warnings, fmt.Sprintf(
				"Config.Base has the server %s, whose path does not end in %s as the routes need; the documents' paths are whole, so remove it, or set it with Config.Edit.", server.URL, o.prefix))
		}
	}
	return warnings
}
