package main

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// A shout is longer in JSON than in Go.
type shout string

var _ textCodec = new(shout)

func (s shout) MarshalText() ([]byte, error) { return []byte(s + "!"), nil }

func (s *shout) UnmarshalText(text []byte) error {
	*s = shout(strings.TrimSuffix(string(text), "!"))
	return nil
}

// An initial has the validator check its first letter alone.
type initial string

func (i initial) ValidatorValue() any { return string(i[:1]) }

func TestSchemaAndValidatorAgree(t *testing.T) {
	type bodies = []string
	for _, test := range []struct {
		value          any
		rules          string
		taken, refused bodies
	}{
		{"", "omitempty,min=3,max=4", bodies{`""`, `"abc"`}, bodies{`"abcde"`}},
		{"", "omitempty,oneof=a b", bodies{`""`, `"a"`}, bodies{`"c"`}},
		{"", "omitempty,email", bodies{`""`, `"a@b.example"`}, nil},
		{"", "min=3,omitempty,max=4", bodies{`"abc"`}, bodies{`""`}},
		{"", "omitnil,min=3", bodies{`"abc"`}, bodies{`""`}},
		{new(""), "omitempty,min=3", bodies{`null`, `"abc"`}, bodies{`""`}},
		{new(""), "omitzero,min=3", bodies{`null`, `""`}, nil},
		{new(""), "omitempty,required", bodies{`null`, `""`}, nil},
		{0, "omitempty,gte=1", bodies{`0`, `1`}, bodies{`-1`}},
		{0, "omitempty,lt=0", bodies{`0`, `-1`}, bodies{`1`}},
		{0.0, "omitempty,gt=0", bodies{`0`, `0.5`}, bodies{`-0.5`}},
		{[]int{}, "omitempty,min=1", bodies{`null`, `[1]`}, bodies{`[]`}},
		{[]int{}, "omitzero,min=1", bodies{`null`, `[]`}, nil},

		{"", "required", bodies{`"a"`}, bodies{`""`, `null`}},
		{"", "required,omitempty", bodies{`"a"`}, bodies{`""`}},
		{0, "required", bodies{`-1`, `1`}, bodies{`0`}},
		{0.0, "required,gte=0", bodies{`0.5`}, bodies{`0`}},
		{0, "required,oneof=0 1", bodies{`1`}, bodies{`0`}},
		{false, "required", bodies{`true`}, bodies{`false`}},
		{new(""), "required", bodies{`""`}, bodies{`null`}},
		{[]string{}, "required,dive,required", bodies{`[]`, `["a"]`}, bodies{`null`, `[""]`}},

		{level(0), "oneof=1 2", bodies{`"L1"`, `"L2"`}, bodies{`"L0"`, `"L3"`}},
		{level(0), "omitempty,oneof=1 2", bodies{`"L0"`}, bodies{`"L3"`}},
		{level(0), "min=5", bodies{`"L5"`}, nil},
		{shout(""), "max=2", bodies{`"ab!"`}, nil},
		{shout(""), "oneof=a b", bodies{`"a!"`}, bodies{`"c!"`}},
		{initial(""), "oneof=a b", bodies{`"ada"`}, nil},

		{"", "oneof=a0x2Cb c0x7Cd", bodies{`"a,b"`, `"c|d"`}, bodies{`"a0x2Cb"`}},
		{"", "oneof=' a' it's", bodies{`" a"`, `"its"`}, bodies{`"a"`}},
		{0, "min=010,max=0x10", bodies{`8`, `16`}, bodies{`7`, `17`}},
		{int64(0), "gt=9007199254740992", bodies{`9007199254740993`}, bodies{`1`}},
		{time.Second, "min=1s", bodies{`1000000000`}, bodies{`1`}},
		{[]struct{ P *int }{}, "unique", bodies{`[{"P":1},{"P":1}]`}, nil},
		{[]*int{}, "unique", bodies{`[1,2]`}, bodies{`[1,1]`}},

		{[]map[string]string{}, "dive,max=2,dive,keys,min=1,endkeys,min=3", bodies{`[{"a":"abc"}]`}, bodies{`[{"a":"b"}]`}},
		{map[string][]string{}, "dive,keys,min=2,endkeys,max=1,dive,len=3", bodies{`{"ab":["abc"]}`}, bodies{`{"ab":["a"]}`}},
		{words{}, "dive,min=2", bodies{`["ab"]`, `null`}, bodies{`["a"]`}},
		{words{}, "dive,oneof=1 2", bodies{`["1"]`}, bodies{`["3"]`}},
		{[]words{}, "dive,dive,required", bodies{`[["a"]]`}, bodies{`[[""]]`}},
		{counts{}, "dive,max=2", bodies{`{"a":2}`}, bodies{`{"a":3}`}},

		{parcel{}, "-", bodies{`{}`, `{"code":"a"}`}, nil},
		{parcels{}, "-", bodies{`[{}]`}, nil},
		{struct{ P parcel }{}, "-", bodies{`{"P":{}}`}, nil},
		{parcel{}, "structonly", bodies{`{}`}, nil},
		{parcel{}, "omitempty", bodies{`{}`, `{"code":""}`}, nil},
		{remark{}, "omitempty", bodies{`{}`}, bodies{`{"text":"abc"}`}},
		{&parcel{}, "omitempty", bodies{`null`}, bodies{`{}`}},
		{[]parcel{}, "min=1", bodies{`[{}]`}, bodies{`[]`}},
		{parcels{}, "dive", bodies{`[{"code":"ab"}]`}, bodies{`[{}]`}},
		{struct{ *Stamp }{}, "omitnil", bodies{`{}`}, bodies{`{"by":"long"}`}},
	} {
		t.Run(fmt.Sprintf("%T %s", test.value, test.rules), func(t *testing.T) {
			tag := reflect.StructTag(fmt.Sprintf(`json:"f" validate:%q`, test.rules))
			body := reflect.StructOf([]reflect.StructField{{Name: "F", Type: reflect.TypeOf(test.value), Tag: tag}})
			schema := requestSchema(t, body)
			for _, value := range test.taken {
				text := []byte(`{"f":` + value + `}`)
				assert.True(t, validatorTakes(t, body, text), "the validator refuses %s", value)
				assert.NoError(t, schemaError(t, schema, text))
			}
			for _, value := range test.refused {
				text := []byte(`{"f":` + value + `}`)
				assert.False(t, validatorTakes(t, body, text), "the validator takes %s", value)
				assert.Error(t, schemaError(t, schema, text), "the schema admits %s", value)
			}
		})
	}
}
