package main

// All that the app knows of its older version.

import (
	"context"
	"fmt"
	"net/http"

	"github.com/apiver/apiver/negotiate"
	"github.com/apiver/apiver/negotiate/migrate"
)

var versions = negotiate.MustNew(negotiate.Config{
	Versions: []string{"1", "2"},
	Sources:  []negotiate.Source{negotiate.Header("X-API-Version")},
})

var changes = migrate.MustNew(versions,
	migrate.In("2", "Lists take a limit, and deleting takes time.",
		migrate.On(http.MethodGet, "/machines",
			migrate.QueryRenamed("count", "limit"),
			migrate.QueryDefaulted("limit", "20"),
			migrate.QueryAdded("sort")),
		migrate.On(http.MethodDelete, "/machines/:id", migrate.Status(204, 202)),
		migrate.HeaderRenamed("X-Account-Id", "X-Account")),
	migrate.In("2", "Limits are an object, and machines can be paused.",
		coresMoved[Machine](), coresMoved[NewMachine](),
		migrate.Defaulted[NewMachine]("region", "eu"),
		migrate.ValueRenamed[Machine]("state", "on", "running"),
		migrate.ValueAdded[Machine]("state", "paused", "stopped")),
	migrate.In("2", "A price is in cents, and the owner has gone.",
		migrate.Added[Machine]("price"), migrate.Removed("price", priceWithCurrency, nil),
		migrate.RemovedContext("owner", ownerOf, nil)),
)

func coresMoved[T any]() migrate.Change { return migrate.Moved[T]("cores", "limits.cpu") }

func priceWithCurrency(m Machine) string {
	currency := map[string]string{"eu": "EUR", "us": "USD"}[m.Region]
	return fmt.Sprintf("%d.%02d %s", m.Cents/100, m.Cents%100, currency)
}

func ownerOf(ctx context.Context, m Machine) (string, error) {
	owner, err := findOwner(ctx, m.ID)
	if err == nil && owner == "" {
		return "", migrate.Omit
	}
	return owner, err
}

// findOwner stands for a query to a database.
func findOwner(ctx context.Context, id string) (string, error) {
	return map[string]string{"7": "ops"}[id], ctx.Err()
}
