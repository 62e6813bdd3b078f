package routes

import (
	"fmt"
	"net/http"

	"github.com/apiver/apiver/internal/history"
	"github.com/apiver/apiver/negotiate/migrate"
)

// Migrating the bodies that pass through an app's serializer.

// A BodyFault is a body that cannot be migrated, for an adapter to put in its Echo's error.
type BodyFault struct {
	Status  int
	Message string
	Err     error
}

func (f *BodyFault) Error() string { return f.Message }

// Migrate has the table's requests and responses migrated. It panics on a mistake, and
// returns a warning or "".
func (t *Table) Migrate(changes *migrate.Changes) (warning string) {
	h := (*history.Handle)(changes).History()
	if h.Versions != t.engine.Versions {
		panic("apiver: the Changes were made for another Negotiator; give migrate.New the API's own")
	}
	if t.history != nil && t.history != h {
		panic("apiver: the API has Changes already; list all releases in one call of migrate.New")
	}
	t.history = h
	for _, source := range t.engine.Sources {
		if source.Plain == "application/xml" {
			return fmt.Sprintf("apiver: only JSON is migrated, so answers as %s have today's shape in every version; give each version an XML handler of its own", source.Name)
		}
	}
	return ""
}

// Migrates reports that the request's version lies before some change. x may be nil.
func (x *Exchange) Migrates() bool { return x.era() != nil }

func (x *Exchange) era() *history.Era {
	if !x.IsServed() || x.table.history == nil || x.isCoding {
		return nil
	}
	era, _ := x.table.history.Era(x.Result.Version()) // it is the table's own
	return era
}

func serverFault(err error) error {
	return &BodyFault{http.StatusInternalServerError, http.StatusText(http.StatusInternalServerError), fmt.Errorf("apiver: %w", err)}
}
