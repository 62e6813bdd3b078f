package apitest

// The line to paste.

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/internal/jsonfields"
	"github.com/apiver/apiver/internal/provenance"
	"github.com/apiver/apiver/negotiate"
)

type advisor struct {
	// versions are oldest first.
	versions []string
	history  *history.History // nil if the API does not migrate
	mount    string
	hasBase  bool
}

func newAdvisor(table negotiate.Table, config Config) advisor {
	a := advisor{history: provenance.Find[*history.History](table), mount: table.BasePath, hasBase: config.OpenAPI.Base != nil || config.OpenAPI.BaseFS != nil}
	for _, v := range table.Negotiator.Versions() {
		a.versions = append(a.versions, v.String())
	}
	return a
}

func (a advisor) newest() string { return a.versions[len(a.versions)-1] }

const keepHandler = `Keep the old handler for the released versions, and register the new one with api.Version.`

// orAccept never offers to rewrite a version that has a successor, as that is surely released.
func (a advisor) orAccept(version string, e effect, hasOtherMend bool) string {
	switch {
	case e == harmless && hasOtherMend:
		return "Or accept it, by running the tests once with " + updateVariable + "=" + updateAdditions + "."
	case e == harmless:
		return "To accept it, run the tests once with " + updateVariable + "=" + updateAdditions + "."
	case version == a.newest():
		return fmt.Sprintf("If version %s is released, the change needs a new one. If not, run the tests once with %s=%[1]s.", version, updateVariable)
	default:
		return ""
	}
}

// typeName returns the name that a shape's Go type has in code, or "".
func typeName(s *shape) string {
	if s.goType != nil {
		return nameOf(s.goType)
	}
	return s.name[strings.LastIndexByte(s.name, '.')+1:]
}

func nameOf(t reflect.Type) string {
	if t.Kind() != reflect.Struct {
		return ""
	}
	return jsonfields.Unqualified(t.Name())
}

// declare gives a line for the release, after a condition that may be empty.
func (a advisor) declare(condition, format string, args ...any) string {
	line := "Add to the release: "
	if condition != "" {
		line = condition + ", add to the release: "
	}
	line += "migrate." + fmt.Sprintf(format, args...)
	if a.history == nil {
		line += "\nThe API has no changes at all. If you have declared some, call api.Migrate(changes) before api.Table()."
	}
	return line
}

// declareField is declare for a change to a field of a site's owner, which it passes first.
func (a advisor) declareField(s site, condition, format string, args ...any) string {
	if s.owner == "" {
		return "Give that struct a name, so that a change can be declared on it."
	}
	return a.declare(condition, format, append([]any{s.owner}, args...)...)
}

// pathTo returns a member's from the site's owner.
func (s site) pathTo(name string) string { return string(s.inOwner.field(name)) }

// misplaced returns advice on a field whose change is declared, but not for where it shows.
func (a advisor) misplaced(version string, s site, names ...string) string {
	if a.history == nil {
		return ""
	}
	for _, release := range a.history.Releases {
		i := slices.IndexFunc(release.Steps, func(step history.Step) bool {
			if step.Type == nil || nameOf(step.Type) != s.owner {
				return false
			}
			if step.Kind == history.Renamed || step.Kind == history.Moved {
				return slices.Contains(names, step.Field) && slices.Contains(names, step.OldName)
			}
			return len(names) == 1 && step.Field == names[0] && (step.Kind == history.Added || step.Kind == history.Removed)
		})
		switch {
		case i < 0:
		case release.Steps[i].Default != nil && release.Steps[i].Kind == history.Added && release.Version.String() != version:
			return "AddedWithDefault is for a field that older clients never had, and drops what they send. For one that has become required, use migrate.Defaulted."
		case release.Version.String() == version && version == a.newest():
			return fmt.Sprintf("The file of version %s was written before that change. If the version is not released yet, run the tests once with %s=%[1]s.", version, updateVariable)
		default:
			return fmt.Sprintf("That change is declared in release %s, and version %s was committed otherwise. Move it to the release that made it.", release.Version, version)
		}
	}
	return ""
}

func (a advisor) rename(version string, s site, old, now string) string {
	old, now = s.pathTo(old), s.pathTo(now)
	line := a.declareField(s, "If that is a renaming", "Renamed[%s](%q, %q)", old, now)
	if strings.Contains(old+now, ".") {
		line = a.declareField(s, "If it has moved", "Moved[%s](%q, %q)", old, now)
	}
	return cmp.Or(a.misplaced(version, s, old, now), line)
}

func (a advisor) remove(version string, s site, name string, old *shape) string {
	if s.inOwner != "" {
		s.owner = ""
	}
	return cmp.Or(a.misplaced(version, s, name), a.declareField(s, "", "Removed(%[2]q, func(v %[1]s) %[3]s { … }, nil)", name, goTypeFor(old)))
}

func goTypeFor(s *shape) string {
	switch {
	case s.is(openapi3.TypeArray) && s.items != nil && s.items != s:
		return "[]" + goTypeFor(s.items)
	case len(s.types) != 1:
		return "any"
	}
	scalars := map[string]string{openapi3.TypeString: "string", openapi3.TypeInteger: "int", openapi3.TypeNumber: "float64", openapi3.TypeBoolean: "bool"}
	return cmp.Or(scalars[s.types[0]], typeName(s), "map[string]any")
}

func (a advisor) addField(version string, s site, name string) string {
	return cmp.Or(a.misplaced(version, s, name), a.declareField(s, "To keep it from older clients", "Added[%s](%q)", s.pathTo(name)))
}

func (a advisor) addWithDefault(version string, s site, name string) string {
	return cmp.Or(a.misplaced(version, s, name), a.declareField(s, "", "AddedWithDefault[%s](%q, value)", s.pathTo(name)))
}

// convert is for the value at a site.
func (a advisor) convert(s site) string {
	name := string(s.inOwner)
	if s.owner == "" || name == "" {
		return a.declare("With functions between today's type and the old one", "Replaced(down, up)")
	}
	return a.declare("With functions between today's value and the old one", "Converted[%s](%q, down, up)", s.owner, name)
}

func (a advisor) defaultField(s site) string {
	return a.declareField(s, "With the value that it used to get", "Defaulted[%s](%q, value)", string(s.inOwner))
}

// addValue and renameValue take values in JSON, which is Go too.
func (a advisor) addValue(s site, value, known string) string {
	if s.inOwner == "" {
		return a.convert(s)
	}
	return a.declareField(s, "With the value that older clients are to see for it", "ValueAdded[%s](%q, %s, %s)", string(s.inOwner), value, known)
}

func (a advisor) renameValue(s site, old, now string) string {
	if s.inOwner == "" {
		return a.convert(s)
	}
	return a.declareField(s, "If that is a renaming", "ValueRenamed[%s](%q, %s, %s)", string(s.inOwner), old, now)
}

func (a advisor) declareOn(op *operation, condition, format string, args ...any) string {
	return a.declare(condition, "On(%q, %q, migrate.%s)", op.method, a.below(op), fmt.Sprintf(format, args...))
}

func (a advisor) renameParameter(op *operation, old, now *parameter) string {
	switch old.In {
	case openapi3.ParameterInQuery:
		return a.declareOn(op, "If that is a renaming", "QueryRenamed(%q, %q)", old.Name, now.Name)
	case openapi3.ParameterInHeader:
		return a.renameHeader(op, old.Name, now.Name)
	default:
		return keepHandler
	}
}

func (a advisor) renameHeader(op *operation, old, now string) string {
	return a.declareOn(op, "If that is a renaming", "HeaderRenamed(%q, %q)", old, now)
}

// defaultParameter takes the old default in JSON, or "".
func (a advisor) defaultParameter(op *operation, p *parameter, old string) string {
	if p.In != openapi3.ParameterInQuery {
		return keepHandler
	}
	return a.declareOn(op, "With the value that it used to get", "QueryDefaulted(%q, %q)", p.Name, cmp.Or(strings.Trim(old, `"`), "value"))
}

func (a advisor) addParameter(op *operation, p *parameter) string {
	if p.In != openapi3.ParameterInQuery {
		return ""
	}
	return a.declareOn(op, "To keep it from older clients", "QueryAdded(%q)", p.Name)
}

func (a advisor) changeStatus(op *operation, promised, now []string) string {
	gone, fresh := without(promised, now), without(now, promised)
	if len(fresh) != 1 || promised == nil {
		return keepHandler
	}
	return a.declareOn(op, "", "Status(%s, %s)", append(gone, promised...)[0], fresh[0])
}

func (a advisor) below(op *operation) string {
	return cmp.Or(strings.TrimPrefix(op.path, a.mount), "/")
}

func (a advisor) keepRoute(version string, op *operation) string {
	if version == a.newest() {
		return ""
	}
	return fmt.Sprintf("Keep it, and take it from the new version alone: api.Version(%q).Remove(%q, %q)", a.newest()+"+", op.method, a.below(op))
}

func (a advisor) hideRoute(version string, op *operation) string {
	if version == a.newest() {
		return ""
	}
	return fmt.Sprintf("To keep it from older versions, register it with api.Version(%q).%s(%q, …)", a.newest()+"+", op.method, a.below(op))
}
