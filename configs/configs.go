// Package configs holds the example scenarios that are built into the program.
package configs

import "embed"

//go:generate go run generate.go

// Files has each example as NAME.toml, whose first line is a comment that says
// what it shows, and the data files that the examples read.
//
//go:embed *.toml *.csv
var Files embed.FS
