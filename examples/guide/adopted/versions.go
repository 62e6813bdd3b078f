package main

import "github.com/apiver/apiver/negotiate"

var versions = negotiate.MustNew(negotiate.Config{
	Versions: []string{"1"},
	Default:  "1",
	Sources:  []negotiate.Source{negotiate.Header("X-API-Version")},
})
