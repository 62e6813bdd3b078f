package main

import "github.com/apiver/apiver/negotiate/migrate"

var changes = migrate.MustNew(versions,
	migrate.In("2", "A person has a full name.",
		migrate.Renamed[Person]("name", "full_name")),
)
