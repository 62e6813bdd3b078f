package openapi

// Reading the tags of go-playground/validator.

import (
	"reflect"
	"slices"
	"strings"

	"github.com/apiver/apiver/internal/jsonfields"
)

// A rule is one check, such as min=3.
type rule struct{ name, argument string }

// A ruleSet has the rules for one value, in the order that the validator runs them.
type ruleSet struct {
	own []rule
	// elements has those behind "dive". It is nil if the validator does not look at the elements.
	elements *ruleSet
	// skipsFields is set if the validator does not look into a struct.
	skipsFields bool
}

func usesValidator(fields []jsonfields.Field) bool {
	return slices.ContainsFunc(fields, func(f jsonfields.Field) bool { return f.Go.Tag.Get("validate") != "" })
}

func rulesOf(tag reflect.StructTag) ruleSet {
	return parseRules(strings.Split(tag.Get("validate"), ","))
}

func parseRules(words []string) (set ruleSet) {
	for i, word := range words {
		switch {
		case word == "-" || word == "structonly" || word == "nostructlevel":
			set.skipsFields = true
			return set
		case word == "dive":
			set.elements = new(parseRules(withoutKeyRules(words[i+1:])))
			return set
		case word != "" && !strings.Contains(word, "|"): // no one alternative is a limit
			name, argument, _ := strings.Cut(word, "=")
			argument = strings.NewReplacer("0x2C", ",", "0x7C", "|").Replace(argument)
			set.own = append(set.own, rule{name, argument})
		}
	}
	return set
}

// withoutKeyRules drops the rules for a map's keys, which OpenAPI 3.0 cannot limit.
func withoutKeyRules(words []string) []string {
	if len(words) == 0 || words[0] != "keys" {
		return words
	}
	if end := slices.Index(words, "endkeys"); end >= 0 {
		return words[end+1:]
	}
	return nil
}

func (r rule) isRequired() bool { return r.name == "required" }

// skipsNil reports a rule at which the validator stops for a nil value.
func (r rule) skipsNil() bool {
	return r.name == "omitempty" || r.name == "omitzero" || r.name == "omitnil"
}

// skipsZero reports a rule at which the validator stops for a value that is zero and not nil.
func (r rule) skipsZero(of subject) bool {
	return r.name == "omitzero" || r.name == "omitempty" && of.isEmptyWhenZero()
}

// cutAtZero parts the rules that a zero value meets from those that it is spared.
func (set ruleSet) cutAtZero(of subject) (met, spared []rule, isCut bool) {
	i := slices.IndexFunc(set.own, func(r rule) bool { return r.skipsZero(of) })
	if i < 0 {
		return set.own, nil, false
	}
	return set.own[:i], set.own[i+1:], true
}

func (set ruleSet) skipsZero(of subject) bool {
	_, _, isCut := set.cutAtZero(of)
	return isCut
}

func (set ruleSet) refusesNil() bool {
	required := slices.IndexFunc(set.own, rule.isRequired)
	return required >= 0 && !slices.ContainsFunc(set.own[:required], rule.skipsNil)
}
