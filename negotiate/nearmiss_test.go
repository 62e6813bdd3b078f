package negotiate_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate"
)

func TestNearMisses(t *testing.T) {
	checkOutcomes(t, negotiate.Config{Versions: []string{"1", "2", "2.5-beta", "3"}, Default: "1", RoundDown: true}, map[string]string{
		"Accept: application/vnd.acme-latest+csv":                   "3",
		"Accept: application/vnd.acme-2.5-beta.diff":                "2.5-beta",
		"Accept: application/vnd.acme-2.7.diff":                     "2",
		"Accept: application/vnd.acme-2.x+csv":                      "406 malformed_version",
		"Accept: text/csv;v=2;q=0.1, text/html;v=3":                 "3",
		"Accept: text/csv;v=2;v=3":                                  "406 malformed_version",
		"Accept: text/csv;v=2;q=0":                                  "1",
		"Accept: @2;q=0, application/vnd.acme-2+csv":                "2",
		"POST / | Content-Type: text/csv;v=2 | Accept: a/b;v=3":     conflicting,
		"POST / | Content-Type: text/csv;v=2 | Accept: a/b;v=2":     "2",
		"Content-Type: text/csv;v=2":                                "1",
		"GET /?a=1;v=2 | X-Version: 3":                              "3",
		"Accept: text/csv;v=banana":                                 "1",
		"Accept: application/vnd.acme2-3+json":                      "1",
		"Accept: application/vnd.acme+json":                         "1",
		`Accept: text/html;title="a, v=2"`:                          "1",
		"POST / | Content-Type: multipart/form-data; boundary=-v=2": "1",
		"GET /?filter[v]=2&page.v=2&q=a+v=2&dev=2&x=a;v=b":          "1",
		"GET /?next=/items?v=2":                                     "1",
	})
	checkOutcomes(t, negotiate.Config{Default: "2", Sources: sources(negotiate.MediaType("application/json; version={version}"))}, map[string]string{
		"Accept: text/plain;version=0.0.4":                               "2",
		"Accept: text/plain;version=1.0.0;escaping=allow-utf-8;q=0.6":    "2",
		"Accept: application/openmetrics-text, text/plain;version=1.0.0": "2",
		"Accept: text/plain;version=1.0.0":                               "1",
	})
}

func TestOurQueryNameInsideAnotherPair(t *testing.T) {
	checkOutcomes(t, negotiate.Config{Default: "1", RoundDown: true}, map[string]string{
		"GET /?App%20v=2":                "1",
		"GET /?App+v=2":                  "1",
		"GET /?R%26v=2":                  "1",
		"GET /?filter=name==x;v==2":      "1",
		"GET /?filter=name==x;v=gt=2":    "1",
		"GET /?q=name:x;v:2":             "1",
		"GET /?file=app.js?v=1699999999": "1",
		"GET /?file=app.js?v=2.7":        "1",
		"GET /?text=a;v=${V}":            "1",
		"GET /?next=/items?a=1;v=2":      "1",

		"GET /?page=1?v=2":         malformed,
		"GET /?page=1?v=2?size=5":  malformed,
		"GET /?page=1;V=latest":    malformed,
		"GET /?page=1;v=%222%22":   malformed,
		"GET /?all;v=2":            malformed,
		"GET /?page=1;v=2;next=/x": malformed,
		"GET /?day=1/2/2024;v=2":   malformed,
		"GET /?page%3D1%26v%3D2":   malformed,

		// These pairs are ours, so the version need not be declared.
		"GET /?page=1&amp;v=9":        malformed,
		"GET /?page=1&amp;amp;v=${V}": malformed,
		"GET /??v=9":                  malformed,
		"GET /?page=1&%20v=9":         malformed,
		"GET /?v[]=9":                 malformed,
	})
}

// checkBothHeaders sends each media type as Accept and as Content-Type. A refusal is
// given by its code, as the status goes with the header.
func checkBothHeaders(t *testing.T, config negotiate.Config, outcomes map[string]string) {
	t.Helper()
	all := map[string]string{}
	for mediaType, want := range outcomes {
		inAccept, inBody := want, want
		if strings.HasSuffix(want, "_version") {
			inAccept, inBody = "406 "+want, "415 "+want
		}
		all["Accept: "+mediaType] = inAccept
		all["POST / | Content-Type: "+mediaType] = inBody
	}
	checkOutcomes(t, config, all)
}

func withTemplates(templates ...string) negotiate.Config {
	config := negotiate.Config{Versions: []string{"1", "2", "3"}, Default: "1"}
	for _, template := range templates {
		config.Sources = append(config.Sources, negotiate.MediaType(template))
	}
	return config
}

const (
	jsonTemplate   = "application/json; version={version}"
	vendorTemplate = "application/vnd.acme.v{version}+json"
)

func TestOurNameInsideOtherText(t *testing.T) {
	checkBothHeaders(t, withTemplates(jsonTemplate, vendorTemplate), map[string]string{
		"application/json;odata.version=2":                   "1",
		"application/json; odata.version = 2":                "1",
		`application/json;odata.version=2;x="open`:           "1",
		"multipart/mixed; boundary=Ab+version=2":             "1",
		"multipart/mixed; boundary=vnd.acme.v2":              "1",
		"text/html;profile=https://a.example/?a=1&version=2": "1",
		`text/html;title="a; version=2";x="open`:             "1",
		`text/html;title="a, version=2", broken`:             "1",
		`text/html;title="a\", @2"`:                          "1",
		`text/html;profile="application/vnd.acme.v2+json"`:   "1",
		"application/vnd.acme.1099+json":                     "1",
		"application/vnd.acme.1099-misc+json":                "1",

		"text/csv;odata.version=4.0;version=2":      "2",
		"application/vnd.acme.1099+json;version=2":  "2",
		"text/csv;header=present version=2":         negotiate.CodeMalformedVersion,
		`text/csv;a="b";header=present version=2`:   negotiate.CodeMalformedVersion,
		"text/csv;charset=utf-8&version=2":          negotiate.CodeMalformedVersion,
		`text/csv;title="open;version=2`:            negotiate.CodeMalformedVersion,
		"text/csv;'version'=2":                      negotiate.CodeMalformedVersion,
		"application/json.version=2":                negotiate.CodeMalformedVersion,
		"text/csv;a=b application/vnd.acme.v2+json": negotiate.CodeMalformedVersion,
		"application/vnd.acme.2+json":               negotiate.CodeMalformedVersion,
		"application/vnd.acme.12+json":              negotiate.CodeMalformedVersion,
		"application/vnd.acme-v1099+json":           negotiate.CodeMalformedVersion,
		"application/vnd.acme.2024-06-20+json":      negotiate.CodeMalformedVersion,
	})

	long := withTemplates(vendorTemplate)
	long.Versions = []string{"1", "2024"}
	checkBothHeaders(t, long, map[string]string{"application/vnd.acme.2025+json": negotiate.CodeMalformedVersion})
}

func TestOurParameterOnAVendorType(t *testing.T) {
	checkBothHeaders(t, withTemplates(jsonTemplate), map[string]string{
		"application/vnd.oai.openapi+json;version=3.0":    "1",
		"application/VND.CycloneDX+xml; version=1.5":      "1",
		"application/prs.other; version=2":                "1",
		"application/x-other; version=2":                  "1",
		"application/x.other; version=${V}":               "1",
		`application/vnd.other; version=2; x="open`:       "1",
		`application/vnd.other; version=2; profile="a/b"`: "1",

		"application/vnd.google.protobuf; version=2":         "2",
		"application/vnd.hal+json; version=2":                "2",
		"application/x-www-form-urlencoded; version=2":       "2",
		"application/x-ndjson; version=9":                    negotiate.CodeUnsupportedVersion,
		"application/vnd.api+json; version=2":                "2",
		"application/vnd.other; application/json; version=2": negotiate.CodeMalformedVersion,
	})
	checkOutcomes(t, withTemplates(jsonTemplate), map[string]string{
		"Accept: application/vnd.other;version=3, text/csv;version=2;q=0.5":                   "2",
		"Accept: application/vnd.other;version=3;q=0,8":                                       "1",
		"POST / | Content-Type: application/vnd.other;version=3 | Accept: text/csv;version=2": "2",
	})
	checkBothHeaders(t, withTemplates("application/json; api-version={version}"), map[string]string{
		"application/vnd.ms-excel; api-version=2": "2",
		"application/pdf; api-version=9":          negotiate.CodeUnsupportedVersion,
	})
	checkBothHeaders(t, withTemplates("application/acme-{version}+json"), map[string]string{
		"application/vnd.other.acme-2+json": "1",
		"application/vnd.acme-2+json":       negotiate.CodeMalformedVersion,
	})
}

func TestTheAppsOwnVendorTypesStayTries(t *testing.T) {
	for _, config := range []negotiate.Config{
		withTemplates("application/vnd.acme+json; version={version}"),
		withTemplates("application/vnd.com.acme.app+json; version={version}"),
		withTemplates(jsonTemplate, vendorTemplate),
		withTemplates("application/x-acme-{version}", jsonTemplate),
		withTemplates(jsonTemplate, "application/vnd.acme+json; v={version}"),
	} {
		checkBothHeaders(t, config, map[string]string{
			"application/vnd.acme+xml; version=2":         "2",
			"application/vnd.acme.report+json; version=2": "2",
			"application/vnd.acme-report+json; version=2": "2",
			"text/x-acme; version=2":                      "2",
			"application/vnd.acme+xml; version=9":         negotiate.CodeUnsupportedVersion,
			"application/vnd.acme+xml; version=${V}":      negotiate.CodeMalformedVersion,
			"application/vnd.acmeplus+json; version=2":    "1",
			"application/vnd.com.other+json; version=2":   "1",
		})
	}
	checkBothHeaders(t, withTemplates(vendorTemplate), map[string]string{"application/vnd.acmev2+json": negotiate.CodeMalformedVersion})
}

func TestFormatsWithVersionsOfTheirOwn(t *testing.T) {
	config := withTemplates(jsonTemplate)
	config.Default, config.RoundDown = "3", true
	checkBothHeaders(t, config, map[string]string{
		"application/pdf; version=1.7":            "3",
		`application/pdf; version="1.7"; x="open`: "3",
		"text/calendar; version=2.1":              "3",
		"application/rss+xml; version=0.91":       "3",
		"application/gml+xml; version=2.1.2":      "3",
		"application/x-javascript; version=1.8":   "3",
		"application/openapi+json; version=2.0":   "3",
		"text/vcard; version=2":                   "3",

		"text/csv; version=1.7":                   "1",
		"application/pdf; version=2":              "2",
		"text/calendar; version=2.0":              "2",
		"application/pdf; version=v1.7":           "1",
		"application/pdf; version=2024-06-20":     negotiate.CodeMalformedVersion,
		"application/pdf; version=${V}":           negotiate.CodeMalformedVersion,
		"application/pdf; version='2'":            negotiate.CodeMalformedVersion,
		"application/pdf; version=1.7; version=2": negotiate.CodeMalformedVersion,
	})
	checkBothHeaders(t, withTemplates("application/pdf; version={version}"), map[string]string{
		"application/x-pdf; version=1.7": negotiate.CodeUnsupportedVersion,
	})
}

func TestARefusalNamesTheSlip(t *testing.T) {
	n := mustNew(t, negotiate.Config{Default: "1"})
	for text, want := range map[string]string{
		"Accept: @2;q=0,8":                       "a weight (q)",
		"Accept: application/vnd.acme-2 json":    "a space where",
		"Accept: '@2'":                           "a stray quote",
		"Accept: application/vnd.acme-${V}+json": "a placeholder",
		"Accept: application/json, v=2":          "a comma where",
		"GET /?a=1&amp;v=2":                      "escaped for HTML",
		"GET /?a=1;v=2":                          "in place of the ampersand",
		"GET /?v%3D2":                            "a percent escape",
	} {
		refused := refusal(t, n, text)
		assert.Equal(t, negotiate.CodeMalformedVersion, refused.Code, text)
		assert.Contains(t, refused.Detail, want, text)
	}
}

func TestTheMostSpecificEntryGivesTheWeight(t *testing.T) {
	checkOutcomes(t, negotiate.Config{Default: "1", ClientRanges: true}, map[string]string{
		"Accept: */*;v=2;q=0, @2":                                 "2",
		"Accept: application/json;v=2;q=0, */*;v=2":               "406 unsupported_version",
		"Accept: application/*;v=2;q=0.1, */*;v=2, */*;v=3;q=0.5": "3",
		"Accept: @*, @3;q=0.1":                                    "2",
		"Accept: @*;q=0, @2":                                      "2",
	})
}
