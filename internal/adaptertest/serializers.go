package adaptertest

// Serializers of the app's own that change what they are given.

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/apiver/apiver/negotiate/migrate"
)

type (
	taxpayer struct {
		TaxID  string `json:"tax_id"`
		Status string `json:"status,omitempty"`
		Bank
	}
	// Bank is embedded, and replaced.
	Bank    struct{ Number string }
	oldBank struct{ Account string }
	payroll struct{ People []taxpayer }
)

func (s suite) servePayroll(t *testing.T, encode func(value any) ([]byte, error)) App {
	app, n := s.newApp(), migratingNegotiator(t)
	api := app.New(n)
	api.Migrate(migrate.MustNew(n, migrate.In("2", "",
		migrate.Removed("ssn", func(p taxpayer) string { return p.TaxID }, nil),
		migrate.Converted[taxpayer]("tax_id", func(id string) []string { return []string{id} }, func(ids []string) (string, error) { return ids[0], nil }),
		migrate.Renamed[taxpayer]("state", "status"),
		migrate.Replaced(func(b Bank) oldBank { return oldBank{b.Number} }, func(b oldBank) (Bank, error) { return Bank{b.Account}, nil }),
		migrate.Replaced(func(p payroll) []taxpayer { return p.People }, func(people []taxpayer) (payroll, error) { return payroll{people}, nil }))))
	app.SetSerializer(Serializer{Encode: func(w http.ResponseWriter, value any) error {
		text, err := encode(value)
		_, _ = w.Write(text)
		return err
	}})
	ada := taxpayer{"123-45", "due", Bank{"678-90"}}
	for path, value := range map[string]any{"/one": ada, "/all": payroll{[]taxpayer{ada}}, "/nested": map[string]any{"a": &payroll{[]taxpayer{ada}}}} {
		api.Add(get, path, func(c Context) error { return c.JSON(http.StatusOK, value) })
	}
	return app
}

// checkPayroll takes the form of one person, and that of the envelope.
func checkPayroll(t *testing.T, app App, person, envelope string) {
	t.Helper()
	for path, body := range map[string]string{"/one": person, "/all": "[" + person + "]", "/nested": `{"a":[` + person + "]}"} {
		res := send(app, "GET "+path+"?v=1")
		res.text = regexp.MustCompile(`"at":\d+`).ReplaceAllString(res.text, `"at":0`)
		res.is(t, http.StatusOK, fmt.Sprintf(envelope, body))
	}
}

func (s suite) maskingSerializers(t *testing.T) {
	replacing := func(pattern, with string) func(any) ([]byte, error) {
		return func(value any) ([]byte, error) {
			text, err := json.Marshal(value)
			return regexp.MustCompile(pattern).ReplaceAll(text, []byte(with)), err
		}
	}
	checkPayroll(t, s.servePayroll(t, replacing(`\d+-\d+`, "***")), `{"tax_id":["***"],"state":"due","ssn":"***","Account":"***"}`, "%s")
	checkPayroll(t, s.servePayroll(t, replacing(`"(ssn|tax_id)":\[?"[^"]*"\]?`, `"$1":null`)), `{"tax_id":null,"state":"due","ssn":null,"Account":"678-90"}`, "%s")
	checkPayroll(t, s.servePayroll(t, replacing(`"(ssn|Account)":"[^"]*"|"tax_id":\[[^\]]*\]`, "")), `{"state":"due"}`, "%s")
}

func (s suite) envelopes(t *testing.T) {
	const person = `{"tax_id":["123-45"],"state":"due","ssn":"123-45","Account":"678-90"}`
	clock := 9
	for _, envelope := range []string{`{"at":0,"data":%s}`, `{"status":"ok","data":%s}`, `{"results":[1,%s],"status":"ok"}`, `)]}',` + "\n%s"} {
		checkPayroll(t, s.servePayroll(t, func(value any) ([]byte, error) {
			text, err := json.Marshal(value)
			clock *= 7
			stamped := strings.Replace(envelope, `"at":0`, `"at":`+strconv.Itoa(clock), 1)
			return fmt.Appendf(nil, stamped, text), err
		}), person, envelope)
	}

	for name, encode := range map[string]func(any) ([]byte, error){
		"twice": func(value any) ([]byte, error) { return json.Marshal([]any{value, value}) },
		"only around its own types": func(value any) ([]byte, error) {
			if _, isOwn := value.(taxpayer); isOwn {
				value = map[string]any{"status": "ok", "data": value}
			}
			return json.Marshal(value)
		},
	} {
		res := send(s.servePayroll(t, encode), "GET /one?v=1")
		assert.Equal(t, http.StatusInternalServerError, res.status, name)
		assert.NotContains(t, res.text, "123-45", name)
	}
}

type patient struct {
	Name string `json:"name"`
	SSN  string `json:"ssn"`
}

func (s suite) masksByType(t *testing.T) {
	type oldPatient struct{ Number string }
	digits := func(ssn string) string { return strings.ReplaceAll(ssn, "-", "") }
	for want, change := range map[string]migrate.Change{
		`{"name":"Ada","ssn":"***"}`:                migrate.Converted[patient]("ssn", digits, func(ssn string) (string, error) { return ssn, nil }),
		`{"name":"Ada","ssn":"***","social":"***"}`: migrate.Removed("social", func(p patient) string { return digits(p.SSN) }, nil),
		`{"name":"Ada","ids":{"ssn":"***"}}`:        migrate.Moved[patient]("ids.ssn", "ssn"),
		`{"Number":"***"}`:                          migrate.Replaced(func(p patient) oldPatient { return oldPatient{p.SSN} }, nil),
		`{"message":"Internal Server Error"}`:       migrate.Removed("end", func(p patient) string { return p.SSN[4:] }, nil),
	} {
		app, n := s.newApp(), migratingNegotiator(t)
		app.SetSerializer(Serializer{Encode: func(w http.ResponseWriter, value any) error {
			if p, ok := value.(patient); ok {
				value = patient{p.Name, "***"}
			}
			return json.NewEncoder(w).Encode(value)
		}})
		api := app.New(n)
		api.Migrate(migrate.MustNew(n, migrate.In("2", "", change)))
		api.Add(get, "/patient", func(c Context) error { return c.JSON(http.StatusOK, patient{"Ada", "123-45"}) })
		assert.Equal(t, want+"\n", send(app, "GET /patient?v=1").text)
	}
}

// A role is written in capitals, which is no mask.
type role string

func (r role) MarshalText() ([]byte, error) { return []byte(strings.ToUpper(string(r))), nil }

func (s suite) masksOfLists(t *testing.T) {
	type wallet struct {
		Cards []string
		Roles []role
	}
	app, n := s.newApp(), migratingNegotiator(t)
	app.SetSerializer(Serializer{Encode: func(w http.ResponseWriter, value any) error {
		if own, ok := value.(wallet); ok {
			value = wallet{[]string{"***"}, own.Roles}
		}
		return json.NewEncoder(w).Encode(value)
	}})
	api := app.New(n)
	api.Migrate(migrate.MustNew(n, migrate.In("2", "", migrate.Removed("card", func(w wallet) string { return w.Cards[0] }, nil),
		migrate.Removed("is_admin", func(w wallet) bool { return w.Roles[0] == "admin" }, nil))))
	api.Add(get, "/wallet", func(c Context) error { return c.JSON(http.StatusOK, wallet{[]string{"4242"}, []role{"admin"}}) })
	assert.JSONEq(t, `{"Cards":["***"],"card":"***","Roles":["ADMIN"],"is_admin":true}`, send(app, "GET /wallet?v=1").text)
}

func (s suite) masksOfMovedFields(t *testing.T) {
	type private struct {
		Pay, Room int
		Bank      int `json:",string,omitempty"`
	}
	type employee struct{ Private *private }
	withoutObject := func(value any) any {
		if _, ok := value.(employee); ok {
			return struct{}{}
		}
		return value
	}
	withoutPay := func(value any) any {
		if e, ok := value.(employee); ok {
			return employee{&private{Room: e.Private.Room}}
		}
		return value
	}
	inThousands := migrate.Converted[private]("Pay", func(pay int) int { return pay / 1000 }, func(pay int) (int, error) { return pay * 1000, nil })
	for _, c := range []struct {
		changes          []migrate.Change
		masked, withheld string
	}{
		{[]migrate.Change{migrate.Added[employee]("Private.Room")}, `{"Private":{"Pay":0}}`, `{}`},
		{[]migrate.Change{migrate.Moved[employee]("Room", "Private.Room")}, `{"Room":7,"Private":{"Pay":0}}`, `{}`},
		{[]migrate.Change{migrate.Moved[employee]("Pay", "Private.Pay")}, `{"Pay":0,"Private":{"Room":7}}`, `{}`},
		{[]migrate.Change{migrate.Moved[employee]("Pay", "Private.Pay"), inThousands}, `{"Pay":0,"Private":{"Room":7}}`, `{}`},
	} {
		for want, mask := range map[string]func(any) any{c.masked: withoutPay, c.withheld: withoutObject} {
			app, n := s.newApp(), migratingNegotiator(t)
			app.SetSerializer(Serializer{Encode: func(w http.ResponseWriter, value any) error { return json.NewEncoder(w).Encode(mask(value)) }})
			api := app.New(n)
			api.Migrate(migrate.MustNew(n, migrate.In("2", "", c.changes...)))
			api.Add(get, "/employee", func(c Context) error { return c.JSON(http.StatusOK, employee{&private{9000, 7, 555}}) })
			assert.JSONEq(t, want, send(app, "GET /employee?v=1").text)
		}
	}
}
